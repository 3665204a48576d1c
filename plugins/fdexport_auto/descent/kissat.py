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


def afresh(presolved: Presolved, board: Noticeboard, context: Context) -> Iterator[News]:
    """Ever better solutions than the best at its start. It cannot be interrupted, only killed."""
    best = board.cost
    while True:
        formula = presolved.cheaper_than(best, context)
        if (assignment := _solve(formula, context)) is None:
            break
        values = formula.decode(assignment)
        best = presolved.cost(values)
        yield News(KISSAT, best, values[: len(presolved.model.declared)])
        if presolved.model.objective is None:
            break
    if best is not None:
        yield News(KISSAT, best)


def _solve(formula: BinaryModel, context: Context) -> NumberArray | None:
    from pysat.solvers import Kissat404

    with Kissat404() as solver:
        add_clauses(solver, formula, context)
        return as_assignment(solver, formula.size) if solver.solve() else None
