"""Long chains of ``+``, ``&`` or ``|``, flattened once so that ``sum(xs)`` takes linear time."""

from collections.abc import Iterator
from typing import Self

from fdexport._model.terms import Term


class Joinable(Term):
    """An associative term that may wait to copy the operands of its two halves."""

    _halves: tuple[Term, Term] | None = None

    @classmethod
    def _join(cls, left: Term, right: Term) -> Self:
        if isinstance(left, cls) and left._halves and isinstance(right, cls):
            len(right.scope)  # With one waiting half at most, shared halves cannot multiply.
        joined = object.__new__(cls)
        joined._halves = (left, right)
        return joined

    def _take_pieces(self) -> Iterator[Term]:
        """The settled terms that this one joins, from left to right."""
        stack: list[Term] = [self]
        while stack:
            term = stack.pop()
            if isinstance(term, type(self)) and term._halves:
                stack += reversed(term._halves)
            else:
                yield term
        self._halves = None
