"""A generator for each of the DSL's constraints, by its registered name, with all its variants."""

import operator
from collections.abc import Callable
from typing import Any

import fdexport as fd
from fdexport._arrays import SAFE_INTEGER
from fdexport.testing._operands import SIGNS, Operands, is_wide

_ORDERS = ("<=", "<", ">=", ">")


def _intension(o: Operands, depth: int = 2) -> fd.Constraint:
    if depth == 0 or not o.one_in(3):
        return o.test() if o.one_in(5) else o.compared(o.term(max(depth, 1)))
    joins: list[Callable[[Any, Any], fd.Constraint]] = [operator.or_, operator.and_, operator.xor]
    joins += [operator.eq, operator.ne, operator.le, fd.Term.implies, lambda a, b: ~a | ~b]
    join, result = o.pick(joins), _intension(o, depth - 1)
    for _ in range(o.integer(1, 2)):
        result = join(result, _intension(o, 0))
    return result


def _predicate(o: Operands) -> fd.Constraint:
    scope = o.few_valued(_mixed(o))
    rows = {tuple(o.pick(o.values(term)) for term in scope) for _ in range(o.integer(1, 6))}
    wanted = not o.one_in(2)
    return fd.predicate(scope, lambda *row: (row in rows) == wanted)


def _mixed(o: Operands) -> list[Any]:
    terms = [term for term in o.comparable(o.integer(1, 2))[0] if not isinstance(term, str)]
    return terms + o.operands(o.integer(0, 1))


def _extension(o: Operands) -> fd.Constraint:
    scope, starred = _mixed(o), o.one_in(2)
    columns = [_listable(o.values(term)) + ["*", "*"] * starred for term in scope]
    rows = o.some(lambda: [o.pick(column) for column in columns], 0, 7)
    return fd.table(scope, conflicts=rows) if o.one_in(2) else fd.table(scope, rows)


def _listable(values: list[Any]) -> list[Any]:
    """Tables and automata refuse entries from 2^62 on."""
    return [v for v in values if isinstance(v, str) or abs(v) < SAFE_INTEGER] or [0]


def _regular(o: Operands) -> fd.Constraint:
    terms, values = o.comparable()
    if terms and o.one_in(3):
        if any(map(is_wide, terms)):
            terms, values = o.few_valued(terms), [0, 1, 2]
        return fd.regular(terms, " ".join(o.some(lambda: _pattern(o, values), 1, 3)))
    states = range(o.integer(2, 3))
    edges = [
        (state, value, o.pick(states))
        for state in states
        for value in _listable(values)[:6]
        for _ in range(o.pick((1, 1, 1, 0, 2)))
    ]
    return fd.regular(terms, edges, start=0, final=o.subset(states, 1, 2))


def _pattern(o: Operands, values: list[Any]) -> str:
    # A value outside the domains, such as -1 among digits, would be read in another way.
    a, b = (str(o.pick([v for v in values if v not in (-1, 10)] or [0])) for _ in range(2))
    atom = o.pick((".", a, f"[{a} {b}]", f"[^{a}]", f"({a} | . {b})"))
    return atom + o.pick(("*", "", "+", "?", "{1,2}"))


def _mdd(o: Operands) -> fd.Constraint:
    terms, values = o.comparable(o.integer(1, 3))
    edges, layer, values = [], ["n0_0"], _listable(values)
    for depth in range(1, len(terms) + 1):
        below = [f"n{depth}_{n}" for n in range(1 if depth == len(terms) else 2)]
        leaving = [(node, v, o.pick(below)) for node in layer for v in o.subset(values, 2, 4)]
        edges += leaving
        layer = list(dict.fromkeys(target for _, _, target in leaving))
    return fd.mdd(terms, edges)


def _all_different(o: Operands) -> fd.Constraint:
    if o.one_in(4):
        lists = o.some(lambda: o.operands(2), 2, 3)
        return fd.all_different_lists(
            lists, o.some(lambda: (o.integer(0, 1), o.integer(0, 1)), 0, 1)
        )
    if o.one_in(6):
        return fd.all_different(o.some(lambda: o.term(1), 2, 3))
    terms, values = o.comparable()
    return fd.all_different(terms, ignore=o.subset(values, 1, 2) if o.one_in(3) else ())


def _ordered(o: Operands) -> fd.Constraint:
    terms = o.operands(o.length(3))
    lengths = o.amounts(len(terms[1:]), -1) if o.one_in(2) else None
    return fd.ordered(terms, o.pick(_ORDERS), lengths)


def _lex(o: Operands) -> fd.Constraint:
    length = o.length(3)
    return fd.lex(o.some(lambda: o.operands(length), 2, 3), o.pick(_ORDERS))


def _precedence(o: Operands) -> fd.Constraint:
    terms, values = o.comparable()
    if o.one_in(4):
        return fd.precedence(o.few_valued(terms), None, o.one_in(3))
    return fd.precedence(terms, o.subset(values, 2, 3), o.one_in(3))


def _sum(o: Operands) -> fd.Term:
    terms = o.operands(o.length(5))
    if o.one_in(4):
        return fd.scalar([o.test() for _ in terms], [o.coefficient() for _ in terms])
    return fd.scalar(terms, [o.operand() if o.one_in(8) else o.coefficient() for _ in terms])


