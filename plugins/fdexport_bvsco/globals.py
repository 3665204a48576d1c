"""Global constraints that must hold, encoded array-wise. Each returns False to pass."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import FALSE, TRUE, NumberArray, domain_union, run_sums
from fdexport_bvsco.integers import Integer

if TYPE_CHECKING:
    from fdexport_bvsco.encoder import Encoder

_MOST_TIME_CELLS = 3_000_000


def _operands(terms: Sequence[fd.Term], encoder: Encoder) -> list[Integer] | None:
    """The operands' integers, unless one is too wide for a literal per value."""
    integers = [encoder.integer(term) for term in terms]
    # Against n operands, value literals beat pairwise comparison of bits up to some n·log(size).
    most = max(encoder.widest, 16 * len(integers))
    if any(
        x.wide and (x.preferred or x.domain.size > most or not x.domain.listable) for x in integers
    ):
        return None
    encoder.builder.reserve(4 * sum(x.domain.size for x in integers))
    return integers


def _all_different(constraint: n.AllDifferent, encoder: Encoder) -> bool:
    """Each value is taken at most once, and exactly once if there are just enough of them."""
    integers = _operands(constraint.scope, encoder)
    if not integers:
        return False
    values = np.concatenate([x.domain.values for x in integers])
    literals = np.concatenate([x.values() for x in integers])
    order = np.argsort(values, kind="stable")
    order = order[~fd.Domain.of(constraint.ignored).mask(values[order])]
    lengths = np.unique(values[order], return_counts=True)[1]
    encoder.builder.note("at most one per value")
    if not constraint.ignored and len(lengths) < len(integers):
        encoder.builder.clause([])
    elif not constraint.ignored and len(lengths) == len(integers):
        encoder.builder.exactly_one(literals[order], lengths)
    else:
        shared = lengths > 1
        encoder.builder.rows(
            literals[order][np.repeat(shared, lengths)], 1, "le", 1, lengths[shared]
        )
    return True


def _cardinality(constraint: n.Cardinality, encoder: Encoder) -> bool:
    """One or two rows per value."""
    integers = _operands(constraint.scope, encoder)
    possible = fd.Domain.span(0, len(constraint.scope))
    counts = [occurs & possible for occurs in constraint.occurs]
    if not integers or any(len(count.intervals) != 1 for count in counts):
        return False
    encoder.builder.note("rows per value")
    matrix = _matrix(integers, constraint.values).T
    low, high = np.array([count.intervals[0] for count in counts]).reshape(-1, 2).T
    for relation, bounds, needed in (
        ("eq", low, low == high),
        ("ge", low, (low > 0) & (low < high)),
        ("le", high, (high < possible.high) & (low < high)),
    ):
        encoder.builder.rows(matrix[needed], 1, relation, bounds[needed])
    return True


def _matrix(integers: Sequence[Integer], values: Sequence[int]) -> NumberArray:
    wanted = np.array(values, dtype=np.int64) if all(abs(v) < 2**62 for v in values) else values
    return np.stack([x.equals(wanted) for x in integers])


def _channel(constraint: n.Channel, encoder: Encoder) -> bool:
    """The two lists' value literals imply each other."""
    integers = _operands(constraint.scope, encoder)
    if not integers or not constraint.length:
        return False
    first, second = constraint.split(integers)
    encoder.builder.note("value literals")
    for term in constraint.split(constraint.scope)[0]:
        encoder.post(n.Member(term, fd.Domain.span(0, len(second) - 1)))
    forward, backward = _matrix(first, range(len(second))), _matrix(second, range(len(first))).T
    encoder.builder.clauses_of(-forward, backward)
    if len(first) == len(second):
        encoder.builder.clauses_of(forward, -backward)
    return True


def _cumulative(constraint: n.Cumulative, encoder: Encoder) -> bool:
    """A sum for each time, over literals that say whether a task runs then."""
    tasks, capacity = constraint.split(constraint.scope)
    if constraint.relation not in ("le", "lt") or not tasks:
        return False
    if any(height.domain.size > 1 or not 0 <= height.domain.low < 2**40 for _, _, height in tasks):
        return False
    starts = [encoder.integer(origin) for origin, _, _ in tasks]
    times = domain_union(x.domain for x in starts)
    if any(x.wide for x in starts) or times.size * len(tasks) > _MOST_TIME_CELLS:
        return False
    builder = encoder.builder
    builder.note("a sum per time")
    ends = [encoder.integer(origin + length) for origin, length, _ in tasks]
    limit = encoder.integer(capacity - (constraint.relation == "lt"))
    builder.clause([limit.above(-1)])
    heights = np.array([height.domain.low for _, _, height in tasks])
    later = np.stack([x.at_least(times.values + 1) for x in starts], axis=1)
    over = np.stack([-x.at_least(times.values + 1) for x in ends], axis=1)
    possible = (later != TRUE) & (over != TRUE) & (heights > 0)
    possible &= (possible @ heights > min(limit.domain.low, 2**62))[:, None]
    running = -builder.any_of_each(np.column_stack([later[possible], over[possible]]))
    lengths = possible.sum(axis=1)
    weights, lengths = np.broadcast_to(heights, possible.shape)[possible], lengths[lengths > 0]
    room = builder.max_weight - int(run_sums(weights, lengths).max(initial=0))
    if limit.domain.size == 1 and 0 <= limit.domain.low <= room:
        builder.rows(running, weights, "le", limit.domain.low, lengths)
        return True
    cuts = np.cumsum(lengths)[:-1]
    for literals, loads in zip(np.split(running, cuts), np.split(weights, cuts), strict=True):
        terms = list(zip(loads.tolist(), map(encoder.flag, literals.tolist()), strict=True))
        excess, offset = encoder.collected([*terms, (-1, limit)])
        encoder.sums.require(excess, "le", -offset)
    return True


def _circuit(constraint: n.Circuit, encoder: Encoder) -> bool:
    """A permutation in which each step, except into the first node, adds one to a position.

    The first node and the nodes that are left out have position 0, so positions are defined.
    A second cycle would have to count round all its binary numbers, and is too short for that.
    """
    integers, size = _operands(constraint.scope, encoder), len(constraint.scope)
    if not integers or size < 2:
        return False
    builder = encoder.builder
    builder.note("permutation with binary positions")
    width = size.bit_length()
    builder.reserve(8 * size * size * width)
    edges = _matrix(integers, range(size))
    builder.exactly_one(edges.T)
    builder.clauses(edges)
    skipped = edges.diagonal().tolist()
    first, none_before = [], TRUE
    for loop in skipped:
        first.append(builder.all_of([none_before, -loop]))
        none_before = builder.all_of([none_before, loop])
    builder.clause([-none_before])
    positions = builder.new_array(size * width).reshape(size, width)
    builder.clauses_of(-np.array([first, skipped])[:, :, None], -positions)
    following = np.empty_like(positions)
    for node, bits in enumerate(positions.tolist()):
        carry = TRUE
        for digit, bit in enumerate(bits):
            following[node, digit], carry = builder.xor(bit, carry), builder.all_of([bit, carry])
    source, target = np.nonzero((edges != FALSE) & ~np.eye(size, dtype=bool))
    for sign in (1, -1):
        builder.clauses_of(
            -edges[source, target, None],
            np.array(first)[target, None],
            -sign * following[source],
            sign * positions[target],
        )
    return True


ENCODINGS: dict[type, Callable[[Any, Encoder], bool]] = {
    n.AllDifferent: _all_different,
    n.Cardinality: _cardinality,
    n.Channel: _channel,
    n.Cumulative: _cumulative,
    n.Circuit: _circuit,
}
