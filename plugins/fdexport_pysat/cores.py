"""Optimises from below with RC2, which raises a lower bound by unsatisfiable cores.

It proves the optima of long weighted sums far sooner than bounding does, but its first solution
is also its last.
"""

from collections.abc import Iterator

import numpy as np

from fdexport.plugin import BinaryModel, Context, NumberArray, Problem
from fdexport_pysat import search


def solve(problem: Problem, context: Context) -> Iterator[NumberArray]:
    """See `Solver`."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    binary: BinaryModel = problem.form
    cost = binary.objective and binary.objective.over_variables()
    if not cost or not len(cost.literals) or not all(b.lengths.all() for b in binary.blocks):
        yield from search.solve(Problem(binary, "satisfy"), context)
        return
    formula = WCNF()
    formula.hard = list(search.clauses(binary, context))
    for variable, weight in zip(cost.literals.tolist(), cost.weights.tolist(), strict=True):
        formula.append([variable if (weight > 0) == binary.maximize else -variable], abs(weight))
    formula.nv = binary.size
    method = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with method(formula, solver="glucose4", adapt=True, exhaust=True, minz=True) as maxsat:
        found = maxsat.compute()
    if found is not None:
        assignment = np.zeros(binary.size + 1, dtype=bool)
        assignment[[literal for literal in found if 0 < literal <= binary.size]] = True
        yield assignment
