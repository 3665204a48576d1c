"""An integer in up to three views, each made on first use and tied to the others at the end.

- value: a literal per value, for tables, equalities and all-different.
- order: a literal per "at least this value", for inequalities, sums and scheduling.
- bits: the binary digits of the value less a base, for wide domains and large sums.

Every literal is a function of the integer's value.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

import fdexport as fd
from fdexport.plugin import FALSE, TRUE, Builder, Linear, NumberArray

Values = Sequence[int] | NumberArray

_ALWAYS_BY_VALUE = 128


class Integer:
    """An integer with a known domain. `wide` ones answer every question from their bits.

    A view that is passed in is already consistent with the domain, and needs no clauses.
    """

    def __init__(
        self,
        builder: Builder,
        domain: fd.Domain,
        wide: bool = False,
        *,
        value: NumberArray | None = None,
        order: NumberArray | None = None,
        bits: tuple[list[int], int] | None = None,
    ) -> None:
        self.builder = builder
        self.domain = domain
        self.wide = wide or not domain.listable
        self.label = builder.label
        self.preferred = ""
        """The view that the user asked for, if any."""
        self.value, self.order, self.digits = value, order, bits
        self._given = (
            "value"
            if value is not None
            else "order"
            if order is not None
            else "bits"
            if bits
            else ""
        )
        self._tests: dict[tuple[bool, int], int] = {}
        self._by_value: dict[int, int] | None = None
        if domain.size <= 2 and domain.listable and bits is None:
            # One literal serves as every view.
            if domain.size == 1:
                upper = []
            else:
                known = value if value is not None else order
                upper = [builder.new() if known is None else int(known[1])]
            self.value = np.array([-upper[0], upper[0]] if upper else [TRUE], dtype=np.int32)
            self.order = np.array([TRUE, *upper, FALSE], dtype=np.int32)
            self.wide, self._given = False, "both"

    @property
    def has_values(self) -> bool:
        return self.value is not None or self.preferred == "value"

    @property
    def has_order(self) -> bool:
        return self.order is not None or self.preferred == "order"

    def values(self) -> NumberArray:
        """A literal for each value of the domain."""
        if self.wide:
            return self.equals(self.domain.values)
        if self.value is None:
            self.value = self.builder.new_array(self.domain.size)
        return self.value

    def ladder(self) -> NumberArray:
        """For each value "at least this", so the first is `TRUE`; then `FALSE`. Not if wide."""
        if self.order is None:
            self.order = np.array([TRUE, *[0] * (self.domain.size - 1), FALSE], dtype=np.int32)
            self.order[1:-1] = self.builder.new_array(self.domain.size - 1)
        return self.order

    def bits(self) -> tuple[list[int], int]:
        """The bits, lowest first, and the base that they are added to."""
        if self.digits is None:
            low, high = self.domain.low, self.domain.high
            # Counting from 0 keeps products and comparisons free of extra adders.
            base = 0 if low >= 0 and high.bit_length() == (high - low).bit_length() else low
            width = (high - base).bit_length()
            if self._given == "both":
                upper = int(self.values()[-1])
                pairs = (((low - base) >> d & 1, (high - base) >> d & 1) for d in range(width))
                self.digits = [((FALSE, upper), (-upper, TRUE))[a][b] for a, b in pairs], base
            else:
                self.digits = self.builder.new_array(width).tolist(), base
        return self.digits

    def equals(self, values: Values) -> NumberArray:
        """For each of `values`, the literal "is this value"."""
        size = self.domain.size
        if self.wide or not (self.has_values or size <= max(_ALWAYS_BY_VALUE, 8 * len(values))):
            return np.array([self.equal(int(value)) for value in values], dtype=np.int32)
        if values is self.domain.values:
            return self.values()
        wanted = self._clipped(values)
        at = np.minimum(np.searchsorted(self.domain.values, wanted), size - 1)
        return np.where(self.domain.values[at] == wanted, self.values()[at], np.int32(FALSE))

    def equal(self, value: int) -> int:
        """The literal "is `value`"."""
        if self._by_value is not None:
            return self._by_value.get(value, FALSE)
        if value not in self.domain:
            return FALSE
        if not self.wide and (self.has_values or self.domain.size <= _ALWAYS_BY_VALUE):
            self._by_value = dict(zip(self.domain, self.values().tolist(), strict=True))
            return self._by_value[value]
        if (True, value) not in self._tests:
            if self.wide:
                bits, base = self.bits()
                parts = [bit if value - base >> d & 1 else -bit for d, bit in enumerate(bits)]
            else:
                parts = [self.above(value - 1), -self.above(value)]
            self._tests[True, value] = self.builder.all_of(parts)
        return self._tests[True, value]

    def at_least(self, values: Values) -> NumberArray:
        """For each of `values`, the literal "is this value or more"."""
        if self.wide:
            return np.array([self.above(int(value) - 1) for value in values], dtype=np.int32)
        return self.ladder()[np.searchsorted(self.domain.values, self._clipped(values))]

    def above(self, value: int) -> int:
        """The literal "is more than `value`"."""
        if not self.domain.low <= value < self.domain.high:
            return TRUE if value < self.domain.low else FALSE
        if not self.wide:
            return int(self.ladder()[bisect_left(self.domain.values, value + 1)])
        if (False, value) not in self._tests:
            (bits, base), more = self.bits(), FALSE
            for digit, bit in enumerate(bits):
                gate = self.builder.all_of if value - base >> digit & 1 else self.builder.any_of
                more = gate([bit, more])
            self._tests[False, value] = more
        return self._tests[False, value]

    def linear(self, view: str) -> Linear:
        """The integer as a weighted sum of the literals of a view."""
        low = self.domain.low
        if self._given == "both":
            return Linear(self.ladder()[1:-1], np.diff(self.domain.values), low, "order")
        if self.wide or view == "bits":
            bits, base = self.bits()
            return Linear(bits, [1 << digit for digit in range(len(bits))], base)
        if view == "order":
            return Linear(self.ladder()[1:-1], np.diff(self.domain.values), low, "order")
        return Linear(self.values(), self.domain.values - low, low, "value")

    def finish(self, always_group: bool) -> None:
        """Add the clauses that make the views spell one value of the domain."""
        if self._given == "both":
            return
        builder = self.builder
        builder.label = self.label
        if self.digits and self.order is None and not self.wide and len(self.domain.intervals) > 1:
            self.values()  # They are the cheapest way to keep bits out of the holes.
        value, order = self.value, self.order
        if order is not None and self._given != "order":
            builder.clauses_of(order[1:-2], -order[2:-1])
        if value is not None and self._given != "value":
            if order is None or always_group:
                builder.exactly_one(value)
            else:
                builder.clause(value)
        if value is not None and order is not None:
            builder.clauses_of(-value, np.stack([order[:-1], -order[1:]]))
            builder.clauses_of(value, -order[:-1], order[1:])
        if self.digits is not None:
            self._finish_bits(*self.digits)

    def _finish_bits(self, bits: list[int], base: int) -> None:
        builder, value, order = self.builder, self.value, self.order
        if self._given != "bits":
            builder.bits_at_least(bits, self.domain.low - base)
            builder.bits_at_most(bits, self.domain.high - base)
        if value is not None or order is not None:
            ones = (self.domain.values - base) >> np.arange(len(bits))[:, None] & 1
            spelled = np.array(bits, dtype=np.int32)[:, None] * (2 * ones - 1)
            if value is not None:
                builder.clauses_of(-value, spelled)
            elif order is not None:
                # A run of values that agree on a bit needs one clause.
                digit, first = np.nonzero(np.diff(ones, axis=1, prepend=-1))
                after = np.nonzero(np.diff(ones, axis=1, append=-1))[1] + 1
                builder.clauses_of(-order[first], order[after], spelled[digit, first])
        elif self._given != "bits":
            for (_, end), (start, _) in pairwise(self.domain.intervals):
                builder.bits_at_least(bits, start - base, self.above(end))

    def _clipped(self, values: Values) -> NumberArray:
        low, high = self.domain.low - 1, self.domain.high + 1
        if isinstance(values, np.ndarray) and values.dtype != object:
            return values
        return np.array([min(max(value, low), high) for value in values], dtype=np.int64)


class Shifted(Integer):
    """``sign · source + shift``, which borrows the literals of its source."""

    def __init__(self, source: Integer, sign: int, shift: int) -> None:
        ends = ((sign * a + shift, sign * b + shift)[::sign] for a, b in source.domain.intervals)
        self.builder, self.domain = source.builder, fd.Domain(ends)  # type: ignore[arg-type]
        self.wide = source.wide or not self.domain.listable
        self.preferred = source.preferred
        self.source, self.sign, self.shift = source, sign, shift

    @property
    def has_values(self) -> bool:
        return self.source.has_values

    @property
    def has_order(self) -> bool:
        return self.source.has_order

    def values(self) -> NumberArray:
        return self.source.values()[:: self.sign]

    def ladder(self) -> NumberArray:
        return self.sign * self.source.ladder()[:: self.sign]

    def bits(self) -> tuple[list[int], int]:
        bits, base = self.source.bits()
        lowest = base if self.sign > 0 else base + 2 ** len(bits) - 1
        return [self.sign * bit for bit in bits], self.sign * lowest + self.shift

    def equal(self, value: int) -> int:
        return self.source.equal(self.sign * (value - self.shift))

    def above(self, value: int) -> int:
        if self.sign > 0:
            return self.source.above(value - self.shift)
        return -self.source.above(self.shift - value - 1)

    def linear(self, view: str) -> Linear:
        inner = self.source.linear(view)
        return Linear(
            inner.literals, self.sign * inner.weights, self.sign * inner.offset + self.shift
        )
