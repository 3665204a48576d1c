"""What ``auto`` means: the choice among a kind's encodings, from their size estimates.

An encoding that propagates better is worth more clauses, but a formula that takes seconds to load
is worth little. The rules here know the bundled encodings by name. Any other takes over where it
is smaller than their choice and claims no less strength.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from fdexport import nodes as n
from fdexport.plugin import ConstraintEncoding, Context, Encoder, LinearConstraint

Sizes = Callable[[str], int | None]

# How many times the clauses of its rivals an encoding may take. In the order of preference.
# One that is worth nothing is taken only by a rule, since even its size takes time to find.
_RELATIONS = {
    "states": 1,
    "tuples": 0.5,
    "supports": 0.01,
    "conflicts": 0.01,
    "flow": 0.01,
    "primes": 0,
}
_WORTH: dict[str, dict[str, float]] = {
    "allDifferent": {"values": 4, "pairs": 1},
    "cardinality": {"counts": 1},
    "channel": {"values": 1},
    "lex": {"chain": 1},
    "noOverlap": {"pairs": 1},
    "precedence": {"chain": 1},
    "circuit": {"elimination": 4, "positions": 1},
    "cumulative": {"time": 2, "task": 1},
    "maximum": {"order": 4, "bounds": 1},
    "minimum": {"order": 4, "bounds": 1},
    "nValues": {"values": 4, "pairs": 1},
    "product": {"steps": 8, "table": 4, "cases": 2, "bits": 1},
    "function": {"steps": 2, "table": 1},
    "element": {"constants": 8, "values": 1, "bounds": 1},
    "extension": _RELATIONS,
    "regular": _RELATIONS,
    "mdd": _RELATIONS,
    "sum": {"order": 4, "radix": 2, "watchdog": 2, "adder": 1, "values": 1, "row": 0.01},
}
_STRENGTHS = (None, "bounds", "domain")

# Any sum may spend this many times the clauses of its adders on order literals, which keep bounds
# consistent. Beyond that it has a share of ``bvsco.order_clauses``, by its number of terms.
_ORDER_PREMIUM = 4
_LEAST_ALLOWANCE, _MOST_ALLOWANCE = 1500, 150_000
# A row takes an integer's order literals only up to this many.
_MOST_RUNGS = 64
_MOST_CLAUSES_PER_LITERAL = 1000
# Up to this many values, equalities are cheap over value literals, which also see holes.
_FEW_VALUES = 128
_MOST_SELECTED = 500_000
# Conflict clauses need no helper variable, so this many always win.
_FEW_CONFLICTS = 32
# Over Booleans, clauses with no helper propagate fully and give shorter proofs than states.
_PRIMES_PREMIUM = 2
# Finding them takes milliseconds, which pays only where few shapes recur.
_MOST_PRIMES_SIZED = 100


class Chooser:
    """Chooses for one model. `widest` is the largest domain worth comparing rung by rung.

    `summed` is the number of terms in all its long sums.
    """

    def __init__(self, context: Context, widest: int, summed: int) -> None:
        self._context, self._style = context, context.target.style
        self._widest, self._summed = widest, max(summed, 1)
        self._spent = self._primes_sized = 0

    def choose(
        self,
        kind: str,
        constraint: Any,
        encodings: Mapping[str, ConstraintEncoding],
        size: Sizes,
        encoder: Encoder,
    ) -> str | None:
        """The name of the best of `encodings`, or None if `size` says that none applies."""
        preferred = self._preferred(kind, constraint, size, encoder)
        chosen = next((name for name in preferred if size(name) is not None), None)
        worth = _WORTH.get(kind, {})
        if chosen is None:
            chosen = _smallest(worth, size, worth)
        for name, rival in encodings.items():
            if name in worth or (own := size(name)) is None:
                continue
            smaller = chosen is not None and own < (size(chosen) or 0)
            if chosen is None or (smaller and _rank(rival) >= _rank(encodings[chosen])):
                chosen = name
        return chosen

    def _preferred(
        self, kind: str, constraint: Any, size: Sizes, encoder: Encoder
    ) -> Iterator[str]:
        """Encodings that win wherever they apply."""
        if kind == "sum":
            yield from self._for_sum(constraint, size)
        elif kind == "cumulative" and self._style == "sat":
            yield from _for_cumulative(constraint, size)
        elif kind == "element":
            yield "constants"
            result = encoder.integer(constraint.scope[1])
            by_value = result.has_values or result.domain.size <= _FEW_VALUES
            yield "values" if by_value and _within(size("values"), _MOST_SELECTED) else "bounds"
        elif kind in ("extension", "regular", "mdd"):
            yield from self._for_relation(constraint, size)

    def _for_relation(self, constraint: n.Table | n.Regular | n.Mdd, size: Sizes) -> Iterator[str]:
        if len(constraint.variables) == 2:
            # Support clauses give arc consistency, but are long where conflicts are few.
            values = sum(variable.domain.size for variable in constraint.variables)
            first, second = (variable.domain.size for variable in constraint.variables)
            few = min(2 * values, first * second - values // 2)
            yield "conflicts" if _within(size("conflicts"), few) else "supports"
        elif self._style != "mip" and self._suits_primes(constraint, size):
            yield "primes"
        listed = type(constraint) is n.Table and not constraint.supports
        if listed or _within(size("conflicts"), max(_FEW_CONFLICTS, (size("states") or 0) // 3)):
            yield "conflicts"
        if self._style == "mip":
            yield "flow"

    def _suits_primes(self, constraint: n.Table | n.Regular | n.Mdd, size: Sizes) -> bool:
        larger = sum(variable.domain.size > 2 for variable in constraint.variables)
        if larger > 1 or self._primes_sized >= _MOST_PRIMES_SIZED:
            return False
        if (primes := size("primes")) is None:
            return False
        self._primes_sized += 1
        rivals = (size("states"), size("tuples"))
        return all(rival is None or primes <= _PRIMES_PREMIUM * rival for rival in rivals)

    def _for_sum(self, linear: LinearConstraint, size: Sizes) -> Iterator[str]:
        terms, relation = linear.terms, linear.relation
        sizes = [integer.domain.size for _, integer in terms]
        narrow = not any(integer.wide for _, integer in terms)
        if relation != "le" and len(terms) == 2 and narrow and _suits_values(linear):
            yield "values"
        if relation == "ne":
            return
        if (wanted := self._context.option("bvsco.sums")) != "auto":
            yield from (wanted, "adder")
        if self._style == "mip" or (self._style == "pb" and (len(terms) > 2 or not narrow)):
            yield "row"
        if len(terms) == 2 and all(abs(coefficient) == 1 for coefficient, _ in terms):
            yield from ("order", "radix")
        if len(terms) == 2 and narrow and min(sizes) <= self._widest:
            yield "order"
        # The output's encodings for sums of literals know which of them exclude each other.
        literals = len(terms) > 3 and sorted(sizes)[-2] == 2
        if literals and max(sizes) == 2:
            yield "row"
        if _within(size("order"), _LEAST_ALLOWANCE + _ORDER_PREMIUM * (size("adder") or 0)):
            yield "order"
        budget = self._context.option("bvsco.order_clauses")
        share = min(budget * len(terms) // self._summed, _MOST_ALLOWANCE, budget - self._spent)
        for name in ("order", "watchdog" if len(terms) > 3 else "radix"):
            if _within(clauses := size(name), share):
                self._spent += clauses or 0
                yield name
            if literals and narrow and max(sizes) <= _MOST_RUNGS:
                yield "row"
        yield "adder"


def _for_cumulative(constraint: n.Cumulative, size: Sizes) -> Iterator[str]:
    """In clauses, each literal of a row costs about as much as the capacity is high."""
    tasks, capacity = constraint.split(constraint.scope)
    per_literal = min(max(capacity.domain.high, 1), _MOST_CLAUSES_PER_LITERAL)
    by_time, by_task = size("time"), size("task")
    if by_time is not None and by_task is not None:
        costs = {
            "time": by_time * per_literal // 2,
            "task": by_task + len(tasks) ** 2 * per_literal,
        }
        yield _smallest(costs, costs.get, _WORTH["cumulative"]) or "time"


def _suits_values(linear: LinearConstraint) -> bool:
    integers = [integer for _, integer in linear.terms]
    if linear.relation == "ne" or all(integer.has_values for integer in integers):
        return True
    few = all(integer.domain.size <= _FEW_VALUES for integer in integers)
    return few and not all(integer.has_order for integer in integers)


def _smallest(names: Collection[str], size: Sizes, worth: Mapping[str, float]) -> str | None:
    sizes = ((name, size(name)) for name in names if worth.get(name, 1))
    costs = {name: own / worth.get(name, 1) for name, own in sizes if own is not None}
    return min(costs, key=costs.__getitem__, default=None)


def _within(size: int | None, most: int) -> bool:
    return size is not None and size <= most


def _rank(encoding: ConstraintEncoding) -> int:
    return _STRENGTHS.index(encoding.strength)
