"""Linear constraints and sums: as rows, over order literals, or through adders."""

import math
from collections.abc import Callable, Hashable, Sequence

import numpy as np

import fdexport as fd
from fdexport.plugin import FALSE, TRUE, Builder, Context, Linear
from fdexport_bvsco import ladders
from fdexport_bvsco.integers import Integer, Shifted
from fdexport_bvsco.ladders import Terms

_SAFE = 2**60
# Order literals propagate better than adders. Any sum may spend this many times the clauses on
# them, and more from its share of ``bvsco.order_clauses``.
_ORDER_PREMIUM = 4
_LEAST_ALLOWANCE, _MOST_ALLOWANCE = 1500, 250_000
# The output's decision diagram is the smaller choice for a row of literals up to this size.
_SMALL_ROW = 20_000
_MOST_RUNGS_IN_A_ROW = 64
_MOST_TOTALS = 1000


def bounds(terms: Terms) -> tuple[int, int]:
    """The least and greatest value of a sum."""
    low = high = 0
    for coefficient, integer in terms:
        ends = coefficient * integer.domain.low, coefficient * integer.domain.high
        low, high = low + min(ends), high + max(ends)
    return low, high


class Sums:
    """Encodes sums of integers in the way that suits their size and the target.

    `unless` is a list of literals of which any one lifts a constraint.
    """

    def __init__(
        self, builder: Builder, context: Context, fresh: Callable[..., Integer], count: int
    ) -> None:
        self.builder = builder
        self.style = context.target.style
        self.method: str = context.option("bvsco.sums")
        self.fresh = fresh
        self._spare = context.option("bvsco.order_clauses") // 2
        self._share = min(self._spare // max(count, 1), _MOST_ALLOWANCE)
        self._digits: dict[Hashable, list[int]] = {}

    def require(self, terms: Terms, relation: str, bound: int, unless: Sequence[int] = ()) -> None:
        """``Σ terms RELATION bound``, where the relation is "le", "eq" or "ne"."""
        factor = math.gcd(*(coefficient for coefficient, _ in terms)) or 1
        low, high = bounds(terms)
        if relation == "le" and not low <= bound < high:
            return None if bound >= high else self.builder.clause(unless)
        if relation != "le" and (bound % factor or not low <= bound <= high or low == high):
            equal = low == high == bound
            return None if equal == (relation == "eq") else self.builder.clause(unless)
        terms, bound = [(c // factor, integer) for c, integer in terms], bound // factor
        if len(terms) == 1:
            return self.builder.clause([*unless, self.test(*terms[0], relation, bound)])
        if relation != "le" and len(terms) == 2 and self._by_value(terms, relation):
            return self._pair_values(terms, relation, bound, unless)
        if relation == "ne":
            return self._differ(terms, bound, unless)
        window = min(bound - low // factor, high // factor - bound) + 2
        even = all(abs(coefficient) == 1 for coefficient, _ in terms)
        # Bounds tell little about a weighted equality: it is the digits that must come out right.
        generous = even or relation == "le"
        if self._as_row(
            terms, not unless and (even or (generous and len(terms) * window <= _SMALL_ROW))
        ):
            self.builder.note("row")
            self._row(terms, relation, bound, unless)
        elif self._by_order(terms, 3, window, generous):
            self.builder.note("order literals")
            parts = ladders.merged(self.builder, terms, 3, (bound + (relation == "le"), bound))
            ladders.at_most(self.builder, parts, bound, unless)
            if relation == "eq":
                ladders.at_most(self.builder, [part.negated() for part in parts], -bound, unless)
        else:
            self.builder.note("adders")
            self._compare_digits(terms, relation, bound, unless)

    def test(self, coefficient: int, integer: Integer, relation: str, bound: int) -> int:
        """The literal for a comparison of one term."""
        if relation == "le":
            if coefficient > 0:
                return -integer.above(bound // coefficient)
            return integer.above(-(bound // -coefficient) - 1)
        equal = FALSE if bound % coefficient else integer.equal(bound // coefficient)
        return equal if relation == "eq" else -equal

    def total(self, terms: Terms, offset: int) -> Integer:
        """The integer ``Σ terms + offset``."""
        if not terms:
            return self.fresh(fd.Domain.span(offset, offset))
        if len(terms) == 1 and abs(terms[0][0]) == 1:
            return Shifted(terms[0][1], terms[0][0], offset)
        low, high = bounds(terms)
        by_rows = self.style == "mip" or self.method == "row"
        sortable = (len(terms) == 1 or not by_rows) and abs(offset) < _SAFE
        if sortable and self._by_order(terms, 1, None, True):
            (total,) = ladders.merged(self.builder, terms, 1)
            return self.fresh(fd.Domain.of(total.values + offset), order=total.rungs)
        domain = fd.Domain.span(low + offset, high + offset)
        if by_rows:
            result = self.fresh(domain)
            self.require([*terms, (-1, result)], "eq", -offset)
            return result
        bits, base = self.builder.binary_sum(self.weighted(terms, self._adder_view))
        return self.fresh(domain, bits=(bits, base + offset))

    def weighted(self, terms: Terms, view: Callable[[Integer], str] | None = None) -> Linear:
        """The sum over literals, by default in the views that suit rows."""
        literals: list[int] = []
        weights: list[int] = []
        offset = 0
        for coefficient, integer in terms:
            linear = integer.linear((view or self._row_view)(integer))
            used = linear.weights != 0
            literals += linear.literals[used].tolist()
            weights += [coefficient * weight for weight in linear.weights[used].tolist()]
            offset += coefficient * linear.offset
        return Linear(literals, weights, offset)

    def _row_view(self, integer: Integer) -> str:
        size = integer.domain.size
        if integer.preferred:
            return integer.preferred
        if self.style == "mip" and integer.has_values:
            return "value"
        if integer.has_order or (self.style != "mip" and size <= _MOST_RUNGS_IN_A_ROW):
            return "order"
        return "value" if integer.has_values else self._adder_view(integer)

    @staticmethod
    def _adder_view(integer: Integer) -> str:
        width = (integer.domain.high - integer.domain.low).bit_length()
        return "value" if integer.domain.size <= width else "bits"

    def _as_row(self, terms: Terms, suits_output: bool) -> bool:
        if self.method != "auto":
            return self.method == "row"
        if self.style == "mip":
            return True
        if self.style == "pb":
            return len(terms) > 2 or any(integer.wide for _, integer in terms)
        # Sums of literals go to the output's own encodings, whose helpers need not be defined.
        return len(terms) > 3 and suits_output and all(x.domain.size == 2 for _, x in terms)

    def _by_order(self, terms: Terms, left: int, window: int | None, generous: bool) -> bool:
        """Whether to use order literals. A yes is charged to the budget."""
        if (
            any(x.wide for _, x in terms)
            or sum(abs(c) * (x.domain.magnitude + 1) for c, x in terms) >= _SAFE
        ):
            return False
        clauses = ladders.cost(terms, left, window)
        if self.method != "auto":
            return self.method != "adder" and clauses <= 10**7
        if len(terms) <= min(left, 2):
            return True
        adders = 14 * sum(x.domain.size.bit_length() * c.bit_count() for c, x in terms)
        if clauses <= _LEAST_ALLOWANCE + _ORDER_PREMIUM * adders:
            return True
        affordable = generous and clauses <= min(self._share, self._spare)
        self._spare -= clauses * affordable
        return affordable

    def _by_value(self, terms: Terms, relation: str) -> bool:
        integers = [integer for _, integer in terms]
        if any(x.wide or abs(c) * (x.domain.magnitude + 1) >= _SAFE for c, x in terms):
            return False
        if all(x.has_values for x in integers):
            return True
        small = all(x.domain.size <= 128 and x.preferred != "order" for x in integers)
        return relation == "ne" or (small and not all(x.has_order for x in integers))

    def _pair_values(self, terms: Terms, relation: str, bound: int, unless: Sequence[int]) -> None:
        self.builder.note("value literals")
        both_ways = relation == "eq" and any(integer.domain.size > 2 for _, integer in terms)
        for (a, x), (b, y) in [terms, terms[::-1]] if both_ways else [terms]:
            if a == -b and bound == 0:
                partner = y.equals(x.domain.values)
            else:
                wanted, rest = np.divmod(bound - a * x.domain.values, b)
                partner = np.where(rest == 0, y.equals(wanted), FALSE)
            self.builder.clauses_of(*unless, -x.values(), partner if relation == "eq" else -partner)

    def _differ(self, terms: Terms, bound: int, unless: Sequence[int]) -> None:
        low, high = bounds(terms)
        if len(terms) > 2 and high - low <= _MOST_TOTALS:
            *rest, last = sorted(terms, key=lambda term: term[1].domain.size)
            return self.require([(1, self.total(rest, 0)), last], "ne", bound, unless)
        self.builder.note("bits")
        self.builder.clause([*unless, *map(self.builder.xor, *self._sides(terms, bound))])

    def _row(self, terms: Terms, relation: str, bound: int, unless: Sequence[int]) -> None:
        linear = self.weighted(terms)
        literals, weights = linear.literals.tolist(), linear.weights.tolist()
        if not unless:
            return self.builder.row(literals, weights, relation, bound - linear.offset)
        # Each lifting literal gets the smallest weight that makes the row hold anyway.
        for side, end in zip(("ge", "le"), bounds(terms), strict=True):
            if (side == "le" or relation == "eq") and end != bound:
                lifts = [bound - end] * len(unless)
                self.builder.row([*literals, *unless], weights + lifts, side, bound - linear.offset)

    def _compare_digits(
        self, terms: Terms, relation: str, bound: int, unless: Sequence[int]
    ) -> None:
        builder = self.builder
        if len({coefficient > 0 for coefficient, _ in terms}) == 1:
            bits, base = builder.binary_sum(self.weighted(terms, self._adder_view))
            condition = -builder.any_of(unless)
            builder.bits_at_most(bits, bound - base, condition)
            if relation == "eq":
                builder.bits_at_least(bits, bound - base, condition)
            return
        left, right = self._sides(terms, bound)
        if relation == "eq":
            for a, b in zip(left, right, strict=True):
                builder.clause([*unless, -a, b])
                builder.clause([*unless, a, -b])
            return
        at_most = TRUE
        for a, b in zip(left, right, strict=True):
            at_most = builder.majority(-a, b, at_most)
        builder.clause([*unless, at_most])

    def _sides(self, terms: Terms, bound: int) -> tuple[list[int], list[int]]:
        """Two numbers of one width whose difference is ``Σ terms - bound``."""
        sides = [[(sign * c, x) for c, x in terms if sign * c > 0] for sign in (1, -1)]
        linears = [self.weighted(side, self._adder_view) for side in sides]
        lowest = [part.offset + int(part.weights[part.weights < 0].sum()) for part in linears]
        surplus = lowest[0] - lowest[1] - bound
        numbers = []
        for side, linear, plus in zip(
            sides, linears, (max(surplus, 0), max(-surplus, 0)), strict=True
        ):
            key = plus, *side
            if key not in self._digits:
                self._digits[key] = self.builder.binary_sum(linear, plus)[0]
            numbers.append(self._digits[key])
        width = max(map(len, numbers))
        left, right = (bits + [FALSE] * (width - len(bits)) for bits in numbers)
        return left, right
