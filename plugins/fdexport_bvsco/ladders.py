"""Linear constraints over order literals (Tamura et al., 2009).

The two smallest terms of a sum are replaced by their total, with a literal for each value that
it can take and that makes a difference, until the rest can be compared directly. Unit
propagation then keeps the bounds consistent. The size is the product of the merged sizes.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdexport.plugin import FALSE, TRUE, Builder, NumberArray
from fdexport_bvsco.integers import Integer

Terms = Sequence[tuple[int, Integer]]


class Ladder(NamedTuple):
    """Rising values, with the literal "at least this" for each, and then `FALSE`."""

    values: NumberArray
    rungs: NumberArray

    @classmethod
    def of(cls, coefficient: int, integer: Integer) -> "Ladder":
        ladder = cls(abs(coefficient) * integer.domain.values, integer.ladder())
        return ladder if coefficient > 0 else ladder.negated()

    def negated(self) -> "Ladder":
        return Ladder(-self.values[::-1], -self.rungs[::-1])


def cost(terms: Terms, left: int, window: int | None = None) -> int:
    """Roughly how many clauses `merged` and the final comparison take."""
    heap = [(x.domain.size, abs(c) * (x.domain.high - x.domain.low), abs(c)) for c, x in terms]
    heapq.heapify(heap)
    clauses = 0
    while len(heap) > left:
        (size, width, step), (other_size, other_width, other_step) = (
            heapq.heappop(heap),
            heapq.heappop(heap),
        )
        width, step = (
            min(width + other_width, window or width + other_width),
            math.gcd(step, other_step),
        )
        clauses += 2 * size * other_size
        heapq.heappush(heap, (min(size * other_size, width // step + 2), width, step))
    return clauses + math.prod(size for size, _, _ in sorted(heap)[:-1])


def merged(
    builder: Builder, terms: Terms, left: int, window: tuple[int, int] | None = None
) -> list[Ladder]:
    """At most `left` ladders, smallest first, with the same total as `terms`.

    With a `window`, the total is only kept as far as being below, within or above it goes.
    """
    ladders = [Ladder.of(coefficient, integer) for coefficient, integer in terms]
    low, high = (sum(int(ladder.values[end]) for ladder in ladders) for end in (0, -1))
    heap = [(len(ladder.values), number, ladder) for number, ladder in enumerate(ladders)]
    heapq.heapify(heap)
    for number in range(len(heap), 2 * len(heap) - left):
        a, b = heapq.heappop(heap)[2], heapq.heappop(heap)[2]
        low, high = low - int(a.values[0] + b.values[0]), high - int(a.values[-1] + b.values[-1])
        builder.reserve(6 * len(a.values) * len(b.values))
        sums = a.values[:, None] + b.values
        if window is not None:
            sums = np.maximum(np.minimum(sums, window[1] - low + 1), window[0] - high - 1)
        total = _total(builder, a, b, sums)
        low, high = low + int(total.values[0]), high + int(total.values[-1])
        heapq.heappush(heap, (len(total.values), number, total))
    return [ladder for _, _, ladder in sorted(heap)]


def _total(builder: Builder, a: Ladder, b: Ladder, sums: NumberArray) -> Ladder:
    values, rank = np.unique(sums, return_inverse=True)
    rank = rank.reshape(sums.shape)
    rungs = np.concatenate([[TRUE], builder.new_array(len(values) - 1), [FALSE]]).astype(np.int32)
    # Where the sum is cut off, a neighbour's clause says the same and more.
    down, across = rank[1:] != rank[:-1], rank[:, 1:] != rank[:, :-1]
    rising, falling = np.ones((2, *sums.shape), dtype=bool)
    rising[1:], falling[:-1] = down, down
    rising[:, 1:] &= across
    falling[:, :-1] &= across
    (i, j), (k, m) = rising.nonzero(), falling.nonzero()
    builder.clauses_of(
        np.concatenate([-a.rungs[i], a.rungs[k + 1], rungs[1:-2]]),
        np.concatenate([-b.rungs[j], b.rungs[m + 1], -rungs[2:-1]]),
        np.concatenate(
            [rungs[rank[i, j]], -rungs[rank[k, m] + 1], np.full(len(rungs[1:-2]), FALSE)]
        ),
    )
    return Ladder(values, rungs)


def at_most(builder: Builder, ladders: Sequence[Ladder], bound: int, unless: Sequence[int]) -> None:
    """Clauses for ``Σ ladders <= bound``, over two or three ladders."""
    *others, last = ladders
    builder.reserve(3 * math.prod(len(ladder.values) for ladder in others))
    sums = others[0].values if len(others) == 1 else others[0].values[:, None] + others[1].values
    first_too_large = np.searchsorted(last.values, bound - sums, side="right")
    needed = first_too_large < len(last.values)
    needed[1:] &= first_too_large[1:] != first_too_large[:-1]
    if len(others) == 2:
        needed[:, 1:] &= first_too_large[:, 1:] != first_too_large[:, :-1]
    reached = [-ladder.rungs[at] for ladder, at in zip(others, needed.nonzero(), strict=True)]
    builder.clauses_of(*unless, *reached, -last.rungs[first_too_large[needed]])
