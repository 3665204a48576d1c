"""Global constraints spelled out in comparisons, sums and connectives."""

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Let, domain_union

# A node of a decomposition takes the memory of about this many literals.
_NODE = 100
_PAIRWISE_UP_TO = 64

_Moves = Iterable[tuple[int, int, int]]


def expansion(constraint: fd.Constraint, let: Let, limits: fd.Limits) -> fd.Constraint | None:
    """A constraint equivalent to a built-in global one, or None for any other."""
    operands = constraint.scope
    match constraint:
        case n.Member():
            return _member(operands[0], constraint.values)
        case n.AllDifferent():
            return _all_different(constraint, limits)
        case n.Lex():
            return _lex(constraint, let)
        case n.Precedence():
            limits.check("encoding", _NODE * len(operands) * len(constraint.values))
            return _precedence(constraint, let)
        case n.Cardinality():
            limits.check("encoding", _NODE * len(operands) * len(constraint.values))
            wanted = zip(constraint.values, constraint.occurs, strict=True)
            return n.And(_member(_count(operands, value), occurs) for value, occurs in wanted)
        case n.Channel() | n.NoOverlap() | n.Cumulative() | n.Circuit():
            limits.check("encoding", _NODE * len(operands) ** 2 // 4)
            return _quadratic(constraint, let)
        case n.Table():
            limits.check("encoding", _NODE * constraint.tuples.rows.size)
            return _table(constraint)
        case n.Regular():
            automaton = constraint.automaton
            limits.check("encoding", _NODE * len(operands) * len(automaton.transitions))
            return _path(operands, [automaton.transitions] * len(operands), automaton.finals, let)
        case n.Mdd():
            return _mdd(constraint, let, limits)
    return None


def _quadratic(
    constraint: n.Channel | n.NoOverlap | n.Cumulative | n.Circuit, let: Let
) -> fd.Constraint:
    match constraint:
        case n.Channel():
            return _channel(constraint)
        case n.NoOverlap():
            return _no_overlap(constraint)
        case n.Cumulative():
            return _cumulative(constraint)
        case n.Circuit():
            return _circuit(constraint.scope, let)


def _is(term: fd.Term, value: int) -> fd.Constraint:
    """Unlike ``==``, this takes the code of a symbolic value too."""
    return n.Compare("eq", term, n.Constant(value))


def _count(terms: Sequence[fd.Term], value: int) -> fd.Term:
    tests = [_is(term, value) for term in terms if value in term.domain]
    return n.Sum(tests, [1] * len(tests))


def _member(term: fd.Term, values: fd.Domain) -> fd.Constraint:
    if term.symbols:
        return n.Or(_is(term, value) for value in values & term.domain)
    intervals = (values & fd.Domain.span(term.domain.low, term.domain.high)).intervals
    cases = [
        term == low if low == high else (term >= low) & (term <= high) for low, high in intervals
    ]
    return cases[0] if len(cases) == 1 else n.Or(cases)


def _all_different(constraint: n.AllDifferent, limits: fd.Limits) -> fd.Constraint:
    operands, ignored = constraint.scope, fd.Domain.of(constraint.ignored)
    values = domain_union(term.domain for term in operands) - ignored
    limits.check("encoding", _NODE * len(operands) * min(len(operands), values.size))
    if len(operands) > _PAIRWISE_UP_TO and values.size <= 2 * len(operands):
        return n.And(_count(operands, value) <= 1 for value in values)
    return n.And(
        n.Compare("ne", a, b) | n.Member(a, ignored) if ignored else n.Compare("ne", a, b)
        for a, b in combinations(operands, 2)
    )


def _lex(constraint: n.Lex, let: Let) -> fd.Constraint:
    parts: list[fd.Constraint] = []
    undecided: list[fd.Constraint] = []
    for a, b in zip(*constraint.split(constraint.scope), strict=True):
        parts.append(n.Or([*(~flag for flag in undecided), a <= b]))
        undecided = [let(n.And([*undecided, a >= b])) == 1]
    return n.And([*parts, n.Or(~flag for flag in undecided)] if constraint.strict else parts)


def _precedence(constraint: n.Precedence, let: Let) -> fd.Constraint:
    parts: list[fd.Constraint] = []
    for earlier, later in pairwise(constraint.values):
        seen: list[fd.Constraint] = []
        for term in constraint.scope:
            parts.append(n.Or([~_is(term, later), *seen]))
            seen = [let(n.Or([*seen, _is(term, earlier)])) == 1]
    if constraint.covered and constraint.values:
        parts.append(n.Or(_is(term, constraint.values[-1]) for term in constraint.scope))
    return n.And(parts)


def _channel(constraint: n.Channel) -> fd.Constraint:
    first, second = constraint.split(constraint.scope)
    parts = [term.is_in(range(len(second))) for term in first]
    for i, term in enumerate(first):
        parts += [(term != j) | (other == i) for j, other in enumerate(second) if j in term.domain]
    return n.And(parts)


def _no_overlap(constraint: n.NoOverlap) -> fd.Constraint:
    pairs = []
    for one, other in combinations(constraint.split(constraint.scope), 2):
        ways = [
            size == 0 for _, size in one + other if constraint.zero_ignored and 0 in size.domain
        ]
        for (a, a_size), (b, b_size) in zip(one, other, strict=True):
            ways += [a + a_size <= b, b + b_size <= a]
        pairs.append(n.Or(ways))
    return n.And(pairs)


def _cumulative(constraint: n.Cumulative) -> fd.Constraint:
    """The load changes only where a task starts or ends, and peaks where one starts."""
    tasks, capacity = constraint.split(constraint.scope)
    times = [origin for origin, _, _ in tasks]
    if constraint.relation not in ("le", "lt") or any(h.domain.low < 0 for _, _, h in tasks):
        times += [origin + length for origin, length, _ in tasks]
    heights = [height for _, _, height in tasks]
    loads = [
        fd.scalar(
            [(origin <= time) & (time < origin + length) for origin, length, _ in tasks], heights
        )
        for time in times
    ]
    return n.And(n.Compare(constraint.relation, load, capacity) for load in [n.Constant(0), *loads])


def _circuit(successors: Sequence[fd.Term], let: Let) -> fd.Constraint:
    """A walk from the first node in the circuit must not return before it has met them all."""
    size = len(successors)
    if size < 2:
        return n.Or([])
    nodes = fd.Domain.span(0, size - 1)
    inside = [n.Member(term, nodes) for term in successors]
    safe = [
        term if term.domain & nodes == term.domain else let(fd.if_then_else(test, term, 0), nodes)
        for term, test in zip(successors, inside, strict=True)
    ]
    used = [term != node for node, term in enumerate(successors)]
    length = let(fd.scalar(used, [1] * size))
    first = let(fd.minimum(fd.if_then_else(u, node, size - 1) for node, u in enumerate(used)))
    parts, node = [*inside, n.AllDifferent(successors), length >= 2], first
    for steps in range(1, size):
        node = let(n.Element([node], safe, [size]))
        parts.append((node != first) | (length <= steps))
    return n.And(parts)


def _table(table: n.Table) -> fd.Constraint:
    rows = [
        n.And(
            _is(term, entry)
            for term, entry in zip(table.scope, row, strict=True)
            if entry != n.STAR
        )
        for row in table.tuples.rows.tolist()
    ]
    return n.Or(rows) if table.supports else n.And(~row for row in rows)


def _mdd(mdd: n.Mdd, let: Let, limits: fd.Limits) -> fd.Constraint:
    diagram = mdd.diagram
    limits.check("encoding", _NODE * sum(int((layer >= 0).sum()) for layer in diagram.layers))
    moves = []
    for layer, values in zip(diagram.layers, diagram.values, strict=True):
        source, at = (layer >= 0).nonzero()
        moves.append(
            list(zip(source.tolist(), values[at].tolist(), layer[source, at].tolist(), strict=True))
        )
    return _path(mdd.scope, moves, [] if diagram.empty else [0], let)


def _path(
    operands: Sequence[fd.Term], moves: Sequence[_Moves], finals: Iterable[int], let: Let
) -> fd.Constraint:
    """Name, for each position and state, whether the values so far can lead to that state."""
    reached: dict[int, fd.Constraint] = {0: n.And([])}
    for term, allowed in zip(operands, moves, strict=True):
        entries: dict[int, dict[int, list[int]]] = {}
        for source, value, target in allowed:
            if source in reached and value in term.domain:
                entries.setdefault(target, {}).setdefault(source, []).append(value)
        reached = {
            target: let(n.Or(reached[s] & n.Member(term, fd.Domain.of(v)) for s, v in ways.items()))
            == 1
            for target, ways in entries.items()
        }
    return n.Or(reached[state] for state in sorted(finals) if state in reached)
