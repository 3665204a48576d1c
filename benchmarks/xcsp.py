"""Builds XCSP3 instances in PyCSP3's style, and checks solutions to them.

It shares no code with fdexport, so that neither the inputs nor the checks lean on what is measured.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from operator import eq, ge, le

Test = Callable[..., bool]
Automaton = Mapping[tuple[str, int], str]


@dataclass(frozen=True)
class Cells:
    """A list of variables: its compact spelling, and each name in it."""

    text: str
    names: tuple[str, ...]


def join(parts: Iterable[Cells]) -> Cells:
    """Several lists as one."""
    parts = list(parts)
    return Cells(" ".join(p.text for p in parts), tuple(n for p in parts for n in p.names))


@dataclass(frozen=True)
class Array:
    """A declared array. An index is an integer or a slice for each dimension."""

    name: str
    shape: tuple[int, ...]

    def __getitem__(self, index: int | slice | tuple[int | slice, ...]) -> Cells:
        text, axes = self.name, []
        places = index if isinstance(index, tuple) else (index,)
        for size, at in zip(self.shape, places, strict=True):
            axis = range(size)[at] if isinstance(at, slice) else range(at, at + 1)
            whole = isinstance(at, slice) and len(axis) == size
            text += "[]" if whole else f"[{_span(axis)}]"
            axes.append([f"[{i}]" for i in axis])
        return Cells(text, tuple(self.name + "".join(cell) for cell in product(*axes)))


def _span(values: range) -> str:
    return f"{values[0]}..{values[-1]}" if len(values) > 1 else str(values[0])


def _words(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def _tuples(rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"({','.join(map(str, row))})" for row in rows)


def _element(tag: str, **children: str) -> str:
    return f"<{tag}>{''.join(f'<{k}> {v} </{k}>' for k, v in children.items())}</{tag}>"


def _distinct(*values: int) -> bool:
    return len(set(values)) == len(values)


class Instance:
    """A decision problem. Each method posts one kind of constraint, over one list or a group."""

    def __init__(self) -> None:
        self.domains: dict[str, range] = {}
        self._variables: list[str] = []
        self._constraints: list[str] = []
        self._tests: list[tuple[Sequence[str], Test]] = []

    def xml(self) -> str:
        """The text of the instance file."""
        lines = ['<instance format="XCSP3" type="CSP">', "<variables>", *self._variables]
        lines += ["</variables>", "<constraints>", *self._constraints, "</constraints>"]
        return "\n".join([*lines, "</instance>\n"])

    def accepts(self, solution: Mapping[str, int]) -> bool:
        """Whether `solution` gives each variable a value in its domain and breaks nothing."""
        return all(
            name in solution and solution[name] in domain for name, domain in self.domains.items()
        ) and all(test(*(solution[name] for name in names)) for names, test in self._tests)

    def array(self, name: str, shape: tuple[int, ...], domain: range) -> Array:
        array = Array(name, shape)
        self.domains |= dict.fromkeys(array[(slice(None),) * len(shape)].names, domain)
        size = "".join(f"[{n}]" for n in shape)
        self._variables.append(f'<array id="{name}" size="{size}"> {_span(domain)} </array>')
        return array

    def _post(self, template: str, test: Test, scopes: Iterable[Cells]) -> None:
        scopes = list(scopes)
        self._tests += [(scope.names, test) for scope in scopes]
        if len(scopes) > 1:
            arguments = [f"  <args> {scope.text} </args>" for scope in scopes]
            self._constraints += ["<group>", f"  {template}", *arguments, "</group>"]
        elif scopes:
            self._constraints.append(template.replace("%...", scopes[0].text))

    def intension(self, function: str, test: Test, rows: Iterable[Sequence[Cells | int]]) -> None:
        """`function` over %0, %1, ... for each row of cells and constants; `test` is its twin."""
        self._constraints += ["<group>", f"  <intension> {function} </intension>"]
        for row in rows:
            words = [item.text if isinstance(item, Cells) else item for item in row]
            self._constraints.append(f"  <args> {_words(words)} </args>")

            def holds(*values: int, row: Sequence[Cells | int] = row) -> bool:
                given = iter(values)
                return test(*(next(given) if isinstance(item, Cells) else item for item in row))

            self._tests.append(([item.text for item in row if isinstance(item, Cells)], holds))
        self._constraints.append("</group>")

    def all_different(self, scopes: Iterable[Cells]) -> None:
        self._post("<allDifferent> %... </allDifferent>", _distinct, scopes)

    def latin(self, square: Array) -> None:
        self._constraints.append(_element("allDifferent", matrix=square[:, :].text))
        for i in range(square.shape[0]):
            self._tests += [(square[i, :].names, _distinct), (square[:, i].names, _distinct)]

    def instantiation(self, cells: Cells, values: Sequence[int]) -> None:
        template = _element("instantiation", list="%...", values=_words(values))
        self._post(template, lambda *v: v == tuple(values), [cells])

    def table(self, kind: str, rows: Iterable[tuple[int, ...]], scopes: Iterable[Cells]) -> None:
        """`kind` is ``supports`` or ``conflicts``."""
        listed = set(rows)
        template = _element("extension", list="%...", **{kind: _tuples(sorted(listed))})
        self._post(template, lambda *v: (v in listed) == (kind == "supports"), scopes)

    def regular(self, cells: Cells, moves: Automaton, start: str, final: Sequence[str]) -> None:
        def holds(*values: int) -> bool:
            state = start
            for value in values:
                state = moves.get((state, value), "")
            return state in final

        edges = _tuples((*key, target) for key, target in moves.items())
        parts = {"transitions": edges, "start": start, "final": _words(final)}
        self._post(_element("regular", list="%...", **parts), holds, [cells])

    def sum(
        self, scopes: Iterable[Cells], weights: Sequence[int], relation: str, bound: int
    ) -> None:
        compare = {"eq": eq, "ge": ge, "le": le}[relation]
        coefficients = {} if set(weights) == {1} else {"coeffs": _words(weights)}
        self._post(
            _element("sum", list="%...", **coefficients, condition=f"({relation},{bound})"),
            lambda *v: compare(sum(w * x for w, x in zip(weights, v, strict=True)), bound),
            scopes,
        )

    def cardinality(self, scopes: Iterable[Cells], occurs: Sequence[range]) -> None:
        """Value i occurs a number of times that is in ``occurs[i]``."""
        parts = {"values": _words(range(len(occurs))), "occurs": _words(map(_span, occurs))}
        self._post(
            _element("cardinality", list="%...", **parts),
            lambda *v: all(v.count(value) in times for value, times in enumerate(occurs)),
            scopes,
        )

    def ordered(self, cells: Cells, lengths: Sequence[int]) -> None:
        """Each variable plus its length is at most the next one."""
        self._post(
            _element("ordered", list="%...", lengths=_words(lengths), operator="le"),
            lambda *v: all(a + n <= b for (a, b), n in zip(pairwise(v), lengths, strict=True)),
            [cells],
        )

    def no_overlap(self, origins: Cells, lengths: Sequence[int]) -> None:
        def holds(*starts: int) -> bool:
            tasks = sorted(zip(starts, lengths, strict=True))
            return all(a + length <= b for (a, length), (b, _) in pairwise(tasks))

        self._post(_element("noOverlap", origins="%...", lengths=_words(lengths)), holds, [origins])
