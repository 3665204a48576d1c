"""Connectives and comparisons: required outright, required unless a literal holds, or reified.

A reified constraint gets a literal that is defined in both directions, so it is never free.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import FALSE, TRUE, grid_size, tabulate
from fdexport_bvsco.ladders import Terms
from fdexport_bvsco.linear import bounds
from fdexport_bvsco.relations import MOST_PAIRS

if TYPE_CHECKING:
    from fdexport_bvsco.encoder import Encoder

STRUCTURED = (n.Compare, n.Member, n.Not, n.And, n.Or, n.Xor)

_OPPOSITE = {"eq": "ne", "ne": "eq", "lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}
_MOST_TABULATED = 5_000
_MOST_COVERED = 1_000
_FEW_INTERVALS = 4

_Signed = tuple[fd.Constraint, bool]


def is_sum(constraint: fd.Constraint) -> bool:
    """Whether this is an inequality, or an equality with a sum."""
    return type(constraint) is n.Compare and (
        constraint.relation not in ("eq", "ne") or n.Sum in map(type, constraint.scope)
    )


def is_unary(constraint: fd.Constraint, encoder: Encoder) -> bool:
    """Whether the constraint is best read off the values of its only variable."""
    variables = constraint.variables
    return (
        len(variables) <= 1
        and grid_size(variables) <= _MOST_TABULATED
        and not any(encoder.integer(v).wide for v in variables)
    )


def suits_table(constraint: fd.Constraint, encoder: Encoder) -> bool:
    """Whether an expression over two variables is best encoded from its allowed pairs."""
    first, second = constraint.variables
    if type(constraint) not in STRUCTURED or first.domain.size * second.domain.size > MOST_PAIRS:
        return False
    if encoder.integer(first).wide or encoder.integer(second).wide:
        return False
    if type(constraint) is n.Compare and constraint.relation == "ne":
        return True
    return not _is_plain(constraint)


def suits_boxes(constraint: fd.Constraint, encoder: Encoder) -> bool:
    """Whether this is a small disjunction that would otherwise need literals of its own."""
    variables = constraint.variables
    if type(constraint) is not n.Or or len(variables) != 3 or grid_size(variables) > _MOST_COVERED:
        return False
    binary = [part for part in constraint.scope if len(part.variables) > 1]
    narrow = not any(encoder.integer(variable).wide for variable in variables)
    return narrow and len(binary) > 1 and not any(map(is_sum, binary))


def _is_plain(term: fd.Term) -> bool:
    """Whether a term is made of connectives, comparisons, sums and bounded distances alone."""
    if type(term) is n.Compare and (distance := _without_distance(term)) is not None:
        return _is_plain(distance)
    if type(term) in (fd.Variable, n.Constant) or (
        len(term.variables) < 2 and isinstance(term, fd.Constraint)
    ):
        return True
    return type(term) in (n.Sum, *STRUCTURED) and all(map(_is_plain, term.scope))


def _without_distance(comparison: n.Compare) -> fd.Constraint | None:
    """``|t| <= k`` and the like as two plain comparisons."""
    left, right = comparison.scope
    relation = comparison.relation
    if relation in ("eq", "ne") or n.Absolute not in (type(left), type(right)):
        return None
    if type(left) is not n.Absolute:
        left, right, relation = right, left, relation.translate(str.maketrans("lg", "gl"))
    both = [n.Compare(relation, side, right) for side in (left.scope[0], -left.scope[0])]
    return n.And(both) if relation in ("lt", "le") else n.Or(both)


def selection(comparison: n.Compare) -> tuple[n.Element, fd.Term] | None:
    """The two sides of ``array[index] == value``, if that is what this says."""
    for element, value in (comparison.scope, comparison.scope[::-1]):
        if comparison.relation == "eq" and type(element) is n.Element:
            return element, value
    return None


def literal(constraint: fd.Constraint, encoder: Encoder) -> int:
    """The literal that holds exactly when `constraint` does."""
    if type(constraint) is n.Not:
        return -literal(constraint.scope[0], encoder)
    if type(constraint) is n.Compare and constraint.relation in ("eq", "ne"):
        term, value = constraint.scope
        if type(term) is fd.Variable and type(value) is n.Constant:
            equal = encoder.integer(term).equal(value.value)
            return equal if constraint.relation == "eq" else -equal
    found = encoder.literals.get(constraint.key)
    if found is None:
        encoder.context.check_time()
        found = encoder.literals[constraint.key] = _new_literal(constraint, encoder)
    return found


def _new_literal(constraint: fd.Constraint, encoder: Encoder) -> int:
    builder = encoder.builder
    if isinstance(constraint, n.And | n.Or | n.Xor):
        parts = [literal(part, encoder) for part in constraint.scope]
        if type(constraint) is n.Xor:
            return reduce(builder.xor, parts, FALSE)
        return builder.all_of(parts) if type(constraint) is n.And else builder.any_of(parts)
    defined = not any(term.partial for term in constraint.scope)
    if (
        defined
        and type(constraint) is n.Compare
        and (_is_linear(constraint) or not is_unary(constraint, encoder))
    ):
        return _comparison_literal(constraint, encoder)
    if is_unary(constraint, encoder):
        holds = np.ravel(tabulate(constraint, constraint.variables)[0]) != 0
        if holds.all() or not holds.any():
            return TRUE if holds.any() else FALSE
        return _any_value(encoder.value_literals(constraint.variables[0]), holds, encoder)
    if (
        defined
        and type(constraint) is n.Member
        and len(constraint.values.intervals) > _FEW_INTERVALS
    ):
        integer = encoder.integer(constraint.scope[0])
        if not integer.wide:
            return _any_value(
                integer.values(), constraint.values.mask(integer.domain.values), encoder
            )
    return literal(encoder.decomposed(constraint), encoder)


def _is_linear(comparison: n.Compare) -> bool:
    return all(type(term) is fd.Variable for term in n.Sum(comparison.scope, [1, 1]).scope)


def _any_value(literals: np.ndarray, chosen: np.ndarray, encoder: Encoder) -> int:
    if 2 * chosen.sum() <= len(chosen):
        return encoder.builder.any_of(literals[chosen])
    return -encoder.builder.any_of(literals[~chosen])


def _linear(comparison: n.Compare, wanted: bool, encoder: Encoder) -> tuple[Terms, str, int]:
    """The comparison, or its opposite, as terms, one of "le", "eq" and "ne", and a bound."""
    relation = comparison.relation if wanted else _OPPOSITE[comparison.relation]
    sign = -1 if relation in ("gt", "ge") else 1
    terms, offset = encoder.linearised(comparison.scope, [sign, -sign])
    if relation in ("eq", "ne"):
        return terms, relation, -offset
    return terms, "le", -offset - (relation in ("lt", "gt"))


def _comparison_literal(comparison: n.Compare, encoder: Encoder) -> int:
    if (plain := _without_distance(comparison)) is not None:
        return literal(plain, encoder)
    terms, relation, bound = _linear(comparison, True, encoder)
    low, high = bounds(terms)
    holds = n.RELATIONS[relation]
    if low == high or not low <= bound <= high or (relation == "le" and bound == high):
        return TRUE if holds(low, bound) else FALSE
    if len(terms) == 1:
        return encoder.sums.test(*terms[0], relation, bound)
    if relation == "ne":
        return -literal(n.Compare("eq", *comparison.scope), encoder)
    if relation == "eq" and len(terms) > 2:
        return encoder.builder.all_of(
            [literal(n.Compare(r, *comparison.scope), encoder) for r in ("le", "ge")]
        )
    result = encoder.builder.new()
    encoder.sums.require(terms, relation, bound, [-result])
    encoder.sums.require(*_linear(comparison, False, encoder), [result])
    return result


def post(constraint: fd.Constraint, wanted: bool, unless: Sequence[int], encoder: Encoder) -> None:
    """Require that `constraint` has the truth value `wanted`, unless one of the literals holds."""
    kind = type(constraint)
    if kind is n.Not:
        return post(constraint.scope[0], not wanted, unless, encoder)  # type: ignore[arg-type]
    if isinstance(constraint, n.And | n.Or):
        if (kind is n.Or) == wanted:
            return _disjunction(list(_alternatives(constraint, wanted)), unless, encoder)
        for part in constraint.scope:
            post(part, wanted, unless, encoder)
        return None
    several = len(constraint.variables) > 1 and not any(term.partial for term in constraint.scope)
    if several and type(constraint) is n.Compare and constraint.key not in encoder.literals:
        if (plain := _without_distance(constraint)) is not None:
            return post(plain, wanted, unless, encoder)
        return encoder.sums.require(*_linear(constraint, wanted, encoder), unless)
    if several and type(constraint) is n.Member and len(constraint.values.intervals) == 1:
        term, (low, high) = constraint.scope[0], constraint.values.intervals[0]
        within = n.And(
            [n.Compare("ge", term, n.Constant(low)), n.Compare("le", term, n.Constant(high))]
        )
        return post(within, wanted, unless, encoder)
    encoder.builder.note("clauses")
    encoder.builder.clause([*unless, literal(constraint, encoder) * (1 if wanted else -1)])
    return None


def _alternatives(constraint: fd.Constraint, wanted: bool) -> Iterator[_Signed]:
    if isinstance(constraint, n.Not):
        yield from _alternatives(constraint.scope[0], not wanted)
    elif isinstance(constraint, n.And | n.Or) and isinstance(constraint, n.Or) == wanted:
        for part in constraint.scope:
            yield from _alternatives(part, wanted)
    else:
        yield constraint, wanted


def _is_heavy(constraint: fd.Constraint) -> bool:
    """Whether it pays to encode only the direction that a disjunction needs."""
    if type(constraint) in (n.And, n.Or):
        return True
    return is_sum(constraint) and len(constraint.variables) > 1


def _disjunction(parts: list[_Signed], unless: Sequence[int], encoder: Encoder) -> None:
    heavy = [at for at, (part, _) in enumerate(parts) if _is_heavy(part)]
    if len(parts) == len(heavy) == 2 and not unless and _either_way(parts, encoder):
        return
    last = parts.pop(heavy[-1]) if heavy else None
    literals = [literal(part, encoder) * (1 if wanted else -1) for part, wanted in parts]
    literals = [*unless, *(one for one in literals if one != FALSE)]
    if last is None:
        encoder.builder.note("clauses")
        encoder.builder.clause(literals)
    elif TRUE not in literals:
        post(*last, literals if len(literals) <= 2 else [encoder.builder.any_of(literals)], encoder)


def _either_way(parts: list[_Signed], encoder: Encoder) -> bool:
    """Two inequalities that exclude each other, as for two tasks on a machine, share a literal."""
    sides = []
    for part, wanted in parts:
        if type(part) is not n.Compare or any(term.partial for term in part.scope):
            return False
        sides.append(_linear(part, wanted, encoder))
    (first, relation, bound), (second, other_relation, other_bound) = sides
    remaining = encoder.collected([*first, *second])[0]
    if remaining or {relation, other_relation} != {"le"} or bound + other_bound >= 0:
        return False
    choice = encoder.builder.new()
    encoder.sums.require(first, "le", bound, [-choice])
    encoder.sums.require(second, "le", other_bound, [choice])
    return True
