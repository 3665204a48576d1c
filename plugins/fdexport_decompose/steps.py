"""One step of decomposition: name the operands, else split the constraint by its own rule."""

from collections.abc import Sequence

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Context, Let, decomposition
from fdexport_decompose.functions import definition
from fdexport_decompose.globals import expansion
from fdexport_decompose.sums import split_sum

_WIDE = 1000


def step(constraint: fd.Constraint, let: Let, context: Context) -> fd.Constraint | None:
    """An equivalent constraint made of simpler ones, or None."""
    match constraint:
        case n.Not():
            inner = decomposition(constraint.scope[0], let, context)
            return None if inner is None else ~inner
        case n.And() | n.Or() | n.Xor():
            return _connective(constraint, let)
        case n.Compare():
            return _comparison(constraint, let, context)
    if (named := _named(constraint.scope, let)) is not None:
        return constraint.with_scope(named)
    return expansion(constraint, let, context.limits)


def _is_simple(term: fd.Term) -> bool:
    """Whether naming `term` would gain nothing."""
    if type(term) in (fd.Variable, n.Constant):
        return True
    return len(term.variables) <= 1 and all(v.domain.size <= _WIDE for v in term.variables)


def _named(terms: Sequence[fd.Term], let: Let) -> list[fd.Term] | None:
    if all(map(_is_simple, terms)):
        return None
    return [term if _is_simple(term) else let(term) for term in terms]


def _connective(constraint: n.And | n.Or | n.Xor, let: Let) -> fd.Constraint | None:
    operands, kind = constraint.scope, type(constraint)
    if len(operands) == 1:
        return operands[0]
    named = _named(operands, let)
    if named is None and len(operands) > 2:
        middle = len(operands) // 2
        halves = operands[:middle], operands[middle:]
        named = [half[0] if len(half) == 1 else let(kind(half)) for half in halves]
    if named is None:
        return None
    return kind(term if isinstance(term, fd.Constraint) else term == 1 for term in named)


def _comparison(constraint: n.Compare, let: Let, context: Context) -> fd.Constraint | None:
    atoms = (fd.Variable, n.Constant)
    for term, result in (constraint.scope, constraint.scope[::-1]):
        if (
            constraint.relation == "eq"
            and type(result) in atoms
            and type(term) not in (*atoms, n.Sum)
        ):
            # This may be the very constraint that defines `result`, so `term` must not be named.
            return _defined(term, result, let, context)
    sides = []
    for side in constraint.scope:
        named = _named(side.scope if type(side) is n.Sum else [side], let)
        sides.append(
            side if named is None else side.with_scope(named) if type(side) is n.Sum else named[0]
        )
    if sides[0] is not constraint.scope[0] or sides[1] is not constraint.scope[1]:
        return constraint.with_scope(sides)
    return split_sum(constraint, let)


def _defined(term: fd.Term, result: fd.Term, let: Let, context: Context) -> fd.Constraint | None:
    simpler: fd.Term | None
    if isinstance(term, fd.Constraint):
        simpler = decomposition(term, let, context)
    elif (named := _named(term.scope, let)) is not None:
        simpler = term.with_scope(named)
    else:
        return definition(term, result, let, context.limits)
    return None if simpler is None else n.Compare("eq", simpler, result)
