"""The integer for a non-linear term: from a table, from order literals or from bits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import FALSE, Linear, NumberArray, decomposition, domain_union, tabulate
from fdexport_bvsco.integers import Integer, Shifted

if TYPE_CHECKING:
    from fdexport_bvsco.encoder import Encoder

_MOST_MAPPED = 10_000
_MOST_TABULATED = 5_000
_MOST_SELECTED = 500_000


def integer_of(term: fd.Term, encoder: Encoder) -> Integer:
    """A new integer that equals `term`, which is no variable, constant, sum or constraint."""
    if type(term) is n.Absolute:
        inner = encoder.integer(term.scope[0])
        if inner.domain.low >= 0 or inner.domain.high <= 0:
            return inner if inner.domain.low >= 0 else Shifted(inner, -1, 0)
        if inner.has_order and not inner.wide:
            return _extreme([inner, Shifted(inner, -1, 0)], 1, term.domain, encoder)
    if type(term) in (n.Minimum, n.Maximum):
        operands = [encoder.integer(operand) for operand in term.scope]
        if (
            not any(x.wide for x in operands)
            and domain_union(x.domain for x in operands).size <= encoder.widest
        ):
            return _extreme(operands, 1 if type(term) is n.Maximum else -1, term.domain, encoder)
    if (tabled := _from_table(term, encoder)) is not None:
        return tabled
    named = term.with_scope(encoder.named(term.scope))
    if (tabled := _from_table(named, encoder)) is not None:
        return tabled
    if type(named) is n.Product and len(named.scope) == 2:
        return _product(named, encoder)
    result = encoder.fresh(named.domain)
    if type(named) is n.Element:
        select(named, result, encoder)
    else:
        defining = n.Compare("eq", named, encoder.variable_for(result))
        simpler = decomposition(defining, encoder.let, encoder.context)
        if simpler is None:
            raise fd.LimitError(f"{term!r:.70} is too large to tabulate and cannot be decomposed")
        encoder.require(simpler)
    return result


def _extreme(
    operands: Sequence[Integer], sign: int, domain: fd.Domain, encoder: Encoder
) -> Integer:
    """A maximum reaches a value when any operand does; a minimum when all do."""
    pick = max if sign > 0 else min
    span = fd.Domain.span(
        pick(x.domain.low for x in operands), pick(x.domain.high for x in operands)
    )
    domain = domain & span & domain_union(x.domain for x in operands)
    encoder.builder.reserve(3 * domain.size * len(operands))
    reached = np.stack([x.at_least(domain.values[1:]) for x in operands], axis=1)
    rungs = sign * encoder.builder.any_of_each(sign * reached)
    encoder.builder.note("order literals")
    return encoder.fresh(domain, order=np.concatenate([[-FALSE], rungs, [FALSE]]).astype(np.int32))


def _from_table(term: fd.Term, encoder: Encoder) -> Integer | None:
    """Each combination of one or two variables' values implies the term's value."""
    variables = [v for v in term.variables if v.domain.size > 1]
    size = math.prod(v.domain.size for v in variables)
    if len(variables) > 2 or size > (_MOST_TABULATED if len(variables) == 2 else _MOST_MAPPED):
        return None
    if len(term.variables) > 32 or term.domain.magnitude >= 2**62:
        return None
    if any(encoder.integer(v).wide or not v.domain.listable for v in term.variables):
        return None
    builder = encoder.builder
    values, rank = np.unique(
        tabulate(term, term.variables)[0].astype(np.int64), return_inverse=True
    )
    rank, domain = rank.ravel(), fd.Domain.of(values)
    if domain.size == 1:
        return encoder.fresh(domain)
    builder.note("table of the function")
    inputs = [encoder.value_literals(variable) for variable in variables]
    if len(inputs) == 1:
        sources = inputs[0][np.argsort(rank, kind="stable")]
        return encoder.fresh(domain, value=builder.any_of_each(sources, np.bincount(rank)))
    result = encoder.fresh(domain, wide=False)
    outputs = result.values()[rank].reshape(len(inputs[0]), -1)
    builder.clauses_of(-inputs[0][:, None], -inputs[1], outputs)
    return result


def _product(term: n.Product, encoder: Encoder) -> Integer:
    """Long multiplication, adding one row at a time: solvers reason back through that best."""
    builder = encoder.builder
    builder.note("multiplier circuit")
    (first, first_base), (second, second_base) = (encoder.integer(t).bits() for t in term.scope)

    def added(*numbers: tuple[list[int], int]) -> tuple[list[int], int]:
        literals = [bit for bits, _ in numbers for bit in bits]
        weights = [factor << digit for bits, factor in numbers for digit in range(len(bits))]
        return builder.binary_sum(Linear(literals, weights))

    total: list[int] = []
    constant = first_base * second_base
    for digit, bit in enumerate(second):
        row = [builder.all_of([bit, other]) for other in first]
        total, folded = added((total, 1), (row, 1 << digit))
        constant += folded  # Bits that are always 1 leave the circuit and join the offset.
    bits, base = added((total, 1), (first, second_base), (second, first_base))
    return encoder.fresh(term.domain, bits=(bits, base + constant))


def select(term: n.Element, result: Integer, encoder: Encoder) -> None:
    """Require that `result` equals the cell that the indices pick."""
    builder = encoder.builder
    indices = [encoder.integer(index) for index in term.indices]
    picks = [
        index.equals(np.arange(length)).tolist()
        for index, length in zip(indices, term.shape, strict=True)
    ]
    cases = [
        ([-literal for literal in chosen], encoder.integer(cell))
        for chosen, cell in zip(product(*picks), term.cells, strict=True)
        if FALSE not in chosen
    ]
    integers = [result, *(cell for _, cell in cases)]
    size = result.domain.size
    by_order = size > 128 and not result.has_values and any(x.domain.size > 1 for x in integers[1:])
    if by_order or size * len(cases) > _MOST_SELECTED or any(x.wide for x in integers) or not cases:
        for unless, cell in cases:
            terms, offset = encoder.collected([(1, cell), (-1, result)])
            encoder.sums.require(terms, "eq", -offset, unless)
        return
    builder.note("value literals")
    values, chosen = result.domain.values, []
    for unless, cell in cases:
        builder.clauses_of(*unless, -cell.values(), result.equals(cell.domain.values))
        if cell.domain.size > 1:
            builder.clauses_of(*unless, -result.values(), cell.equals(values))
        chosen.append(np.where(cell.domain.mask(values), -unless[0], FALSE))
    _supports(result.values(), np.stack(chosen, axis=1), encoder)


def _supports(values: NumberArray, chosen: NumberArray, encoder: Encoder) -> None:
    """A value of the result needs an index whose cell can take it."""
    limited = (chosen == FALSE).any(axis=1)
    encoder.builder.clauses(np.column_stack([-values[limited], chosen[limited]]))
