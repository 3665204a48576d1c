"""The search on pseudo-Boolean rows, where clasp itself bounds the cost."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fdexport.plugin import Context
from fdexport_auto.descent.clasp import Clasp
from fdexport_auto.descent.encoding import Encoded
from fdexport_auto.descent.standing import Standing

_FEWEST_CONFLICTS = 100


class OnRows(Standing):
    """Each call goes on from solution to better solution for as long as its budget lasts."""

    engine: Clasp

    def __init__(self, encoded: Encoded, context: Context, seed: int, scratch: str) -> None:
        super().__init__(encoded)
        # With opposite literals cancelled, the cost may be a constant, which clasp does not bound.
        cost = self.cost.over_variables()
        self.raise_lower(cost.offset + int(cost.weights[cost.weights < 0].sum()))
        readouts = (encoded.readout(variable).literals for variable in encoded.model.declared)
        read = np.unique(np.abs(np.concatenate([np.empty(0, np.int32), *readouts])))
        program = Path(scratch, "rows.aspif")
        self.engine = Clasp(encoded.formula, cost, read, context, seed, program)

    def solve(self, assumptions: list[int], turns: float) -> bool | None:
        conflicts = max(int(turns * self.engine.turn), _FEWEST_CONFLICTS)
        outcome = self.engine.minimise(assumptions, self.best, conflicts)
        if outcome.cost is not None:
            self.best, self.assignment = outcome.cost, outcome.assignment
        if outcome.exhausted and not assumptions:
            self.lower = self.best
        if outcome.cost is not None:
            return True
        return False if outcome.exhausted else None

    def from_nothing(self) -> Iterator[None]:
        while True:
            self.solve([], 1)
            yield
