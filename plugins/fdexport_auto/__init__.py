"""The ``auto`` solver: counts and enumerates with ``diagram`` or ``pysat``, whichever is quicker.

The first wins where solutions are many, the second where they are few and hard to find. To
optimise, it races ``pysat`` and ``rc2``.
"""

from collections.abc import Iterator

import fdexport as fd
from fdexport.plugin import Context, Option, Problem, Solver, hookimpl


def _solve(problem: Problem, context: Context) -> Iterator[list[int]]:
    from fdexport_auto.solver import solve

    return solve(problem, context)


def _count(problem: Problem, context: Context) -> int:
    from fdexport_auto.solver import count

    return count(problem.form, context)


@hookimpl
def fdexport_solvers() -> list[Solver]:
    options = [
        Option("effort", 10**9, "Most states that 'diagram' may expect, to be the favourite."),
        Option("head_start", 0.5, "Seconds that the favourite counts alone."),
        Option("memory", 2**26, "Bytes of solutions to remember, so that the other can take over."),
    ]
    return [
        Solver(
            "auto",
            "Races the built-in solvers to count, enumerate or optimise.",
            _solve,
            takes=fd.Model,
            goals=("satisfy", "optimize", "enumerate"),
            count=_count,
            options=options,
        )
    ]
