"""Global constraints: relations over many operands that have structure worth keeping."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, pairwise
from typing import TypeVar, final

from fdexport._model.domain import Domain
from fdexport._model.logic import RELATIONS
from fdexport._model.terms import Constraint, Term

_Item = TypeVar("_Item")


@final
class AllDifferent(Constraint):
    """No two operands take the same value, unless that value is in `ignored`."""

    def __init__(self, terms: Iterable[Term], ignored: Iterable[int] = ()) -> None:
        self.scope = tuple(terms)
        self.ignored = frozenset(ignored)

    @property
    def parameters(self) -> Hashable:
        return self.ignored

    def may_hold(self, values: Sequence[int | None]) -> bool:
        known = [value for value in values if value is not None and value not in self.ignored]
        return len(set(known)) == len(known)

    def holds(self, values: Sequence[int]) -> bool:
        return self.may_hold(values)


@final
class Lex(Constraint):
    """The first half of the scope comes lexicographically before the second, or equals it."""

    def __init__(self, first: Iterable[Term], second: Iterable[Term], strict: bool) -> None:
        self.scope = (*first, *second)
        self.strict = strict

    @property
    def parameters(self) -> Hashable:
        return self.strict

    def split(self, items: Sequence[_Item]) -> tuple[Sequence[_Item], Sequence[_Item]]:
        """The two lists, from the scope or from its values."""
        return items[: len(items) // 2], items[len(items) // 2 :]

    def holds(self, values: Sequence[int]) -> bool:
        first, second = map(tuple, self.split(values))
        return first < second if self.strict else first <= second


@final
class Precedence(Constraint):
    """Each of `values` first occurs after the one before it. With `covered`, all occur."""

    def __init__(self, terms: Iterable[Term], values: Iterable[int], covered: bool) -> None:
        self.scope = tuple(terms)
        self.values = tuple(values)
        self.covered = covered

    @property
    def parameters(self) -> Hashable:
        return self.values, self.covered

    def holds(self, values: Sequence[int]) -> bool:
        if self.covered and not set(self.values) <= set(values):
            return False
        return all(
            later not in values or earlier in values[: values.index(later)]
            for earlier, later in pairwise(self.values)
        )


@final
class Cardinality(Constraint):
    """Each of `values` occurs among the operands a number of times that lies in its `occurs`."""

    def __init__(
        self, terms: Iterable[Term], values: Iterable[int], occurs: Iterable[Domain]
    ) -> None:
        self.scope = tuple(terms)
        self.values = tuple(values)
        self.occurs = tuple(occurs)

    @property
    def parameters(self) -> Hashable:
        return self.values, self.occurs

    def holds(self, values: Sequence[int]) -> bool:
        seen = Counter(values)
        return all(seen[v] in allowed for v, allowed in zip(self.values, self.occurs, strict=True))

    def may_hold(self, values: Sequence[int | None]) -> bool:
        seen = Counter(values)
        wanted = dict(zip(self.values, self.occurs, strict=True)).items()
        missing = sum(max(allowed.low - seen[value], 0) for value, allowed in wanted)
        return missing <= seen[None] and all(
            seen[value] <= allowed.high for value, allowed in wanted
        )


@final
class Channel(Constraint):
    """``first[i] = j`` implies ``second[j] = i``, and each of `first` is an index of `second`.

    With lists of one length, they are inverse permutations.
    """

    def __init__(self, first: Sequence[Term], second: Sequence[Term]) -> None:
        self.scope = (*first, *second)
        self.length = len(first)

    @property
    def parameters(self) -> Hashable:
        return self.length

    def split(self, items: Sequence[_Item]) -> tuple[Sequence[_Item], Sequence[_Item]]:
        """The two lists, from the scope or from its values."""
        return items[: self.length], items[self.length :]

    def may_hold(self, values: Sequence[int | None]) -> bool:
        first, second = self.split(values)
        return all(
            j is None or (0 <= j < len(second) and second[j] in (i, None))
            for i, j in enumerate(first)
        )

    def holds(self, values: Sequence[int]) -> bool:
        return self.may_hold(values)


@final
class NoOverlap(Constraint):
    """Any two boxes are apart in some dimension. With `zero_ignored`, flat boxes go anywhere."""

    def __init__(
        self,
        origins: Sequence[Sequence[Term]],
        lengths: Sequence[Sequence[Term]],
        zero_ignored: bool,
    ) -> None:
        self.scope = tuple(
            term
            for box in zip(origins, lengths, strict=True)
            for side in zip(*box, strict=True)
            for term in side
        )
        self.dimensions = len(origins[0]) if origins else 1
        self.zero_ignored = zero_ignored

    @property
    def parameters(self) -> Hashable:
        return self.dimensions, self.zero_ignored

    def split(self, items: Sequence[_Item]) -> list[list[tuple[_Item, _Item]]]:
        """Each box as its (origin, length) per dimension, from the scope or from its values."""
        sides = list(zip(items[::2], items[1::2], strict=True))
        return [sides[at : at + self.dimensions] for at in range(0, len(sides), self.dimensions)]

    def holds(self, values: Sequence[int]) -> bool:
        boxes = self.split(values)
        if self.zero_ignored:
            boxes = [box for box in boxes if all(length for _, length in box)]
        return all(
            any(a + m <= b or b + n <= a for (a, m), (b, n) in zip(one, other, strict=True))
            for one, other in combinations(boxes, 2)
        )


@final
class Cumulative(Constraint):
    """At every time, the total height of the running tasks is in `relation` to the capacity.

    A task runs from its origin up to, but not including, origin plus length. Times when no task
    runs count too, with a total of 0.
    """

    def __init__(
        self,
        origins: Sequence[Term],
        lengths: Sequence[Term],
        heights: Sequence[Term],
        relation: str,
        capacity: Term,
    ) -> None:
        tasks = zip(origins, lengths, heights, strict=True)
        self.scope = (*(term for task in tasks for term in task), capacity)
        self.relation = relation

    @property
    def parameters(self) -> Hashable:
        return self.relation

    def split(self, items: Sequence[_Item]) -> tuple[list[tuple[_Item, _Item, _Item]], _Item]:
        """The (origin, length, height) of each task and the capacity."""
        return list(zip(items[:-1:3], items[1::3], items[2::3], strict=True)), items[-1]

    def holds(self, values: Sequence[int]) -> bool:
        tasks, capacity = self.split(values)
        changes = {time for origin, length, _ in tasks for time in (origin, origin + length)}
        loads = [sum(h for o, n, h in tasks if o <= time < o + n) for time in changes]
        return all(RELATIONS[self.relation](load, capacity) for load in [0, *loads])


@final
class Circuit(Constraint):
    """Operand i is the node after i. Nodes without a self-loop form one cycle of two or more."""

    parameters = None

    def __init__(self, successors: Iterable[Term]) -> None:
        self.scope = tuple(successors)

    def may_hold(self, values: Sequence[int | None]) -> bool:
        known = [value for value in values if value is not None]
        return len(set(known)) == len(known) and all(0 <= node < len(values) for node in known)

    def holds(self, values: Sequence[int]) -> bool:
        visited = [node for node, successor in enumerate(values) if successor != node]
        if not visited or not self.may_hold(values):
            return False
        node, steps = values[visited[0]], 1
        while node != visited[0]:
            node, steps = values[node], steps + 1
        return steps == len(visited)
