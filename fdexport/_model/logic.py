"""Comparisons and logical connectives."""

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, final

from fdexport._lazy import lazy
from fdexport._model.domain import Domain
from fdexport._model.joining import Joinable
from fdexport._model.terms import Constraint, Term

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")
}


@final
class Compare(Constraint):
    """``left RELATION right``, where the relation is eq, ne, lt, le, gt or ge."""

    def __init__(self, relation: str, left: Term, right: Term) -> None:
        self.scope = (left, right)
        self.relation = relation

    @property
    def parameters(self) -> Hashable:
        return self.relation

    def holds(self, values: Sequence[int]) -> bool:
        return bool(RELATIONS[self.relation](values[0], values[1]))


@final
class Member(Constraint):
    """The operand is one of `values`."""

    def __init__(self, term: Term, values: Domain) -> None:
        self.scope = (term,)
        self.values = values

    @property
    def parameters(self) -> Hashable:
        return self.values

    def holds(self, values: Sequence[int]) -> bool:
        return values[0] in self.values


@final
class Not(Constraint):
    """The operand does not hold."""

    scope: tuple[Constraint]
    parameters = None

    def __init__(self, constraint: Constraint) -> None:
        self.scope = (constraint,)

    def holds(self, values: Sequence[int]) -> bool:
        return not values[0]


class _Connective(Constraint, Joinable):
    parameters = None

    def __init__(self, constraints: Iterable[Constraint]) -> None:
        vars(self)["scope"] = tuple(constraints)

    @lazy
    def scope(self) -> tuple[Constraint, ...]:  # type: ignore[override]
        operands: list[Any] = []
        for piece in self._take_pieces():
            operands += piece.scope if type(piece) is type(self) else [piece]
        return tuple(operands)


@final
class And(_Connective):
    """Every operand holds. With no operand this is the constant true."""

    def holds(self, values: Sequence[int]) -> bool:
        return all(values)

    def may_hold(self, values: Sequence[int | None]) -> bool:
        return 0 not in values


@final
class Or(_Connective):
    """Some operand holds. With no operand this is the constant false."""

    def holds(self, values: Sequence[int]) -> bool:
        return any(values)


@final
class Xor(_Connective):
    """An odd number of operands hold."""

    def holds(self, values: Sequence[int]) -> bool:
        return sum(values) % 2 == 1


def conjuncts(constraint: Constraint) -> list[Constraint]:
    """The constraints that together say what `constraint` says, none of them an `And`."""
    if type(constraint) is not And:
        return [constraint]
    return [part for operand in constraint.scope for part in conjuncts(operand)]