def _count(o: Operands) -> fd.Term:
    terms, values = o.comparable(o.length(5))
    if len(terms) > 2 and o.one_in(4):
        return fd.occurrences(terms[1:], [terms[0], *o.subset(values, 0, 1)])
    return fd.occurrences(terms, o.subset(values, 1, 2))


def _n_values(o: Operands) -> fd.Term:
    terms, values = o.comparable()
    return fd.n_values(terms, o.subset(values, 0, 1))


def _cardinality(o: Operands) -> fd.Constraint:
    terms, values = o.comparable(o.length(5))
    counted = o.some(lambda: o.pick(terms if terms and o.one_in(6) else values))
    ranges = (range(2), 1, range(1, 3), 0, 2, [0, 2], range(2, 9))
    occurs = [o.operand() if o.one_in(5) else o.pick(ranges) for _ in counted]
    return fd.cardinality(terms, counted, occurs, closed=o.one_in(4))


def _element(o: Operands) -> fd.Constraint:
    if o.one_in(3):
        width = o.integer(1, 3)
        cells = o.some(lambda: o.amounts(width), 1, 3)
        return o.compared(fd.element(cells, o.operand(), o.operand()))
    terms, values = o.comparable(o.integer(1, 4))
    if getattr(terms[0], "symbols", None):
        named = [term for term in terms if not isinstance(term, str)]
        return fd.element(named, o.operand()) == o.pick([*values, *named])
    return o.compared(fd.element(o.amounts(4, -2) if o.one_in(3) else terms, o.operand()))


def _channel(o: Operands) -> fd.Constraint:
    length = o.integer(1, 3)
    return o.one_of(
        [
            lambda: fd.channel(o.operands(length + 1)),
            lambda: fd.channel(o.operands(min(length, 2)), o.operands(min(length, 2))),
            lambda: fd.channel(o.operands(min(length, 2)), o.operands(min(length, 2) + 1)),
            lambda: fd.channel(o.operands(length), o.variable()),
        ]
    )


def _no_overlap(o: Operands) -> fd.Constraint:
    count = o.length(3)
    if o.one_in(3):
        boxes = [o.operands(2) for _ in range(count)], [o.amounts(2) for _ in range(count)]
        return fd.no_overlap(*boxes, zero_ignored=not o.one_in(2))
    return fd.no_overlap(o.operands(count), o.amounts(count), not o.one_in(2))


def _cumulative(o: Operands) -> fd.Constraint:
    count = o.length(3)
    tasks = o.operands(count), o.amounts(count), o.amounts(count, o.pick((0, 0, -1)))
    capacity = o.operand() if o.one_in(4) else o.pick((2, 3, 1, 4, 0))
    return fd.cumulative(*tasks, capacity, o.pick(list(SIGNS)) if o.one_in(3) else "<=")


def _bin_packing(o: Operands) -> fd.Constraint:
    bins = o.operands()
    sizes = o.amounts(len(bins))
    if o.one_in(3):
        return fd.bin_packing(bins, sizes, loads=o.operands(o.integer(2, 3)))
    capacity = o.some(lambda: o.integer(1, 4), 2, 3) if o.one_in(2) else o.integer(2, 4)
    return fd.bin_packing(o.few_valued(bins), sizes, capacity)


def _knapsack(o: Operands) -> fd.Constraint:
    amounts = o.operands()
    weights, profits = ([abs(o.coefficient()) for _ in amounts] for _ in range(2))
    capacity, goal = (
        o.operand() if o.one_in(5) else o.reached(fd.scalar(amounts, factors))
        for factors in (weights, profits)
    )
    return fd.knapsack(amounts, weights, capacity, profits, goal)


def _circuit(o: Operands) -> fd.Constraint:
    count = o.length(max(min(len(o.model.variables), 4), 2))
    successors = o.operands(count)
    # Few domains hold just the nodes, so the remainder often has to bring them there.
    return fd.circuit([s % count for s in successors] if o.one_in(3) else successors)


def objective(o: Operands) -> fd.Term:
    """A term to minimise or maximise."""
    return o.one_of(
        [
            lambda: _sum(o) + o.coefficient(),
            o.variable,
            o.term,
            lambda: fd.maximum(o.operands(o.integer(1, 3))),
            lambda: fd.minimum(o.operands(o.integer(1, 3))),
            lambda: o.variable() * o.variable() * o.operand(),
            lambda: _n_values(o),
            lambda: _count(o),
            lambda: fd.lexicographic(o.operands(2)),
        ]
    )


EXAMPLES: dict[str, Callable[[Operands], fd.Constraint]] = {
    "intension": _intension,
    "predicate": _predicate,
    "extension": _extension,
    "regular": _regular,
    "mdd": _mdd,
    "allDifferent": _all_different,
    "allEqual": lambda o: fd.all_equal(o.comparable(o.length(3))[0]),
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": lambda o: o.compared(_sum(o)),
    "count": lambda o: o.compared(_count(o)),
    "nValues": lambda o: o.compared(_n_values(o)),
    "cardinality": _cardinality,
    "minimum": lambda o: o.compared(fd.minimum(o.operands(o.integer(1, 4)))),
    "maximum": lambda o: o.compared(fd.maximum(o.operands(o.integer(1, 4)))),
    "element": _element,
    "channel": _channel,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "clause": lambda o: fd.any_of(o.test() for _ in range(o.length())),
}
