"""Every bundled encoding, and what it claims. Its own file is imported when it is first tried."""

from typing import Literal

from fdexport.plugin import ConstraintEncoding, deferred
from fdexport_encodings import limits

_RELATIONS = ["extension", "regular", "mdd"]
_FEW_VALUES = f"operands of at most {limits.MOST_VALUES:,} values"
_DIAGRAM = f"{_FEW_VALUES}, and a diagram within bvsco.budget"
_GRID = f"one or two variables that are not wide, with at most {limits.MOST_CASES:,} cases"
_RESOURCE = (
    f"an upper limit, and heights from 0 to 2^40 that have at most {limits.MOST_HEIGHTS} values"
)


def _declared(
    file: str,
    help: str,
    kinds: list[str],
    needs: str = "",
    *,
    exact: bool = True,
    strength: Literal["domain", "bounds"] | None = None,
) -> list[ConstraintEncoding]:
    """One for each kind, with the file's name and its functions `size` and `encode`."""
    module, name = f"fdexport_encodings.{file}", file.rpartition(".")[2]
    size, encode = deferred(module, "size"), deferred(module, "encode")
    return [
        ConstraintEncoding(
            name, help, kind, size, encode, needs=needs, exact=exact, strength=strength
        )
        for kind in kinds
    ]


ENCODINGS = [
    *_declared(
        "all_different.values", "At most one operand per value.", ["allDifferent"], _FEW_VALUES
    ),
    *_declared("all_different.pairs", "A disequality for each pair.", ["allDifferent"]),
    *_declared(
        "cardinality.counts",
        "One or two rows per value.",
        ["cardinality"],
        "one range of possible counts for each value",
    ),
    *_declared("channel.values", "The two lists' value literals imply each other.", ["channel"]),
    *_declared(
        "circuit.elimination",
        "A permutation with no short cycle, by vertex elimination.",
        ["circuit"],
        f"2 to {limits.MOST_NODES} nodes",
        exact=False,
    ),
    *_declared(
        "circuit.positions",
        "A permutation whose nodes count up in binary.",
        ["circuit"],
        "two nodes or more",
    ),
    *_declared(
        "cumulative.time",
        "A sum for each time, over the tasks that run then.",
        ["cumulative"],
        f"origins that are not wide, {_RESOURCE}",
    ),
    *_declared(
        "cumulative.task",
        "A sum for each task, over those that run when it starts.",
        ["cumulative"],
        _RESOURCE,
    ),
    *_declared(
        "element.constants",
        "Each position implies its constant, and each result one of its positions.",
        ["element"],
        "cells that are constants below 2^60",
    ),
    *_declared(
        "element.values",
        "The picked cell and the result have the same value literals.",
        ["element"],
        "cells and a result that are not wide",
    ),
    *_declared("element.bounds", "The picked cell equals the result.", ["element"]),
    *_declared(
        "extreme.order",
        "The result reaches a value when an operand does.",
        ["maximum", "minimum"],
        "operands and a result that are not wide",
        strength="bounds",
    ),
    *_declared(
        "extreme.bounds",
        "No operand passes the result, and one reaches it.",
        ["maximum", "minimum"],
    ),
    *_declared(
        "function.steps",
        "Bounds on the variables imply a bound on the result.",
        ["function", "product"],
        f"{_GRID}, a monotone function, and a result that is not wide",
    ),
    *_declared(
        "function.table",
        "Each combination of values implies the result's.",
        ["function", "product"],
        _GRID,
    ),
    *_declared(
        "product.cases",
        "A linear equality for each value of the smaller factor.",
        ["product"],
        f"a factor with at most {limits.MOST_FACTOR_VALUES} values",
    ),
    *_declared("product.bits", "Long multiplication in binary.", ["product"]),
    *_declared(
        "lex.chain",
        "While the lists are tied, the next pair is in order.",
        ["lex"],
        strength="bounds",
    ),
    *_declared("n_values.values", "Counts the values in use.", ["nValues"], _FEW_VALUES),
    *_declared("n_values.pairs", "Counts the operands whose value is new.", ["nValues"]),
    *_declared("no_overlap.pairs", "Each pair is apart in some dimension.", ["noOverlap"]),
    *_declared("precedence.chain", "A value needs the one before it seen.", ["precedence"]),
    *_declared(
        "relation.states",
        "A path through the diagram, with a literal per state.",
        _RELATIONS,
        _DIAGRAM,
    ),
    *_declared(
        "relation.supports",
        "Each value implies one of its partners.",
        _RELATIONS,
        f"two operands, at most {limits.MOST_PAIRS:,} allowed pairs, {_DIAGRAM}",
        strength="domain",
    ),
    *_declared(
        "relation.conflicts",
        "A clause against each forbidden tuple.",
        _RELATIONS,
        f"{_DIAGRAM}, and at most {limits.MOST_CONFLICTS:,} forbidden tuples",
    ),
    *_declared(
        "relation.primes",
        "A clause against each least forbidden set of values.",
        _RELATIONS,
        f"{_DIAGRAM}, and at most {limits.MOST_PARTIAL_TUPLES:,} tuples with or without gaps",
    ),
    *_declared("relation.flow", "A unit of flow through the diagram.", _RELATIONS, _DIAGRAM),
    *_declared(
        "relation.tuples",
        "A literal per row of the table.",
        ["extension"],
        "a table of allowed rows, with values below 2^60",
        strength="domain",
    ),
    *_declared(
        "sum.order",
        "A tree of partial sums, each with a literal per bound.",
        ["sum"],
        "terms that are not wide, and a relation other than !=",
        strength="bounds",
    ),
    *_declared(
        "sum.radix",
        "Columns of digits with order literals, and carries between them.",
        ["sum"],
        "a relation other than !=",
    ),
    *_declared(
        "sum.watchdog",
        "A counter for each bit of the coefficients.",
        ["sum"],
        "a relation other than !=",
    ),
    *_declared("sum.adder", "Binary adders and a comparator.", ["sum"]),
    *_declared(
        "sum.values",
        "Each value of one term implies or excludes its partner.",
        ["sum"],
        "== or != between two terms that are not wide",
        strength="domain",
    ),
    *_declared(
        "sum.row",
        "One row, which the output keeps or turns into clauses.",
        ["sum"],
        "a relation other than !=",
    ),
]
