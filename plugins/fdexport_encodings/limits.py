"""The sizes past which an encoding does not apply. The catalogue quotes them."""

MOST_VALUES = 20_000
"""Past this, no encoding lists the values of an integer."""
MOST_CASES = 100_000
"""Of a function's variables together."""
MOST_FACTOR_VALUES = 64
"""Of the factor by which a product is split into cases."""
MOST_CONFLICTS = 1_000_000
"""Forbidden tuples, each of which takes a clause."""
MOST_PAIRS = 2**19
"""Allowed pairs of a relation that is stated by supports."""
MOST_NODES = 500
"""Of a circuit whose vertices are eliminated."""
MOST_HEIGHTS = 256
"""Values of one task's height."""
MOST_PARTIAL_TUPLES = 3**10
"""Of a relation that is stated by its prime implicates: all that ten Booleans have."""
