"""Constraints given by listing or recognising their tuples: tables, automata and functions."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, final

import numpy as np

from fdexport._arrays import NumberArray
from fdexport._errors import Error, InputError
from fdexport._lazy import lazy
from fdexport._model.terms import Constraint, Term, shown_value

STAR = int(np.iinfo(np.int64).min)
"""In a table's row, the entry that matches every value."""


class Tuples:
    """The rows of a table as an int64 matrix, which many constraints may share."""

    def __init__(self, rows: NumberArray) -> None:
        self.key = (rows.shape, np.ascontiguousarray(rows, dtype=np.int64).tobytes())
        self.rows: NumberArray = np.frombuffer(self.key[1], dtype=np.int64).reshape(rows.shape)

    def matches(self, values: Sequence[int | None]) -> bool:
        """Whether some row agrees with `values`, in which None agrees with everything."""
        rows = self.rows
        for column, value in enumerate(values):
            if value is not None:
                entries = rows[:, column]
                rows = rows[(entries == STAR) | (entries == value if abs(value) < 2**63 else False)]
        return len(rows) > 0

    def __contains__(self, values: Sequence[int]) -> bool:
        return self.matches(values) if self._plain is None else tuple(values) in self._plain

    @lazy
    def _plain(self) -> set[tuple[int, ...]] | None:
        if len(self.rows) > 10_000 or (self.rows == STAR).any():
            return None
        return set(map(tuple, self.rows.tolist()))


@final
class Table(Constraint):
    """The operands match one of the rows (supports), or none of them (conflicts)."""

    def __init__(self, terms: Iterable[Term], tuples: Tuples, supports: bool = True) -> None:
        self.scope = tuple(terms)
        self.tuples = tuples
        self.supports = supports

    @property
    def parameters(self) -> Hashable:
        return self.tuples.key, self.supports

    def holds(self, values: Sequence[int]) -> bool:
        return (values in self.tuples) == self.supports

    def may_hold(self, values: Sequence[int | None]) -> bool:
        return not self.supports or self.tuples.matches(values)


class Automaton:
    """A finite automaton, deterministic or not. States are renumbered from 0, the start."""

    def __init__(
        self,
        transitions: Iterable[tuple[Hashable, int, Hashable]],
        start: Hashable,
        finals: Iterable[Hashable],
    ) -> None:
        numbers: dict[Hashable, int] = {start: 0}

        def number(state: Hashable) -> int:
            return numbers.setdefault(state, len(numbers))

        self.transitions = tuple(
            dict.fromkeys((number(a), v, number(b)) for a, v, b in transitions)
        )
        self.finals = frozenset(map(number, finals))
        self.size = len(numbers)
        self.key = (frozenset(self.transitions), self.finals)

    @lazy
    def _targets(self) -> dict[tuple[int, int | None], set[int]]:
        targets: dict[tuple[int, int | None], set[int]] = {}
        for source, value, target in self.transitions:
            targets.setdefault((source, value), set()).add(target)
            targets.setdefault((source, None), set()).add(target)
        return targets

    def step(self, states: Iterable[int], value: int | None) -> frozenset[int]:
        """The states reached from `states` by `value`, or by any value for None."""
        return frozenset(t for state in states for t in self._targets.get((state, value), ()))


@final
class Regular(Constraint):
    """The automaton accepts the operands' values, read in order."""

    def __init__(self, terms: Iterable[Term], automaton: Automaton) -> None:
        self.scope = tuple(terms)
        self.automaton = automaton

    @property
    def parameters(self) -> Hashable:
        return self.automaton.key

    def may_hold(self, values: Sequence[int | None]) -> bool:
        states = frozenset([0])
        for value in values:
            states = self.automaton.step(states, value)
        return not states.isdisjoint(self.automaton.finals)

    def holds(self, values: Sequence[int]) -> bool:
        return self.may_hold(values)


@final
class Predicate(Constraint):
    """A Python function, called with one argument per operand, returns true."""

    def __init__(self, terms: Iterable[Term], function: Callable[..., Any]) -> None:
        self.scope = tuple(terms)
        self.function = function
        # The function sees names even after a transform has replaced a symbolic operand.
        self._named = {at: term for at, term in enumerate(self.scope) if term.symbols}

    @property
    def parameters(self) -> Hashable:
        return (self.function if isinstance(self.function, Hashable) else self), *self._named

    def holds(self, values: Sequence[int]) -> bool:
        arguments: list[int | str] = list(values)
        for at, term in self._named.items():
            arguments[at] = shown_value(term, values[at])
        try:
            return bool(self.function(*arguments))
        except Error:
            raise
        except Exception as error:
            code = getattr(self.function, "__code__", None)
            raise InputError(
                f"the predicate raised {type(error).__name__} for {tuple(arguments)}: {error}",
                "It must take one argument per operand and answer for all their values.",
                f"{code.co_filename}:{code.co_firstlineno}" if code else "",
            ) from error
