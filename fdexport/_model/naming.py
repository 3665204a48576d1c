"""Names for added variables that cannot clash with the user's."""

from collections.abc import Iterable
from itertools import count

from fdexport._model.terms import Variable


def unused_prefix(wish: str, variables: Iterable[Variable]) -> str:
    """`wish`, or `wish` with a number, such that no variable or array has that name."""
    taken = {variable.name.partition("[")[0] for variable in variables}
    candidates = (f"{wish}{number or ''}" for number in count())
    return next(name for name in candidates if name not in taken)
