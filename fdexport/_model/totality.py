"""Undefined terms made harmless, in one place, so that no encoding has to think of them.

``x // y >= 1`` becomes ``(y != 0) & (x // safe >= 1)``, where ``safe`` is y, or 1 where y is 0.
"""

from collections.abc import Callable

from fdexport._model.arithmetic import Element, Power, Quotient, Remainder
from fdexport._model.domain import Domain
from fdexport._model.logic import And, Compare, Member, Or
from fdexport._model.terms import Constant, Constraint, Term, Variable

_Let = Callable[[Term, Domain], Variable]


def totalised(constraint: Constraint, let: _Let) -> Constraint:
    """An equivalent constraint in which no direct operand can be undefined."""
    operands = [total_term(term, let) for term in constraint.scope]
    guards = [guard for _, own in operands for guard in own]
    return And([*guards, constraint.with_scope(term for term, _ in operands)])


def total_term(term: Term, let: _Let) -> tuple[Term, list[Constraint]]:
    """A term that is always defined, and the conditions under which `term` is and equals it."""
    if not term.partial:
        return term, []
    parts = [total_term(operand, let) for operand in term.scope]
    scope = [operand for operand, _ in parts]
    strict = len(term.shape) if type(term) is Element else len(scope)
    guards = [guard for _, own in parts[:strict] for guard in own]
    for at, allowed in _allowed(term, scope).items():
        inside = scope[at].domain & allowed
        if not inside:
            return Constant(term.domain.low), [Or([])]
        if inside != scope[at].domain:
            guards.append(Member(scope[at], inside))
            scope[at] = let(Element([guards[-1]], [Constant(inside.low), scope[at]], (2,)), inside)
    if type(term) is Element and any(own for _, own in parts[strict:]):
        defined = Element(scope[:strict], [And(own) for _, own in parts[strict:]], term.shape)
        guards.append(Compare("eq", defined, Constant(1)))
    return term.with_scope(scope), guards


def _allowed(term: Term, scope: list[Term]) -> dict[int, Domain]:
    """The values that operands must have, by position."""
    match term:
        case Quotient() | Remainder():
            return {1: scope[1].domain - Domain.span(0, 0)}
        case Power():
            return {1: Domain.span(0, scope[1].domain.high)}
        case Element():
            return {axis: Domain.span(0, length - 1) for axis, length in enumerate(term.shape)}
    return {}
