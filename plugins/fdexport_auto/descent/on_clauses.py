"""The search on clauses, where literals limit the cost and the best solution guides CaDiCaL."""

from collections.abc import Iterator
from itertools import chain, cycle, repeat

import numpy as np

from fdexport.plugin import Builder, Context, NumberArray
from fdexport_auto.descent.cadical import Cadical
from fdexport_auto.descent.encoding import Encoded
from fdexport_auto.descent.standing import Standing

_DIVE_TURNS, _FREE_TURNS = 1, 5
_SEEKING_STEPS = 8
_ORDERED_TURNS = 2
_HOPEFUL_TURNS = 5
"""After so many with no better solution, the search is set for a proof."""


class OnClauses(Standing):
    """Each call gives one better solution at most."""

    engine: Cadical

    def __init__(
        self, encoded: Encoded, context: Context, seed: int, guided: bool, steady: bool
    ) -> None:
        """If `guided`, it stays near the best solution. If `steady`, proofs are left to others."""
        super().__init__(encoded)
        self.engine = Cadical(encoded.formula, context, seed, steady)
        self._guided, self._steady = guided, steady
        self._bits: tuple[list[int], int] | None = None
        self._hopeful = self._ordered = True
        self._dear = _dear_literals(encoded)

    def from_nothing(self) -> Iterator[None]:
        """A short dive, in the model's order and low values first, then CaDiCaL's own search.

        That is set for a solution at first, and later for a proof in every other step.
        """
        self.engine.keep_order(True)
        self.solve([], _DIVE_TURNS)
        yield
        self.engine.keep_order(False)
        for seeking in chain(repeat(True, _SEEKING_STEPS), cycle([False, True])):
            self.engine.seek_solutions(seeking or self._steady)
            self.solve([], _FREE_TURNS)
            yield

    def before_step(self, idle_turns: float) -> None:
        # In the model's order the search is greedy, and never guesses at the digits of a sum. That
        # order is lost once conflicts change it, so it is kept for as long as it pays.
        self._ordered &= idle_turns <= _ORDERED_TURNS
        self.engine.keep_order(self._ordered)
        self.engine.seek_solutions(self._steady or (self._guided and idle_turns <= _HOPEFUL_TURNS))

    def solve(self, assumptions: list[int], turns: float) -> bool | None:
        outcome = self.engine.solve(assumptions, turns)
        if outcome:
            self._accept(self.engine.assignment())
        elif outcome is False and not self.engine.core():
            self.lower = self.best
        return outcome

    def solve_within(self, bound: int, turns: float) -> bool | None:
        """Look for a solution that costs at most `bound`, which is `lower` or more."""
        if bound >= self.best - 1:
            return self.solve([], turns)
        guard = self._guard(bound)
        outcome = self.solve([guard], turns)
        if outcome is False:
            self.engine.add([-guard])
            self.raise_lower(bound + 1)
        return outcome

    def change_guidance(self) -> None:
        """Hope brings large gains on some models, and only conflicts on others."""
        self._hopeful = not self._hopeful
        self._guide()

    def _accept(self, assignment: NumberArray) -> None:
        self.assignment, self.best = assignment, self.cost.value(assignment)
        if not self.gap:
            return
        self.engine.add([self._guard(self.best - 1)])
        self._guide()

    def _guide(self) -> None:
        """Stay near the best solution. If hopeful, try each term at its cheapest (Nadel's TORC)."""
        if self._guided and self.assignment is not None:
            phases = self.assignment.copy()
            if self._hopeful:
                phases[np.abs(self._dear)] = self._dear < 0
            self.engine.prefer(phases)

    def _guard(self, bound: int) -> int:
        """A literal under which the cost is at most `bound`."""
        cost = self.cost
        if cost.encoding == "order":
            rungs = np.cumsum(cost.weights)
            return -int(cost.literals[np.count_nonzero(rungs <= bound - cost.offset)])
        builder = Builder(self.engine.size)
        bits, offset = self._bits = self._bits or builder.binary_sum(cost)
        guard = builder.new()
        builder.bits_at_most(bits, bound - offset, guard)
        self.engine.load(builder.build())
        return guard


def _dear_literals(encoded: Encoded) -> NumberArray:
    """The literals that make a term of the cost larger."""
    parts = [np.empty(0, dtype=np.int32)]
    for variable, coefficient in encoded.terms.items():
        readout = encoded.readout(variable)
        if readout.encoding == "value" and len(readout.literals):
            cheapest = readout.weights.min() if coefficient > 0 else readout.weights.max()
            dear = readout.weights != cheapest
        else:
            dear = (readout.weights > 0) == (coefficient > 0)
        parts.append(np.where(dear, readout.literals, -readout.literals))
    return np.concatenate(parts)
