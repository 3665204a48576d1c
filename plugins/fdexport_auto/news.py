"""What members of the portfolio tell each other."""

import mmap
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np


class News(NamedTuple):
    """A solution with its cost, or with no `values` a cost that no solution is below."""

    member: str
    cost: int
    values: list[int] | None = None


class Noticeboard:
    """The best solution, in memory that forked processes share.

    It has no lock. Readers take what they find as a hint, so a torn copy only wastes a search.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        # How many solutions were posted, and the last one's cost and values.
        self._cells = np.frombuffer(mmap.mmap(-1, 8 * (len(names) + 2)), dtype=np.int64)
        self._read = 0

    def post(self, cost: int, values: list[int]) -> None:
        with suppress(OverflowError):
            self._cells[1:] = [cost, *values]
            self._cells[0] += 1

    def better_than(self, cost: int) -> dict[str, int] | None:
        """The solution, if it costs less and this process has not had it yet."""
        posted, posted_cost = self._cells[:2].tolist()
        if posted == self._read or posted_cost >= cost:
            return None
        self._read = posted
        return dict(zip(self._names, self._cells[2:].tolist(), strict=True))
