"""Kissat, which can be asked only once, and so gets a new encoding for each question.

With the bound on the cost as a constraint, presolving narrows the domains. That formula may be far
smaller than the one which has to admit any cost, and nothing steers Kissat to the last solution.
"""

from collections.abc import Iterator

from fdexport.plugin import BinaryModel, Context, NumberArray
from fdexport_auto.descent.encoding import Presolved
from fdexport_auto.descent.loading import add_clauses, as_assignment
from fdexport_auto.news import News, Noticeboard

KISSAT = "kissat"
_WINS_BEFORE_LEAPING = 3
"""Asking for much better ends a long descent soon, but near the optimum it wastes a proof."""


def afresh(presolved: Presolved, board: Noticeboard, context: Context) -> Iterator[News]:
    """Ever better solutions than the best at its start. It cannot be interrupted, only killed."""
    best, wins, leap = board.cost, 0, 0
    while True:
        limit = None if best is None else best - leap
        formula = presolved.cheaper_than(limit, context)
        if (assignment := _solve(formula, context)) is None:
            if limit is not None:
                yield News(KISSAT, limit)
            if not leap:
                return
            wins = leap = 0
            continue
        values = formula.decode(assignment)
        cost, wins = presolved.cost(values), wins + 1
        yield News(KISSAT, cost, values[: len(presolved.model.declared)])
        if presolved.model.objective is None:
            return
        if best is not None and wins >= _WINS_BEFORE_LEAPING:
            leap = 2 * (best - cost)
        best = cost


def _solve(formula: BinaryModel, context: Context) -> NumberArray | None:
    from pysat.solvers import Kissat404

    with Kissat404() as solver:
        add_clauses(solver, formula, context)
        return as_assignment(solver, formula.size) if solver.solve() else None
