"""How a model's variables are declared in a written file: their ids, arrays and symbols."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import fdexport as fd
from fdexport import Term, Variable, nodes
from fdexport.plugin import conjuncts
from fdexport_xcsp3.document import Entry
from fdexport_xcsp3.operators import OPERATORS
from fdexport_xcsp3.originals import Originals

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_SYMBOL = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_CELL = re.compile(r"([^\[\]]+)((?:\[(?:0|[1-9][0-9]{0,8})\]){1,16})")
_RESERVED = (
    "set card union inter diff sdiff hull djoint subset subseq supseq supset convex PI E fdiv fmod "
    "sqrt nroot exp ln log sin cos tan asin acos atan sinh cosh tanh others"
)
_KEYWORDS = {*OPERATORS, *_RESERVED.split()}
_MOST_CELLS_PER_VARIABLE = 100

_Cells = dict[tuple[int, ...], Variable]


def is_identifier(name: str) -> bool:
    """Whether XCSP3 allows `name` as an id."""
    return _IDENTIFIER.fullmatch(name) is not None and name not in _KEYWORDS


def listed(values: fd.Domain) -> list[Any]:
    """`values` as integers and ranges."""
    return [low if low == high else f"{low}..{high}" for low, high in values.intervals]


class Layout:
    """Gives each variable an id, and keeps those named ``x[0][1]`` together as arrays.

    The official parser takes symbols only in a few constraints, and never beside integers. A
    model that needs more has its symbols written as the integers that stand for them.
    """

    def __init__(self, model: fd.Model) -> None:
        self.limits = model.limits
        self.ids: dict[Term, str] = {}
        self.originals = Originals()
        groups = list(_groups(model.variables))
        self.taken = {name for name, _ in groups}
        """The ids in use."""
        self._declared: dict[str, _Cells] = {}
        for name, cells in groups:
            self._declare(name, cells)
        symbols = next((list(v.symbols) for v in model.variables if v.symbols), [])
        spellable = all(_SYMBOL.fullmatch(name) for name in symbols)
        self.symbols: list[str] = []
        """The symbols by number, if they are written as such."""
        if spellable and self.taken.isdisjoint(symbols) and symbols and _keeps_symbols_apart(model):
            self.symbols = symbols
            self.taken.update(symbols)
        elif symbols:
            self.originals.symbols = symbols
            self.originals.coded = [
                name for name, cells in self._declared.items() if _first(cells).symbols
            ]
        self._helpers = self._fresh("aux")
        self._declared[self._helpers] = {}

    def helper(self, domain: fd.Domain) -> Variable:
        """A new integer variable."""
        cells = self._declared[self._helpers]
        self.limits.check("variables", len(self.ids) + 1)
        variable = Variable(f"{self._helpers}[{len(cells)}]", domain, declared=False)
        cells[len(cells),] = variable
        self.ids[variable] = variable.name
        return variable

    def value(self, term: Term, code: int) -> int | str:
        """A value of `term` as the file spells it."""
        return self.symbols[code] if self.symbols and term.symbols else code

    def declarations(self) -> list[Entry]:
        """The entries that declare every variable so far."""
        return [self._declaration(name, cells) for name, cells in self._declared.items() if cells]

    def _fresh(self, wish: str) -> str:
        names = (f"{wish}{number or ''}" for number in count())
        if wish in self.taken:
            names = (f"{wish}{number}" for number in count(len(self.originals.names) + 1))
        name = next(name for name in names if name not in self.taken and is_identifier(name))
        self.taken.add(name)
        return name

    def _declare(self, name: str, cells: _Cells) -> None:
        written = name
        if not is_identifier(name):
            wish = re.sub(r"[^A-Za-z0-9]+", "_", name[:40]).strip("_")
            written = self._fresh(wish if is_identifier(wish) else f"v{wish}")
            self.originals.names[written] = name
        self._declared[written] = cells
        for indices, variable in cells.items():
            self.ids[variable] = written + _subscripts(indices)

    def _declaration(self, name: str, cells: _Cells) -> Entry:
        shape = _shape(cells)
        entry = Entry("array" if shape else "var", {"id": name})
        if shape:
            entry.fields["size"] = shape
        if self.symbols and _first(cells).symbols:
            entry.fields["type"] = "symbolic"
        by_domain: dict[fd.Domain, list[Variable]] = {}
        for variable in cells.values():
            by_domain.setdefault(variable.domain, []).append(variable)
        if len(by_domain) == 1 and len(cells) == math.prod(shape):
            entry.fields["domain"] = self._domain(_first(cells))
            return entry
        for alike in by_domain.values():
            fields = {"for": [self.ids[v] for v in alike], "domain": self._domain(alike[0])}
            entry.members.append(Entry("domain", fields))
        return entry

    def _domain(self, variable: Variable) -> list[Any]:
        if self.symbols and variable.symbols:
            return [self.symbols[code] for code in variable.domain]
        return listed(variable.domain)


def _first(cells: _Cells) -> Variable:
    return next(iter(cells.values()))


def _subscripts(indices: Sequence[int]) -> str:
    return "".join([f"[{index}]" for index in indices])


def _shape(cells: _Cells) -> list[int]:
    return [max(axis) + 1 for axis in zip(*cells, strict=True)]


def _groups(variables: list[Variable]) -> Iterator[tuple[str, _Cells]]:
    """The variables by array. Those that cannot form one stand alone, with no indices."""
    groups: dict[str, _Cells] = {}
    for variable in variables:
        match = _CELL.fullmatch(variable.name)
        indices = tuple(map(int, match[2][1:-1].split("]["))) if match else ()
        groups.setdefault(match[1] if match else variable.name, {})[indices] = variable
    for name, cells in groups.items():
        kinds = {(len(indices), variable.symbols is None) for indices, variable in cells.items()}
        if len(kinds) == 1 and math.prod(_shape(cells)) <= _MOST_CELLS_PER_VARIABLE * len(cells):
            yield name, cells
        else:
            for variable in cells.values():
                yield variable.name, {(): variable}


def _keeps_symbols_apart(model: fd.Model) -> bool:
    if model.objective and any(v.symbols for v in model.objective.term.variables):
        return False
    parts = [part for constraint in model.constraints for part in conjuncts(constraint)]
    return all(_is_symbolic(part, True) for part in parts if any(v.symbols for v in part.variables))


def _is_symbolic(term: Term, top: bool = False) -> bool:
    """Whether `term` is one of the constraints that XCSP3 has for symbolic variables."""
    named = [type(operand) is Variable and bool(operand.symbols) for operand in term.scope]
    match term:
        case nodes.Not() | nodes.And() | nodes.Or() | nodes.Xor():
            return all(map(_is_symbolic, term.scope))
        case nodes.Compare() if any(named):
            known = range(len(term.scope[named.index(True)].symbols or ()))
            other = term.scope[1 - named.index(True)]
            is_symbol = type(other) is nodes.Constant and other.value in known
            return term.relation in ("eq", "ne") and (all(named) or is_symbol)
        case nodes.Compare():
            return all(map(_is_symbolic, term.scope))
        case nodes.Member():
            return all(named)
        case nodes.Table():
            starred = not term.supports and bool((term.tuples.rows == nodes.STAR).any())
            return top and all(named) and len(term.variables) == len(named) and not starred
        case nodes.AllDifferent():
            return top and all(named) and not term.ignored
    return False
