"""Removes values that no solution uses, before literals are spent on them.

Cheap rules run to a fixed point or a work limit: unary constraints, fixed values in an
all-different, the factors of a fixed product, and the bounds of linear comparisons. Constraints are
all kept, so a rule that would empty a domain is skipped: the encoding finds the contradiction.
"""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Context, tabulate

_Domains = dict[fd.Variable, fd.Domain]
_Rule = Callable[[_Domains], Iterable[tuple[fd.Variable, fd.Domain]]]

_MOST_TABULATED = 100_000
_VISITS_PER_RULE = 30


def narrowed(
    constraints: list[fd.Constraint], variables: list[fd.Variable], context: Context
) -> _Domains:
    """The smaller domains of those variables that have one."""
    domains = {variable: variable.domain for variable in variables}
    rules: list[_Rule] = []
    watching: dict[fd.Variable, list[int]] = {}
    for constraint in context.track(constraints):
        if len(constraint.variables) == 1 and (allowed := _unary(constraint)) is not None:
            variable = constraint.variables[0]
            domains[variable] = (domains[variable] & allowed) or domains[variable]
        elif (rule := _rule(constraint)) is not None:
            for variable in constraint.variables:
                watching.setdefault(variable, []).append(len(rules))
            rules.append(rule)
    queue, queued = deque(range(len(rules))), set(range(len(rules)))
    for _ in range(_VISITS_PER_RULE * len(rules)):
        if not queue:
            break
        context.check_time()
        queued.remove(number := queue.popleft())
        for variable, domain in rules[number](domains):
            if 0 < domain.size < domains[variable].size:
                domains[variable] = domain
                queue += (fresh := [other for other in watching[variable] if other not in queued])
                queued.update(fresh)
    return {v: domain for v, domain in domains.items() if domain.size < v.domain.size}


def _unary(constraint: fd.Constraint) -> fd.Domain | None:
    variable = constraint.variables[0]
    if constraint.scope[0] is variable:
        if type(constraint) is n.Member:
            return constraint.values
        if type(constraint) is n.Compare and type(other := constraint.scope[1]) is n.Constant:
            value, holds = other.value, n.RELATIONS[constraint.relation]
            sides = {
                -1: (variable.domain.low, value - 1),
                0: (value, value),
                1: (value + 1, variable.domain.high),
            }
            return fd.Domain(side for sign, side in sides.items() if holds(sign, 0))
    if variable.domain.size > _MOST_TABULATED or not variable.domain.listable:
        return None
    return fd.Domain.of(variable.domain.values[tabulate(constraint, [variable])[0] != 0])


def _rule(constraint: fd.Constraint) -> _Rule | None:
    if type(constraint) is n.AllDifferent:
        plain = [term for term in constraint.scope if type(term) is fd.Variable]
        return partial(_without_fixed, plain, constraint.ignored)
    if type(constraint) is not n.Compare or constraint.relation == "ne":
        return None
    for product, value in (constraint.scope, constraint.scope[::-1]):
        if constraint.relation == "eq" and type(product) is n.Product and type(value) is n.Constant:
            return partial(_divisors, product.scope, value.value)
    sign = -1 if constraint.relation in ("gt", "ge") else 1
    total = n.Sum(constraint.scope, [sign, -sign], constraint.relation in ("lt", "gt"))
    return partial(_within_bounds, total, constraint.relation == "eq")


def _without_fixed(
    variables: list[fd.Variable], ignored: frozenset[int], domains: _Domains
) -> Iterable[tuple[fd.Variable, fd.Domain]]:
    taken = fd.Domain.of({domains[v].low for v in variables if domains[v].size == 1} - ignored)
    if taken:
        left = {domain: domain - taken for domain in {domains[v] for v in variables}}
        yield from [(variable, left[domains[variable]]) for variable in variables]


def _divisors(
    factors: Iterable[fd.Term], product: int, domains: _Domains
) -> Iterable[tuple[fd.Variable, fd.Domain]]:
    for factor in factors:
        if type(factor) is fd.Variable and domains[factor].listable and 0 < abs(product) < 2**62:
            values = (domains[factor] - fd.Domain.span(0, 0)).values
            yield factor, fd.Domain.of(values[product % values == 0])


def _within_bounds(
    total: n.Sum, equal: bool, domains: _Domains
) -> Iterable[tuple[fd.Variable, fd.Domain]]:
    """For ``total <= 0``, and with `equal` for ``total >= 0`` too."""
    own = [domains[term] if type(term) is fd.Variable else term.domain for term in total.scope]
    terms = list(zip(total.scope, total.coefficients, own, strict=True))
    for sign in (1, -1) if equal else (1,):
        slack = -sign * total.offset - sum(
            min(sign * c * d.low, sign * c * d.high) for _, c, d in terms
        )
        for term, coefficient, domain in terms:
            if type(term) is fd.Variable and 0 <= slack < abs(coefficient) * (
                domain.high - domain.low
            ):
                room = slack // abs(coefficient)
                start = domain.low if sign * coefficient > 0 else domain.high - room
                yield term, domains[term] & fd.Domain.span(start, start + room)
