"""The diagram of a linear comparison. A state is the sum so far, or "already satisfied"."""

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Diagram, NumberArray, check_budget, exact_array, grid_size, tabulate


def sum_diagram(constraint: n.Compare | n.Member, budget: int) -> n.Mdd | None:
    """None unless the constraint bounds a sum of terms that each depend on one variable."""
    total = n.Sum(constraint.scope, [1, -1][: len(constraint.scope)])
    if any(len(term.variables) > 1 or term.partial for term in total.scope):
        return None
    shares: dict[fd.Variable, dict[fd.Term, int]] = {}
    offset = total.offset
    for term, coefficient in zip(total.scope, total.coefficients, strict=True):
        if term.variables:
            shares.setdefault(term.variables[0], {})[term] = coefficient
        else:
            offset += coefficient * (term.evaluate({}) or 0)
    check_budget(sum(grid_size([variable]) for variable in shares), budget)
    gains = [tabulate(n.Sum(own, own.values()), [v])[0] for v, own in shares.items()]
    satisfied = abs(offset) + sum(int(abs(gain).max()) for gain in gains) + 1
    gains = [exact_array(gain, 2 * satisfied) for gain in gains]
    allowed = _allowed(constraint, satisfied)
    ends = [end for low, high in allowed.intervals for end in (low, high + 1)]
    borders = exact_array(ends, 2 * satisfied)
    least, most = [0], [0]
    for gain in reversed(gains):
        least.append(least[-1] + int(gain.min()))
        most.append(most[-1] + int(gain.max()))

    def step(depth: int, sums: NumberArray) -> tuple[NumberArray, NumberArray]:
        reached, left = sums[:, None] + gains[depth], len(gains) - depth - 1
        # Borders alternate between entering and leaving the allowed totals.
        low, high = (
            np.searchsorted(borders, reached + end[left], "right") for end in (least, most)
        )
        sure = (sums == satisfied)[:, None] | ((low == high) & (low % 2 == 1))
        reached[sure] = satisfied
        return reached, sure | (low != high)

    diagram = Diagram.from_arrays(
        [variable.domain.values for variable in shares],
        exact_array([offset], 2 * satisfied),
        step,
        lambda sums: (sums == satisfied) | allowed.mask(sums),
        budget,
    )
    return n.Mdd(shares, diagram)


def _allowed(constraint: n.Compare | n.Member, reach: int) -> fd.Domain:
    if isinstance(constraint, n.Member):
        return constraint.values & fd.Domain.span(-reach, reach)
    holds = n.RELATIONS[constraint.relation]
    return fd.Domain(part for part in [(-reach, -1), (0, 0), (1, reach)] if holds(part[1], 0))
