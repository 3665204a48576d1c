"""The Model form: domains, terms, constraints and the DSL that spells them."""

# Terms and their operators refer to each other; loading terms first resolves the cycle.
from fdexport._model import terms

__all__ = ["terms"]
