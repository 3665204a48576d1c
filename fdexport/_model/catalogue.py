"""The DSL's global constraints: argument checks, and the forms that are built from others."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from fdexport._arrays import SAFE_INTEGER
from fdexport._errors import InputError, suggest
from fdexport._model import globals as g
from fdexport._model import operators as op
from fdexport._model.domain import Domain, domain_union
from fdexport._model.functions import codes, occurrences, same_length, scalar
from fdexport._model.logic import RELATIONS, And, Compare, Member, Or
from fdexport._model.regex import automaton_of
from fdexport._model.relations import STAR, Automaton, Predicate, Regular, Table, Tuples
from fdexport._model.terms import Constant, Constraint, Term

_SIGNS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_ORDERS = ("lt", "le", "gt", "ge")


def _relation(spelled: str, allowed: Iterable[str]) -> str:
    relation = _SIGNS.get(spelled, spelled)
    if relation not in allowed:
        signs = [sign for sign, name in _SIGNS.items() if name in allowed]
        raise InputError(f"{spelled!r:.40} is not a relation here", suggest("", signs))
    return relation


def _conjunction(parts: Iterable[Constraint], operands: Iterable[Term]) -> Constraint:
    """`parts` as one global constraint, which is false wherever an operand is undefined."""
    every = [*parts, *(Compare("eq", term, term) for term in operands if term.partial)]
    return every[0] if len(every) == 1 else And(every)


def _rows(lists: Any, convert: Callable[[Any], tuple[Term, ...]]) -> list[tuple[Term, ...]]:
    rows = [convert(row) for row in lists]
    if len({len(row) for row in rows}) > 1:
        raise InputError("the lists differ in length", "Give lists of one length.")
    return rows


def predicate(scope: Any, function: Callable[..., Any]) -> Constraint:
    """`function`, called with one value per item of `scope`, returns true."""
    if not callable(function):
        raise InputError(
            f"{function!r:.60} is not a function", "Write fd.predicate(scope, function)."
        )
    return Predicate(op.as_terms(scope), function)


def table(scope: Any, supports: Any = None, *, conflicts: Any = None) -> Constraint:
    """`scope` matches a row of `supports`, or no row of `conflicts`. ``"*"`` matches any value."""
    terms = op.as_terms(scope)
    if (supports is None) == (conflicts is None):
        raise InputError("a table has either supports or conflicts", "Give exactly one of them.")
    rows = conflicts if supports is None else supports
    numeric = isinstance(rows, np.ndarray) and rows.dtype.kind == "i" and rows.ndim == 2
    if not numeric or rows.shape[1] != len(terms) or any(term.symbols for term in terms):
        listed = [_table_row(row, terms) for row in rows]
        rows = np.array(listed, dtype=np.int64).reshape(len(listed), len(terms))
    return Table(terms, Tuples(rows), supports is not None)


def _table_row(row: Any, terms: Sequence[Term]) -> list[int]:
    entries = list(row) if isinstance(row, list | tuple) else list(op.leaves(row))
    if len(entries) != len(terms):
        raise InputError(
            f"the row {entries!r:.60} has {len(entries)} values for {len(terms)} variables",
            "Give one value, or '*', per variable.",
        )
    for at, entry in enumerate(entries):
        if isinstance(entry, str) and entry == "*":
            entries[at] = STAR
            continue
        entries[at] = op.as_code(entry, terms[at])
        if abs(entries[at]) >= SAFE_INTEGER:
            raise InputError(f"{entry} is too large for a table", "Keep entries below 2^62.")
    return entries


def _transitions(transitions: Any, terms: tuple[Term, ...]) -> list[tuple[Hashable, int, Hashable]]:
    if isinstance(transitions, Mapping):
        transitions = [(*key, target) for key, target in transitions.items()]
    triples = []
    for triple in transitions:
        if not isinstance(triple, list | tuple | np.ndarray) or len(triple) != 3:
            raise InputError(f"{triple!r:.60} is not a transition", "Write (state, value, state).")
        triples += [(triple[0], value, triple[2]) for value in codes(triple[1], terms)]
    return triples


def regular(scope: Any, transitions: Any, start: Hashable = None, final: Any = None) -> Constraint:
    """`scope` spells a word that an automaton accepts, or that a regular expression matches.

    Give ``(state, value, state)`` triples with `start` and the `final` states, or a pattern.
    """
    terms = op.as_comparable(scope)
    if isinstance(transitions, str):
        return Regular(terms, automaton_of(transitions, terms))
    if start is None or final is None:
        raise InputError("the automaton lacks its start or final states", "Give start= and final=.")
    triples = _transitions(transitions, terms)
    states = {start, *(target for _, _, target in triples)}
    single = isinstance(final, str) or not isinstance(final, Iterable)
    single = single or (isinstance(final, tuple) and final in states)
    return Regular(terms, Automaton(triples, start, [final] if single else final))


def mdd(scope: Any, transitions: Any) -> Constraint:
    """`scope` spells a path from the root to the terminal along ``(node, value, node)`` edges."""
    terms = op.as_comparable(scope)
    triples = _transitions(transitions, terms)
    sources, targets = ({triple[end]: None for triple in triples} for end in (0, 2))
    roots = [node for node in sources if node not in targets]
    if triples and len(roots) != 1:
        raise InputError(
            f"the mdd has {len(roots)} roots", "Exactly one node must have no edge in."
        )
    terminals = [node for node in targets if node not in sources]
    return Regular(terms, Automaton(triples, roots[0] if roots else None, terminals))


def all_different(*terms: Any, ignore: Any = ()) -> Constraint:
    """No two of `terms` are equal, except on the values in `ignore`."""
    operands = op.as_comparable(terms)
    return g.AllDifferent(operands, codes(ignore, operands))


def all_different_lists(lists: Any, ignore: Any = ()) -> Constraint:
    """No two of `lists` are equal as tuples, except on the tuples in `ignore`."""
    rows = _rows(lists, op.as_terms)
    ignore = list(ignore)
    excused = [[table(row, ignore)] if ignore else [] for row in rows]
    parts = [
        Or([*(a != b for a, b in zip(rows[i], rows[j], strict=True)), *excused[i]])
        for i, j in combinations(range(len(rows)), 2)
    ]
    return _conjunction(parts, op.leaves(rows))


def all_equal(*terms: Any) -> Constraint:
    """All of `terms` are equal."""
    operands = op.as_comparable(terms)
    return _conjunction((Compare("eq", a, b) for a, b in pairwise(operands)), operands)


def ordered(terms: Any, relation: str = "<=", lengths: Any = None) -> Constraint:
    """Each term, plus its length if given, is in `relation` to the next."""
    terms, relation = op.as_numbers(terms), _relation(relation, _ORDERS)
    ends = terms[:-1]
    if lengths is not None:
        gaps = op.as_numbers(lengths)
        same_length(gaps=ends, lengths=gaps)
        ends = tuple(term + gap for term, gap in zip(ends, gaps, strict=True))
    return _conjunction(
        (Compare(relation, a, b) for a, b in zip(ends, terms[1:], strict=True)), terms
    )


def lex(lists: Any, relation: str = "<=") -> Constraint:
    """Each of `lists` is lexicographically in `relation` to the next."""
    rows, relation = _rows(lists, op.as_numbers), _relation(relation, _ORDERS)
    rising = rows if relation in ("lt", "le") else rows[::-1]
    parts = [g.Lex(a, b, relation in ("lt", "gt")) for a, b in pairwise(rising)]
    return _conjunction(parts, op.leaves(rows))


def precedence(terms: Any, values: Any = None, covered: bool = False) -> Constraint:
    """Each of `values` first occurs after the one before it; by default all values, rising."""
    terms = op.as_comparable(terms)
    every = domain_union(term.domain for term in terms)
    order = every.values.tolist() if values is None else codes(values, terms)
    if len(set(order)) < len(order):
        raise InputError("a value occurs twice in the order of precedence", "List each once.")
    return g.Precedence(terms, order, bool(covered))


def cardinality(terms: Any, values: Any, occurs: Any = None, closed: bool = False) -> Constraint:
    """Each of `values` occurs as often as its `occurs` says: a number, a range or a term.

    `values` may be a dict that holds both. With `closed`, no other value occurs.
    """
    items = list(op.leaves(terms))
    terms = op.as_comparable(items)
    if occurs is None and isinstance(values, Mapping):
        values, occurs = list(values), list(values.values())
    if not isinstance(occurs, Iterable):
        raise InputError("cardinality lacks a list of counts", "Give one count per value.")
    values, occurs = list(op.leaves(values)), list(occurs)
    same_length(values=values, counts=occurs)
    parts: list[Constraint] = []
    fixed: list[tuple[int, Domain]] = []
    for value, times in zip(values, occurs, strict=True):
        if isinstance(times, Term) and type(times) is not Constant:
            parts.append(occurrences(items, value) == times)
            continue
        if not isinstance(times, Domain):
            times = Domain.of(times if isinstance(times, range) else codes(times, ()))
        if isinstance(value, Term) and type(value) is not Constant:
            parts.append(Member(occurrences(items, value), times))
        else:
            fixed.append((codes(value, terms)[0], times))
    if fixed:
        parts.append(g.Cardinality(terms, *zip(*fixed, strict=True)))
    if closed:
        parts.append(occurrences(items, values) == len(terms))
    return _conjunction(parts, terms)


def channel(first: Any, second: Any = None) -> Constraint:
    """``first[i] == j`` implies ``second[j] == i``; with no `second`, `first` is its own inverse.

    Where `second` is one term, `first` holds 0/1 terms and only the one at that index is 1.
    """
    first = op.as_numbers(first)
    if second is not None and not isinstance(second, Iterable):
        index = op.as_number(second)
        flags = [(flag == 1) == (index == at) for at, flag in enumerate(first)]
        return _conjunction([index.is_in(range(len(first))), *flags], first)
    second = first if second is None else op.as_numbers(second)
    if len(first) > len(second):
        raise InputError("the first list of a channel is the longer one", "Put the shorter first.")
    return g.Channel(first, second)


def no_overlap(origins: Any, lengths: Any, zero_ignored: bool = True) -> Constraint:
    """No two tasks overlap. For boxes, give each origin and length as a tuple."""
    corners, sides = _rows(origins, op.as_numbers), _rows(lengths, op.as_numbers)
    same_length(origins=corners, lengths=sides)
    if corners and not 0 < len(corners[0]) == len(sides[0]):
        raise InputError("origins and lengths differ in dimension", "Give a length per coordinate.")
    return g.NoOverlap(corners, sides, bool(zero_ignored))


def cumulative(
    origins: Any, lengths: Any, heights: Any, capacity: Any, relation: str = "<="
) -> Constraint:
    """At every time, the heights of the running tasks sum to at most `capacity`."""
    origins, lengths, heights = map(op.as_numbers, (origins, lengths, heights))
    same_length(origins=origins, lengths=lengths, heights=heights)
    relation = _relation(relation, RELATIONS)
    return g.Cumulative(origins, lengths, heights, relation, op.as_number(capacity))


def bin_packing(bins: Any, sizes: Any, capacity: Any = None, *, loads: Any = None) -> Constraint:
    """Item i goes into bin ``bins[i]``, and each bin's load fits `capacity` or equals `loads`.

    `capacity` is one limit for every bin or a list of them. A list numbers the bins from 0.
    """
    bins, sizes = op.as_numbers(bins), op.as_numbers(sizes)
    same_length(bins=bins, sizes=sizes)
    if (capacity is None) == (loads is None):
        raise InputError(
            "bin packing takes either a capacity or loads", "Give exactly one of them."
        )

    def load(number: int) -> Term:
        return scalar([choice == number for choice in bins], sizes)

    given = capacity if loads is None else loads
    limits = op.as_numbers(given)
    if loads is None and not isinstance(given, Iterable):
        numbers = domain_union(choice.domain for choice in bins).values.tolist()
        parts = [load(number) <= limits[0] for number in numbers]
    else:
        parts = [choice.is_in(range(len(limits))) for choice in bins]
        relation = "le" if loads is None else "eq"
        parts += [Compare(relation, load(number), limit) for number, limit in enumerate(limits)]
    return _conjunction(parts, bins)


def knapsack(amounts: Any, weights: Any, capacity: Any, profits: Any, goal: Any) -> Constraint:
    """The `amounts` weigh at most `capacity` and bring a profit of at least `goal`."""
    amounts = op.as_numbers(amounts)
    return And([scalar(amounts, weights) <= capacity, scalar(amounts, profits) >= goal])


def circuit(successors: Any) -> Constraint:
    """Node i is followed by ``successors[i]``; the nodes without a self-loop form one cycle."""
    return g.Circuit(op.as_numbers(successors))
