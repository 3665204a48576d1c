"""Checks many solutions of one model without evaluating the same thing twice."""

from collections.abc import Callable, Hashable, Sequence
from operator import itemgetter

from fdexport._lazy import lazy
from fdexport._model.model import Model
from fdexport._model.terms import Constraint

_MOST_REMEMBERED_VALUES = 500_000

_Check = tuple[Callable[[Sequence[int]], Hashable], set[Hashable], Constraint]


class Verifier:
    """`Model.violation` with a bounded memory of the tuples that each constraint has accepted."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._room = _MOST_REMEMBERED_VALUES
        self._first = True

    def violation(self, values: Sequence[int]) -> str | None:
        """What these values of the model's variables break, or None for a solution."""
        assignment = dict(zip(self._model.variables, values, strict=True))
        # Most searches give one solution, and the first settles constraints without variables.
        if self._first or not all(value in v.domain for v, value in assignment.items()):
            broken = self._model.violation(assignment)
            self._first = self._first and broken is not None
            return broken
        for pick, accepted, constraint in self._checks:
            if pick(values) not in accepted:
                if not constraint.evaluate(assignment):
                    return self._model.violation(assignment)
                if self._room > 0:
                    self._room -= len(constraint.variables) + 1
                    accepted.add(pick(values))
        return None

    @lazy
    def _checks(self) -> list[_Check]:
        position = {variable: at for at, variable in enumerate(self._model.variables)}
        return [
            (itemgetter(*(position[v] for v in constraint.variables)), set(), constraint)
            for constraint in self._model.constraints
            if constraint.variables
        ]
