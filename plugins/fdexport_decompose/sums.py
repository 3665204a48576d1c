"""Splits a linear comparison: a long sum into halves, a wide one into digits and a carry."""

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Let

_RADIX = 8
_NARROW_TERM = 64


def split_sum(constraint: n.Compare, let: Let) -> fd.Constraint | None:
    """None if the comparison has three narrow terms at most."""
    total = n.Sum(constraint.scope, [1, -1])
    terms, weights = total.scope, total.coefficients
    if any(term.symbols for term in terms):
        return None
    if total.domain.size > _NARROW_TERM * max(len(terms), 1):
        return _by_digits(total, constraint.relation, let)
    if len(terms) <= 3:
        return None
    middle = len(terms) // 2
    first, second = (
        let(n.Sum(terms[half], weights[half])) for half in (slice(middle), slice(middle, None))
    )
    return n.Compare(constraint.relation, first + second, n.Constant(-total.offset))


def _by_digits(total: n.Sum, relation: str, let: Let) -> fd.Constraint:
    """Compare ``total // radix`` with 0, which takes only the carry of the lowest digits."""
    if relation in ("le", "gt"):
        total, relation = n.Sum([total], [1], -1), {"le": "lt", "gt": "ge"}[relation]
    parts = [weight * term for term, weight in zip(total.scope, total.coefficients, strict=True)]
    ones = [1] * len(parts)
    low = let(n.Sum([part % _RADIX for part in parts], ones, total.offset % _RADIX))
    high = n.Sum([part // _RADIX for part in parts], ones, total.offset // _RADIX) + low // _RADIX
    if relation in ("lt", "ge"):
        return n.Compare(relation, high, n.Constant(0))
    equal = (low % _RADIX == 0) & (high == 0)
    return equal if relation == "eq" else ~equal
