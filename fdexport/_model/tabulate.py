"""A term's value for every assignment of its variables at once.

This is the transforms' evaluator. The reference solver uses `Term.evaluate`, so the two check
each other.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from fdexport._arrays import NumberArray, exact_array
from fdexport._model import arithmetic as a
from fdexport._model.logic import RELATIONS, And, Compare, Member, Not, Or, Xor
from fdexport._model.terms import Constant, Constraint, Term, Variable

_Grid = tuple[NumberArray, NumberArray]


def grid_size(variables: Sequence[Variable]) -> float:
    """How many assignments `variables` have; infinite if they cannot be listed."""
    if len(variables) > 32 or not all(variable.domain.listable for variable in variables):
        return math.inf
    return math.prod(variable.domain.size for variable in variables)


def tabulate(term: Term, variables: Sequence[Variable]) -> _Grid:
    """The values of `term`, and where they are defined, with one axis per variable."""
    shape = tuple(variable.domain.size for variable in variables)
    # NumPy turns results with no axis into scalars, so every grid has at least one.
    everywhere = np.ones((1,) * max(len(shape), 1), dtype=bool)
    known: dict[Term, _Grid] = {
        variable: (axis, everywhere)
        for variable, axis in zip(
            variables, np.ix_(*(v.domain.values for v in variables)), strict=True
        )
    }

    def grid(node: Term) -> _Grid:
        if node not in known:
            known[node] = _combine(node, [grid(operand) for operand in node.scope], everywhere)
        return known[node]

    values, defined = (np.broadcast_to(part, shape or (1,)).reshape(shape) for part in grid(term))
    return values, defined


def _combine(term: Term, operands: list[_Grid], everywhere: NumberArray) -> _Grid:
    if type(term) is Constant:
        return exact_array([term.value], abs(term.value)).reshape(everywhere.shape), everywhere
    values = [exact_array(value, _magnitude(term)) for value, _ in operands] if operands else []
    defined = reduce(np.logical_and, (mask for _, mask in operands), everywhere)
    if isinstance(term, Constraint):
        return (_truth(term, values, everywhere) & defined).astype(np.int64), everywhere
    if type(term) is a.Element:
        result, defined = _element(term, values, [mask for _, mask in operands], everywhere)
    else:
        result, valid = _function(term, values, everywhere)
        defined = defined & valid
    if term.partial:
        # Undefined cells get a value within bounds, so that nothing above them overflows.
        result = np.where(defined, result, exact_array([term.domain.low], term.domain.magnitude))
    return result, defined


def _magnitude(term: Term) -> int:
    """A bound on every number met while computing `term`."""
    sizes = [max(operand.domain.magnitude, 1) for operand in term.scope]
    if type(term) is a.Sum:
        return abs(term.offset) + sum(
            max(abs(c), 1) * s for c, s in zip(term.coefficients, sizes, strict=True)
        )
    return math.prod(sizes) if type(term) is a.Product else max(term.domain.magnitude, *sizes)


def _truth(term: Constraint, values: list[NumberArray], everywhere: NumberArray) -> NumberArray:
    match term:
        case Compare():
            return np.asarray(RELATIONS[term.relation](*values), dtype=bool)
        case Member():
            return term.values.mask(values[0])
        case Not():
            return np.asarray(values[0] == 0)
        case And():
            return reduce(np.logical_and, values, everywhere)
        case Or():
            return reduce(np.logical_or, values, ~everywhere)
        case Xor():
            return reduce(np.logical_xor, values, ~everywhere)
    return _one_by_one(term, values, everywhere).astype(bool)


def _function(term: Term, values: list[NumberArray], everywhere: NumberArray) -> _Grid:
    match term:
        case a.Sum():
            start = exact_array([term.offset], _magnitude(term)).reshape(everywhere.shape)
            weighted = (c * v for c, v in zip(term.coefficients, values, strict=True))
            return reduce(np.add, weighted, start), everywhere
        case a.Product():
            return reduce(np.multiply, values), everywhere
        case a.Minimum():
            return reduce(np.minimum, values), everywhere
        case a.Maximum():
            return reduce(np.maximum, values), everywhere
        case a.Absolute():
            return abs(values[0]), everywhere
        case a.Power():
            return values[0] ** np.maximum(values[1], 0), values[1] >= 0
        case a.Quotient() | a.Remainder():
            top, bottom = values[0], np.where(values[1] == 0, 1, values[1])
            quotient = top // bottom
            if not term.floor:
                quotient = np.where((quotient < 0) & (top % bottom != 0), quotient + 1, quotient)
            return quotient if type(term) is a.Quotient else top - quotient * bottom, values[1] != 0
    return exact_array(_one_by_one(term, values, everywhere), term.domain.magnitude), everywhere


def _element(
    term: a.Element, values: list[NumberArray], masks: list[NumberArray], everywhere: NumberArray
) -> _Grid:
    rank = len(term.shape)
    position, inside = everywhere * 0, everywhere
    for index, mask, length in zip(values, masks, term.shape, strict=False):
        inside = inside & mask & (index >= 0) & (index < length)
        position = position * length + np.where(inside, index, 0).astype(np.int64)
    if term.cells and all(type(cell) is Constant for cell in term.cells):
        return np.concatenate(values[rank:]).ravel()[position], inside
    result, defined = np.zeros_like(everywhere, dtype=values[0].dtype), ~everywhere
    for at in np.unique(position[inside]).tolist():
        result = np.where(position == at, values[rank + at], result)
        defined = defined | ((position == at) & masks[rank + at])
    return result, defined & inside


def _one_by_one(term: Term, values: list[NumberArray], everywhere: NumberArray) -> NumberArray:
    """The term's own definition, called on each cell."""
    meaning = term.holds if isinstance(term, Constraint) else term.compute
    shape = np.broadcast_shapes(everywhere.shape, *(value.shape for value in values))
    columns = [np.broadcast_to(value, shape).ravel().tolist() for value in values]
    results = [meaning(row) for row in zip(*columns, strict=True)] if columns else [meaning(())]
    return np.array(results, dtype=object).reshape(shape)
