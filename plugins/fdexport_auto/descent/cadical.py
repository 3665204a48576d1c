"""CaDiCaL under conflict budgets, with a clock that counts its work and so repeats exactly."""

import os
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fdexport.plugin import BinaryModel, Context, NumberArray

_SHORTEST_TURN = 200_000
_LONGEST_TURN_IN_PLACE = 1_000_000
"""Without fork nobody can kill the search, so it has to come back and look at the time."""
_TURNS_SO_FAR = 10
_FEWEST_CONFLICTS, _ENOUGH_CONFLICTS = 30, 250
"""Where conflicts are slow, a turn is still long enough for the solver to get somewhere."""
_EFFORT_PER_CONFLICT = 60
_EFFORT_PER_CALL = 2000


class Cadical:
    """One incremental SAT solver. Effort is measured in propagations, some millions a second."""

    def __init__(self, formula: BinaryModel, context: Context, seed: int, steady: bool) -> None:
        """A `steady` engine seldom restarts, which suits formulas that have solutions."""
        from pysat.solvers import Cadical300

        self._solver = Cadical300()
        self._context = context
        # Its opening simplification heeds no budget, and takes many seconds on a large formula.
        self._solver.configure({"seed": seed % 2**30, "lucky": 0, "preprocesslight": 0})
        # These look for the equal gates of circuits, in passes over the formula that seldom pay.
        self._solver.configure({"congruence": 0, "sweep": 0, "inprobeint": 200})
        # The search begins with the first variables, and makes them false.
        self._solver.configure({"reverse": 1, "phase": 0, "stabilizeonly": int(steady)})
        self.size = self._reported = formula.size
        self.effort = 0
        self._overhead = 0
        self._effort_per_conflict = 1000.0
        self._conflicts = 0
        self._phases = np.zeros(formula.size + 1, dtype=np.int8)
        self.load(formula)

    def keep_order(self, keep: bool) -> None:
        """Whether to branch on the variables in their present order, or follow the conflicts."""
        self._solver.configure({"bump": int(not keep)})

    def seek_solutions(self, seek: bool) -> None:
        """Whether to restart seldom and never simplify, which favours solutions over proofs."""
        self._solver.configure({"stabilizeonly": int(seek), "inprocessing": int(not seek)})

    def load(self, formula: BinaryModel) -> None:
        """Add all its clauses."""
        self.size = max(self.size, formula.size)
        add = self._solver.add_clause
        for block in formula.blocks:
            for chunk in block.chunks():
                self._context.check_time()
                literals, ends = chunk.literals.tolist(), np.cumsum(chunk.lengths).tolist()
                for start, end in pairwise([0, *ends]):
                    add(literals[start:end])

    def add(self, *clauses: list[int]) -> None:
        for clause in clauses:
            self._solver.add_clause(clause)
        self._overhead += 10 * len(clauses)

    def new(self) -> int:
        self.size += 1
        return self.size

    def prefer(self, assignment: NumberArray) -> None:
        """From now on, try these values first. CaDiCaL cannot be told to forget them."""
        phases = np.where(assignment, np.int8(1), np.int8(-1))
        changed = np.flatnonzero(phases[1:] != self._phases[1:]) + 1
        self._solver.set_phases((changed * phases[changed]).tolist())
        self._phases = phases

    @property
    def turn(self) -> int:
        """The effort of a full turn. It grows, as each call restarts CaDiCaL's own schedules."""
        turn = max(_SHORTEST_TURN, self.effort // _TURNS_SO_FAR)
        return turn if hasattr(os, "fork") else min(turn, _LONGEST_TURN_IN_PLACE)

    def solve(self, assumptions: Sequence[int], turns: float) -> bool | None:
        """Whether the assumptions can hold, or None if so many turns did not tell."""
        import pysolvers

        self._context.check_time()
        budget = int(turns * self.turn / self._effort_per_conflict)
        least = max(min(int(4 * turns * _ENOUGH_CONFLICTS), _ENOUGH_CONFLICTS), _FEWEST_CONFLICTS)
        self._solver.conf_budget(max(budget, least))
        try:
            outcome: bool | None = self._solver.solve_limited(assumptions)
        except pysolvers.error:
            raise KeyboardInterrupt from None
        self._overhead += _EFFORT_PER_CALL + 2 * len(assumptions) + self.size // 8
        self._overhead += self.size if outcome else 0
        counts, before = self._solver.accum_stats(), self.effort
        conflicts, self._conflicts = counts["conflicts"] - self._conflicts, counts["conflicts"]
        self.effort = counts["propagations"] + _EFFORT_PER_CONFLICT * self._conflicts
        self.effort += self._overhead
        if outcome is None:
            latest = (self.effort - before) / max(conflicts, 1)
            self._effort_per_conflict = (self._effort_per_conflict + latest) / 2
        return outcome

    def assignment(self) -> NumberArray:
        """The solution just found, on the variables of the first formula."""
        found = np.array((self._solver.get_model() or [])[: self._reported], dtype=np.int32)
        assignment = np.zeros(self._reported + 1, dtype=bool)
        assignment[1 : len(found) + 1] = found > 0
        return assignment

    def core(self) -> list[int]:
        """The assumptions behind the refutation just found. None at all: there is no solution."""
        return self._solver.get_core() or []
