"""The constraints that list their tuples or transitions: extension, regular and mdd."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

import fdexport as fd
from fdexport import Constraint, Term, nodes
from fdexport.plugin import NumberArray, suggest
from fdexport_xcsp3 import syntax
from fdexport_xcsp3.fields import Fields
from fdexport_xcsp3.operators import alike

_LARGEST_ENTRY = 2**62
_SPLIT_NUMBER = re.compile(rb" (?<=[-0-9*] )[-0-9*]")
_ENTRY = rb"(?:-?+[0-9]{1,18}+|\*)"


class _Values:
    """Reads the values in one column. Columns of one kind are equal, so a group parses once."""

    def __init__(self, symbols: Mapping[str, int] | None, limits: fd.Limits) -> None:
        self.symbols = symbols
        self.limits = limits

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Values) and self.symbols is other.symbols

    def __hash__(self) -> int:
        return id(self.symbols)

    def code(self, word: str) -> int:
        if self.symbols is not None:
            if word not in self.symbols:
                raise fd.InputError(f"{word!r:.60} is in no domain", suggest(word, self.symbols))
            return self.symbols[word]
        value = syntax.integer(word, self.limits)
        if abs(value) >= _LARGEST_ENTRY:
            raise fd.LimitError(f"{word:.60} is too large for a tuple", "Keep entries below 2^62.")
        return value


def extension(fields: Fields) -> Constraint:
    terms = fields.terms()
    key = "conflicts" if "conflicts" in fields else "supports"
    limits = fields.names.limits
    if not terms:
        raise fd.InputError("the table's list is empty", "Give it at least one variable.")
    if len(terms) == 1:
        values = fields.read(key, _unary, _Values(terms[0].symbols, limits))
        if values is None:
            values = terms[0].domain
        return nodes.Member(terms[0], values if key == "supports" else terms[0].domain - values)
    named = [term.symbols for term in terms]
    if any(named):
        rows = fields.read(key, _listed, *(_Values(symbols, limits) for symbols in named))
    else:
        rows = fields.read(key, _numeric, len(terms), limits)
    return nodes.Table(terms, rows, key == "supports")


def _unary(content: Any, column: _Values) -> fd.Domain | None:
    """The listed values, or None for all."""
    if syntax.has_tuples(content):
        content = [word for row in _rows(content, 1) for word in row]
    listed = syntax.words(content)
    if "*" in listed:
        return None
    if column.symbols is None:
        return syntax.integer_set(listed, column.limits)
    return fd.Domain.of(map(column.code, listed))


def _numeric(content: Any, arity: int, limits: fd.Limits) -> nodes.Tuples:
    rows = _plain_integers(content, arity) if isinstance(content, str) else None
    if rows is None:
        return _listed(content, *[_Values(None, limits)] * arity)
    return nodes.Tuples(rows)


def _plain_integers(text: str, arity: int) -> NumberArray | None:
    """A well-formed table of small integers and stars, all at once. None for anything else."""
    data = b" ".join(text.encode(errors="replace").split())
    if _SPLIT_NUMBER.search(data):
        return None
    data = data.replace(b" ", b"")
    if not re.fullmatch(rb"(?:\(%b(?:,%b){%d}+\))++" % (_ENTRY, _ENTRY, arity - 1), data):
        return None
    data = data[1:-1].replace(b")(", b",").replace(b"*", b"%d" % nodes.STAR)
    return np.fromstring(data, dtype=np.int64, sep=",").reshape(-1, arity)


def _listed(content: Any, *columns: _Values) -> nodes.Tuples:
    rows = _rows(content, len(columns))
    table = np.empty((len(rows), len(columns)), dtype=np.int64)
    for at, listed in enumerate(zip(*rows, strict=True)):
        codes = {w: nodes.STAR if w == "*" else columns[at].code(w) for w in dict.fromkeys(listed)}
        table[:, at] = [codes[word] for word in listed]
    return nodes.Tuples(table)


def _rows(content: Any, arity: int) -> list[list[str]]:
    rows = syntax.tuples(content)
    for number, row in enumerate(rows, 1):
        if len(syntax.words(row)) != arity:
            raise fd.InputError(
                f"tuple {number}, ({','.join(row):.60}), has {len(row)} values instead of {arity}",
                "Give every tuple one value per position.",
            )
    return rows


def _column(terms: list[Term], fields: Fields) -> _Values:
    return _Values(alike(terms)[0].symbols if terms else None, fields.names.limits)


def _transitions(content: Any, column: _Values) -> list[tuple[str, int, str]]:
    return [(source, column.code(word), target) for source, word, target in _rows(content, 3)]


def _automaton(content: Any, column: _Values, start: str, *finals: str) -> nodes.Automaton:
    return nodes.Automaton(_transitions(content, column), start, finals)


def regular(fields: Fields) -> Constraint:
    terms, start = fields.terms(), fields.read("start", syntax.words)
    if len(start) != 1:
        raise fd.InputError(f"the automaton has {len(start)} start states", "Give one.")
    states = *start, *fields.read("final", syntax.words)
    column = _column(terms, fields)
    return nodes.Regular(terms, fields.read("transitions", _automaton, column, *states))


def _layered(content: Any, column: _Values) -> nodes.Automaton:
    whole = fd.mdd([], _transitions(content, column))
    return whole.automaton  # type: ignore[attr-defined]


def mdd(fields: Fields) -> Constraint:
    terms = fields.terms()
    return nodes.Regular(terms, fields.read("transitions", _layered, _column(terms, fields)))
