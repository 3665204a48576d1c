"""What ``function(operands) == result`` says, in simpler constraints."""

from itertools import product

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Let, domain_union

_FEW_CASES = 64


def definition(term: fd.Term, result: fd.Term, let: Let, limits: fd.Limits) -> fd.Constraint | None:
    """A constraint equivalent to ``term == result``, or None."""
    operands = term.scope
    match term:
        case n.Absolute():
            return n.Maximum(operands[0], -operands[0]) == result
        case n.Maximum():
            return fd.all_of(
                [a <= result for a in operands], fd.any_of(a >= result for a in operands)
            )
        case n.Minimum():
            return fd.all_of(
                [a >= result for a in operands], fd.any_of(a <= result for a in operands)
            )
        case n.Element():
            return _element(term, result)
        case n.NValues():
            return _n_values(term, limits) == result
        case n.Product():
            return _product(term, result, let)
        case n.Quotient():
            return _quotient(term, result)
        case n.Remainder():
            dividend, divisor = operands
            return dividend - divisor * n.Quotient(dividend, divisor, term.floor) == result
        case n.Power():
            return _power(operands[0], operands[1], result, let)
    return None


def _element(term: n.Element, result: fd.Term) -> fd.Constraint:
    cases = []
    for position, cell in zip(product(*map(range, term.shape)), term.cells, strict=True):
        pairs = list(zip(term.indices, position, strict=True))
        if all(at in index.domain for index, at in pairs):
            cases.append(
                n.Or([*(index != at for index, at in pairs), n.Compare("eq", cell, result)])
            )
    return n.And(cases)


def _n_values(term: n.NValues, limits: fd.Limits) -> fd.Term:
    operands, ignored = term.scope, fd.Domain.of(term.ignored)
    values = domain_union(operand.domain for operand in operands) - ignored
    limits.check("encoding", 10 * len(operands) * min(values.size, 4 * len(operands)))
    counted: list[fd.Constraint]
    if values.size <= 4 * len(operands):
        counted = [
            n.Or(n.Compare("eq", a, n.Constant(v)) for a in operands if v in a.domain)
            for v in values
        ]
    else:
        counted = [
            n.And([~n.Member(a, ignored), *(n.Compare("ne", a, b) for b in operands[:at])])
            for at, a in enumerate(operands)
        ]
    return n.Sum(counted, [1] * len(counted))


def _product(term: n.Product, result: fd.Term, let: Let) -> fd.Constraint | None:
    if len(term.scope) > 2:
        return n.Product(let(n.Product(*term.scope[:-1])), term.scope[-1]) == result
    few, other = sorted(term.scope, key=lambda operand: operand.domain.size)
    if few.domain.size > _FEW_CASES:
        return None
    return n.And((few != value) | (value * other == result) for value in few.domain)


def _quotient(term: n.Quotient, result: fd.Term) -> fd.Constraint:
    dividend, divisor = term.scope
    rest = dividend - result * divisor
    if divisor.domain.low > 0 and (term.floor or dividend.domain.low >= 0):
        return (rest >= 0) & (rest < divisor)
    signed = divisor if term.floor else dividend
    return fd.all_of(
        abs(rest) < abs(divisor), (signed < 0) | (rest >= 0), (signed > 0) | (rest <= 0)
    )


def _power(base: fd.Term, exponent: fd.Term, result: fd.Term, let: Let) -> fd.Constraint:
    if base.domain.magnitude <= 1:
        # The exponent may be huge here, but only its parity matters.
        positive = fd.if_then_else(exponent % 2 == 1, base, base * base)
        return fd.if_then_else(exponent == 0, 1, positive) == result
    if exponent.domain.size > 1:
        return n.And((exponent != value) | (base**value == result) for value in exponent.domain)
    value = exponent.domain.low
    if value < 2:
        return n.Compare("eq", base if value else n.Constant(1), result)
    root = base if value < 4 else let(base ** (value // 2))
    return (root * root * base if value % 2 else root * root) == result
