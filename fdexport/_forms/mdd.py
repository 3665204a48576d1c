"""A diagram as a constraint, and the operations that need to know its variables."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, final

import numpy as np

from fdexport._arrays import NumberArray, distinct_rows
from fdexport._forms.diagram import Diagram, check_budget
from fdexport._model.tabulate import tabulate
from fdexport._model.terms import Constraint, Term, Variable


def operand_values(scope: Iterable[Term], budget: int) -> list[NumberArray] | None:
    """The values that each operand takes, rising: the columns of a diagram over `scope`.

    None if an operand depends on several variables, since a layer stands for one.
    """
    columns = []
    for term in scope:
        if len(term.variables) > 1:
            return None
        check_budget(max((variable.domain.size for variable in term.variables), default=0), budget)
        if type(term) is Variable:
            columns.append(term.domain.values)
            continue
        values, defined = tabulate(term, term.variables)
        if values.dtype == object and term.domain.magnitude >= 2**62:
            return None
        columns.append(np.unique(values[defined]).astype(np.int64))
    return columns


@final
class Mdd(Constraint):
    """The operands' values are a path of `diagram`. A regular CSP has only these constraints."""

    def __init__(self, scope: Iterable[Term], diagram: Diagram) -> None:
        self.scope = tuple(scope)
        self.diagram = diagram
        if len(self.scope) != len(diagram.layers):
            raise ValueError(f"{len(self.scope)} operands do not fit {len(diagram.layers)} layers")

    @classmethod
    def from_states(
        cls,
        scope: Sequence[Term],
        start: Hashable,
        step: Callable[[int, Any, int], Hashable | None],
        accept: Callable[[Any], bool],
        budget: int,
    ) -> "Mdd | None":
        """Unfold a state machine over `scope`, ready to be returned from `fdexport_diagram`.

        ``step(position, state, value)`` gives the next state, or None to reject the value.
        The result is None where `operand_values` is.
        """
        values = operand_values(scope, budget)
        if values is None:
            return None
        return cls(scope, Diagram.from_states(values, start, step, accept, budget))

    @property
    def parameters(self) -> Hashable:
        return self.diagram.key

    def holds(self, values: Sequence[int]) -> bool:
        return self.diagram.accepts(values)

    def may_hold(self, values: Sequence[int | None]) -> bool:
        return self.diagram.accepts(values)

    def on_variables(self, budget: int) -> "Mdd | None":
        """The same constraint with variables as operands, and their domains as columns."""
        operands = list(zip(self.scope, self.diagram.values, self.diagram.layers, strict=True))
        if all(type(t) is Variable and _same(t, values) for t, values, _ in operands):
            return self
        if any(len(term.variables) > 1 for term in self.scope):
            return None
        scope: list[Variable] = []
        layers: list[NumberArray] = []
        # A constant operand has no layer of its own: its step is folded into its neighbour's.
        entry = np.zeros(1, dtype=np.int64)
        cells = 0
        for term, values, layer in operands:
            cells += len(layer) * max((v.domain.size for v in term.variables), default=0)
            check_budget(cells, budget)
            taken, defined = (np.ravel(part) for part in tabulate(term, term.variables))
            at = np.searchsorted(values, taken)
            found = defined & (at < len(values)) & (np.append(values, 0)[at] == taken)
            padded = np.pad(layer, (0, 1), constant_values=-1)
            layer = padded[:, np.where(found, at, -1)]
            if term.variables:
                scope.append(term.variables[0])
                layers.append(layer if layers else layer[entry])
            elif layers:
                layers[-1] = layer[layers[-1], 0]
            else:
                entry = layer[entry, 0]
        accepting = not self.diagram.empty and (bool(layers) or entry[0] >= 0)
        return Mdd(scope, Diagram((v.domain.values for v in scope), layers, [accepting]))

    def sorted(self, rank: Mapping[Variable, int], budget: int) -> "Mdd":
        """The same constraint over distinct variables in rising `rank`, by swapping layers.

        The operands must be variables, as after `on_variables`.
        """
        scope: list[Any] = list(self.scope)
        if all(rank[a] < rank[b] for a, b in zip(scope, scope[1:], strict=False)):
            return self
        layers, work, at = list(self.diagram.layers), 0, 1
        while at < len(scope):
            if at == 0 or rank[scope[at - 1]] < rank[scope[at]]:
                at += 1
                continue
            upper, lower = layers[at - 1], layers[at]
            check_budget(upper.size * lower.shape[1], budget)
            work += upper.size * lower.shape[1] + 100
            check_budget(work / 50, budget)
            both = np.vstack([lower, np.full(lower.shape[1], -1)])[upper]
            if scope[at - 1] is scope[at]:
                layers[at - 1 : at + 1] = [np.diagonal(both, axis1=1, axis2=2)]
                del scope[at]
            else:
                middle = both.transpose(0, 2, 1).reshape(-1, upper.shape[1])
                first, state = distinct_rows(middle)
                layers[at - 1 : at + 1] = [state.reshape(len(upper), -1), middle[first]]
                scope[at - 1], scope[at] = scope[at], scope[at - 1]
            at -= 1
        diagram = Diagram((v.domain.values for v in scope), layers, [not self.diagram.empty])
        check_budget(diagram.size, budget)
        return Mdd(scope, diagram)

    def combined(
        self,
        other: "Mdd",
        connective: Callable[[Any, Any], Any],
        rank: Mapping[Variable, int],
        budget: int,
    ) -> "Mdd":
        """The product of two diagrams under a connective such as `numpy.logical_and`.

        Both must have variables as operands. The result has its variables in rising `rank`.
        """
        sides = self.sorted(rank, budget), other.sorted(rank, budget)
        scope = sorted({*sides[0].variables, *sides[1].variables}, key=rank.__getitem__)
        layers = [dict(zip(side.scope, side.diagram.layers, strict=True)) for side in sides]
        base = int(sides[1].diagram.widths.max()) + 1
        # Whether the product can still accept, by which of the two sides is still alive.
        outcome = np.array([[connective(a, b) for b in (False, True)] for a in (False, True)], bool)
        hopeful = np.logical_or.accumulate(np.logical_or.accumulate(outcome, axis=0), axis=1)

        # A side's state is its own plus one, and 0 once it has rejected.
        def step(depth: int, states: NumberArray) -> tuple[NumberArray, NumberArray]:
            moved = []
            for own, state in zip(layers, np.divmod(states, base), strict=True):
                layer = own.get(scope[depth])
                if layer is None:
                    moved.append(np.repeat(state[:, None], scope[depth].domain.size, axis=1))
                else:
                    moved.append(np.where(state[:, None] > 0, layer[state - 1] + np.int64(1), 0))
            return moved[0] * base + moved[1], hopeful[np.sign(moved[0]), np.sign(moved[1])]

        diagram = Diagram.from_arrays(
            [variable.domain.values for variable in scope],
            np.array([(not sides[0].diagram.empty) * base + (not sides[1].diagram.empty)]),
            step,
            lambda states: outcome[np.sign(states // base), np.sign(states % base)],
            budget,
        )
        return Mdd(scope, diagram)


def _same(variable: Term, values: NumberArray) -> bool:
    domain = variable.domain
    return domain.size == len(values) and (
        values is domain.values or np.array_equal(values, domain.values)
    )
