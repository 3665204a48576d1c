"""The default solver, ``auto``, and its main member, ``descent``.

To count and enumerate, ``auto`` races ``diagram``, which wins where solutions are many, and
``pysat``, which wins where they are few and hard to find. For one solution or a best one it runs a
portfolio: ``descent``, with other plugins' solvers as guests.
"""

from collections.abc import Iterator

import fdexport as fd
from fdexport.plugin import Context, Option, Problem, Solver, hookimpl


def _solve(problem: Problem, context: Context) -> Iterator[list[int]]:
    from fdexport_auto.solver import solve

    return solve(problem, context)


def _descend(problem: Problem, context: Context) -> Iterator[list[int]]:
    from fdexport_auto.solver import descend

    return descend(problem, context)


def _count(problem: Problem, context: Context) -> int:
    from fdexport_auto.solver import count

    return count(problem.form, context)


@hookimpl
def fdexport_solvers() -> list[Solver]:
    options = [
        Option("effort", 10**9, "Most states that 'diagram' may expect, to count first."),
        Option("head_start", 0.5, "Seconds for which the first solver runs alone."),
        Option("memory", 2**26, "Bytes of solutions to remember, so that the other can take over."),
        Option("guests", "highs", "Solvers that run beside 'descent', separated by commas."),
    ]
    descent_options = [
        Option("members", "above,neighbourhoods,cores", "Those that take turns to optimise."),
        Option("engines", "cadical,clasp", "The solvers that they may work on."),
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
        ),
        Solver(
            "descent",
            "Improves from above, in neighbourhoods and by cores, on a warm CaDiCaL or clasp.",
            _descend,
            takes=fd.Model,
            goals=("satisfy", "optimize"),
            options=descent_options,
        ),
    ]
