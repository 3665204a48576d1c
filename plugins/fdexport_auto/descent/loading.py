"""Clauses into a solver of PySAT, and its solution back."""

from itertools import pairwise
from typing import Any

import numpy as np

from fdexport.plugin import BinaryModel, Context, NumberArray


def add_clauses(solver: Any, formula: BinaryModel, context: Context) -> None:
    add = solver.add_clause
    for block in formula.blocks:
        for chunk in block.chunks():
            context.check_time()
            literals, ends = chunk.literals.tolist(), np.cumsum(chunk.lengths).tolist()
            for start, end in pairwise([0, *ends]):
                add(literals[start:end])


def as_assignment(solver: Any, size: int) -> NumberArray:
    """The truth of the first `size` variables. PySAT leaves out those after the last one used."""
    found = np.array((solver.get_model() or [])[:size], dtype=np.int32)
    assignment = np.zeros(size + 1, dtype=bool)
    assignment[1 : len(found) + 1] = found > 0
    return assignment
