"""The meaning of each XCSP3 constraint, in terms of the host's."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import fdexport as fd
from fdexport import Constraint, Term, nodes
from fdexport.plugin import domain_union, shown_value
from fdexport_xcsp3 import syntax, tables
from fdexport_xcsp3.fields import Condition, Fields
from fdexport_xcsp3.operators import alike, compare, numbers, truth

_ORDERS = ("lt", "le", "gt", "ge")
_CASES = ("strictlyIncreasing", "increasing", "strictlyDecreasing", "decreasing")


def _all(parts: Sequence[Constraint]) -> Constraint:
    return parts[0] if len(parts) == 1 else nodes.And(parts)


def _paired(**lists: Sequence[Any]) -> Any:
    """The lists side by side, once it is clear that they pair up."""
    if len({len(items) for items in lists.values()}) > 1:
        found = ", ".join(f"{len(items)} in '{key}'" for key, items in lists.items())
        raise fd.InputError(f"the lists differ in length: {found}", "Give one entry each per item.")
    return zip(*lists.values(), strict=True)


def _from_zero(terms: Sequence[Term], start: int) -> Sequence[Term]:
    """Indices that count from `start`, as ones that count from 0."""
    return [nodes.Sum([term], [1], -start) for term in numbers(terms)] if start else numbers(terms)


def _all_different(fields: Fields) -> Constraint:
    if "matrix" in fields:
        rows = fields.matrix()
        lines = [*rows, *map(list, zip(*rows, strict=True))]
    else:
        lines = fields.lists()
        if len(lines) > 1:
            fields.names.spend(len(lines) ** 2 * len(lines[0]))
            excused = fields.matrix("except") if "except" in fields else []
            return fd.all_different_lists(lines, [[_shown(t) for t in row] for row in excused])
    ignored = fields.values("except", lines[0])
    return _all([nodes.AllDifferent(alike(line), ignored) for line in lines])


def _shown(term: Term) -> Any:
    """A constant as the DSL takes it, which is by name for a symbol."""
    return shown_value(term, term.value) if type(term) is nodes.Constant else term


def _all_equal(fields: Fields) -> Constraint:
    lists = fields.lists()
    if len(lists) > 1:
        columns = _paired(**{f"list {at + 1}": terms for at, terms in enumerate(lists)})
        return _all([fd.all_equal(column) for column in columns])
    if ignored := fields.values("except", lists[0]):
        return nodes.NValues(alike(lists[0]), ignored) <= 1
    return fd.all_equal(lists[0])


def _ordered(fields: Fields) -> Constraint:
    if "case" in fields:
        relation = _ORDERS[_CASES.index(fields.choice("case", _CASES))]
    else:
        relation = fields.choice("operator", _ORDERS)
    terms = fields.terms()
    lengths = fields.terms("lengths") if "lengths" in fields else None
    if lengths and len(lengths) == len(terms):
        lengths = lengths[:-1]  # Some models give every task a length, though the last is not used.
    return fd.ordered(terms, relation, lengths)


def _lex(fields: Fields) -> Constraint:
    relation = fields.choice("operator", _ORDERS)
    if "matrix" in fields:
        rows = fields.matrix()
        return fd.lex(rows, relation) & fd.lex(zip(*rows, strict=True), relation)
    lists = fields.lists()
    if len(lists) < 2:
        raise fd.InputError("lex has a single list", "Give two or more lists, or a matrix.")
    return fd.lex(lists, relation)


def _precedence(fields: Fields) -> Constraint:
    terms = fields.terms()
    if "values" not in fields:
        fields.names.spend(domain_union(term.domain for term in terms).size)
    values = list(map(_shown, fields.terms("values"))) if "values" in fields else None
    return fd.precedence(terms, values, fields.flag("covered"))


def weighted_sum(fields: Fields, key: str = "coeffs") -> Term:
    """The list times the coefficients under `key`, which are 1 by default."""
    terms = numbers(fields.terms())
    if key not in fields:
        return nodes.Sum(terms, [1] * len(terms))
    weights = numbers(fields.terms(key))
    _paired(**{"list": terms, key: weights})
    values = [weight.value for weight in weights if type(weight) is nodes.Constant]
    return nodes.Sum(terms, values) if len(values) == len(terms) else fd.scalar(terms, weights)


def _count(fields: Fields) -> Constraint:
    terms, values = fields.terms(), fields.terms("values")
    fields.names.spend(len(terms) * sum(type(value) is not nodes.Constant for value in values))
    return fields.condition().on(fd.occurrences(terms, values))


def _n_values(fields: Fields) -> Constraint:
    terms = fields.terms()
    return fields.condition().on(nodes.NValues(alike(terms), fields.values("except", terms)))


def _cardinality(fields: Fields) -> Constraint:
    terms, values = fields.terms(), fields.terms("values")
    occurs = fields.read("occurs", _occurs, fields)
    varying = sum(
        any(isinstance(part, Term) and bool(part.variables) for part in pair)
        for pair in _paired(values=values, occurs=occurs)
    )
    fields.names.spend(len(terms) * varying)
    if not fields.flag("closed"):
        return fd.cardinality(terms, map(_shown, values), occurs)
    fixed = [value.value for value in values if type(value) is nodes.Constant]
    if len(fixed) < len(values):
        return fd.cardinality(terms, map(_shown, values), occurs, closed=True)
    allowed = fd.Domain.of(fixed)
    inside = [nodes.Member(term, allowed) for term in terms if term.domain - allowed]
    return _all([*inside, fd.cardinality(terms, map(_shown, values), occurs)])


def _occurs(content: Any, fields: Fields) -> list[Term | fd.Domain]:
    return [
        syntax.integer_set(word, fields.names.limits)
        if ".." in word and "[" not in word
        else fields.as_terms([word])[0]
        for word in fields.names.expand(syntax.words(content))
    ]


def _picked(fields: Fields, meets: Callable[[Term], Constraint]) -> Constraint:
    """The item at the index is one that `meets`, and by its rank the first or last such."""
    terms = fields.terms()
    (index,) = _from_zero([fields.term("index")], *fields.integers("startIndex"))
    parts = [meets(nodes.Element([index], alike(terms), [len(terms)]))]
    rank = fields.choice("rank", ("any", "first", "last"), "any")
    if rank != "any":
        parts += [
            ~meets(term) | (index <= at if rank == "first" else index >= at)
            for at, term in enumerate(terms)
        ]
    return _all(parts)


def _extremum(function: Callable[..., Term], fields: Fields) -> Constraint:
    extreme = function(fields.terms())
    if "index" not in fields:
        return fields.condition().on(extreme)
    if "rank" in fields:
        fields.names.spend(len(extreme.scope) ** 2)
    picked = _picked(fields, lambda term: compare("eq", term, extreme))
    return picked & fields.condition().on(extreme) if "condition" in fields else picked


def _element(fields: Fields) -> Constraint:
    condition = Condition("eq", fields.term("value")) if "value" in fields else fields.condition()
    if "matrix" in fields:
        rows, given = fields.matrix(), fields.terms("index")
        if len(given) != 2:
            raise fd.InputError(f"a matrix got {len(given)} indices", "Give a row and a column.")
        row = _from_zero(given[:1], *fields.integers("startRowIndex"))
        column = _from_zero(given[1:], *fields.integers("startColIndex"))
        cells = alike([cell for line in rows for cell in line])
        return condition.on(nodes.Element([*row, *column], cells, (len(rows), len(rows[0]))))
    if "index" in fields:
        return _picked(fields, condition.on)
    fields.integers("startIndex")  # Without an index it changes nothing.
    return nodes.Or([condition.on(term) for term in fields.terms()])


def _channel(fields: Fields) -> Constraint:
    lists = fields.lists()
    starts = fields.integers("startIndex", len(lists))
    if len(lists) > 2:
        raise fd.InputError(f"the channel has {len(lists)} lists", "Give one or two.")
    if len(lists) == 1 and "value" in fields:
        return fd.channel(lists[0], *_from_zero([fields.term("value")], starts[0]))
    # The values in each list are indices of the other.
    return fd.channel(*map(_from_zero, lists, reversed(starts)))


def _no_overlap(fields: Fields) -> Constraint:
    read = fields.matrix if fields.read("origins", syntax.has_tuples) else fields.terms
    return fd.no_overlap(read("origins"), read("lengths"), fields.flag("zeroIgnored", True))


def _cumulative(fields: Fields) -> Constraint:
    origins, lengths, heights = map(fields.terms, ("origins", "lengths", "heights"))
    operator, operand = fields.condition()
    bounds = [(operator, operand)]
    if operator not in nodes.RELATIONS:
        loads = fd.Domain.span(
            sum(min(height.domain.low, 0) for height in heights),
            sum(max(height.domain.high, 0) for height in heights),
        )
        allowed = loads & operand if operator == "in" else loads - operand
        holes = fd.Domain.span(allowed.low, allowed.high) - allowed
        fields.names.spend(holes.size * len(origins))
        bounds = [("le", allowed.high), *(("ne", load) for load in holes)]
        bounds += [("ge", allowed.low)] if allowed.low > loads.low else []
    parts = [fd.cumulative(origins, lengths, heights, bound, sign) for sign, bound in bounds]
    if "ends" in fields:
        tasks = _paired(origins=origins, lengths=lengths, ends=fields.terms("ends"))
        parts += [origin + length == end for origin, length, end in tasks]
    return _all(parts)


def _bin_packing(fields: Fields) -> Constraint:
    bins, sizes = numbers(fields.terms()), fields.terms("sizes")
    _paired(list=bins, sizes=sizes)

    def load(number: int) -> Term:
        return fd.scalar([choice == number for choice in bins], sizes)

    if "condition" in fields:
        condition, possible = fields.condition(), domain_union(choice.domain for choice in bins)
        fields.names.spend(possible.size * len(bins))
        parts = [condition.on(load(number)) for number in possible]
        empty = condition.on(nodes.Constant(0))
        if not empty.variables and empty.evaluate({}):
            return _all(parts)
        # The condition binds only the bins that are used.
        unused = [fd.all_of(choice != number for choice in bins) for number in possible]
        return _all([part | idle for part, idle in zip(parts, unused, strict=True)])
    if "conditions" in fields:
        conditions = fields.conditions("conditions")
    else:
        key, relation = ("loads", "eq") if "loads" in fields else ("limits", "le")
        conditions = [Condition(relation, bound) for bound in fields.terms(key)]
    fields.names.spend(len(conditions) * len(bins))
    (start,) = fields.integers("startIndex")
    known = fd.Domain.span(start, start + len(conditions) - 1)
    parts = [nodes.Member(choice, known) for choice in bins if choice.domain - known]
    return _all(parts + [test.on(load(number)) for number, test in enumerate(conditions, start)])


def _knapsack(fields: Fields) -> Constraint:
    if "limit" not in fields:
        weight, profit = fields.conditions(count=2)
    elif fields.read("limit", syntax.has_tuples):
        weight, profit = fields.condition("limit"), fields.condition()
    else:
        weight, profit = Condition("le", fields.term("limit")), fields.condition()
    for key in ("weights", "profits"):
        fields.terms(key)  # Unlike a sum's coefficients, they are required.
    return weight.on(weighted_sum(fields, "weights")) & profit.on(weighted_sum(fields, "profits"))


def _circuit(fields: Fields) -> Constraint:
    successors = _from_zero(fields.terms(), *fields.integers("startIndex"))
    if "size" not in fields:
        return fd.circuit(successors)
    visited = [successor != node for node, successor in enumerate(successors)]
    size = compare("eq", nodes.Sum(visited, [1] * len(visited)), fields.term("size"))
    return fd.circuit(successors) & size


def _instantiation(fields: Fields) -> Constraint:
    given = fields.names.assigned(*(fields.read(key, syntax.words) for key in ("list", "values")))
    return _all([compare("eq", *fields.as_terms(list(pair))) for pair in given])


CONSTRAINTS: dict[str, Callable[[Fields], Constraint]] = {
    "intension": lambda fields: truth(fields.term("function")),
    "extension": tables.extension,
    "regular": tables.regular,
    "mdd": tables.mdd,
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": lambda fields: fields.condition().on(weighted_sum(fields)),
    "count": _count,
    "nValues": _n_values,
    "cardinality": _cardinality,
    "minimum": partial(_extremum, fd.minimum),
    "maximum": partial(_extremum, fd.maximum),
    "element": _element,
    "channel": _channel,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "instantiation": _instantiation,
    "clause": lambda fields: nodes.Or([truth(term) for term in fields.terms()]),
}
