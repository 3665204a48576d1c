"""Drives the encoding of a model, and holds the integers and literals of its terms."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import (
    TRUE,
    BinaryModel,
    Builder,
    Context,
    Label,
    Linear,
    NumberArray,
    conjuncts,
    decomposition,
    substitute,
    total_term,
)
from fdexport_bvsco import boxes, logic, planning, relations
from fdexport_bvsco.functions import integer_of, select
from fdexport_bvsco.globals import ENCODINGS
from fdexport_bvsco.integers import Integer
from fdexport_bvsco.ladders import Terms
from fdexport_bvsco.linear import Sums
from fdexport_bvsco.narrowing import narrowed
from fdexport_bvsco.shapes import Shapes

_BOOLEAN = fd.Domain.span(0, 1)
_DOMAINS = Label("domains")
# Finding a cover by boxes takes milliseconds, which pays only where shapes recur.
_MOST_COVERS = 100
# Past this, a table is cheaper spelled out than with a literal for each value of an operand.
_MOST_COLUMNS = 20_000


def encode(model: fd.Model, context: Context) -> BinaryModel:
    """The binary model of `model`."""
    labelled = [(part, label) for whole, label in model.labelled() for part in conjuncts(whole)]
    twins: dict[fd.Variable, fd.Variable] = {}
    if context.option("bvsco.narrow"):
        domains = narrowed([constraint for constraint, _ in labelled], model.variables, context)
        twins = {v: fd.Variable(v.name, domain, v.symbols) for v, domain in domains.items()}
    if twins:
        labelled = [(substitute(constraint, twins), label) for constraint, label in labelled]  # type: ignore[misc]
    variables = [twins.get(variable, variable) for variable in model.variables]
    encoder = Encoder(variables, [constraint for constraint, _ in labelled], context)
    builder = encoder.builder
    by_diagram = planning.matching("bvsco.diagram", (label.name for label in model.labels), context)
    # Sums come last, so that they can use the views that other constraints need anyway.
    labelled.sort(key=lambda pair: logic.is_sum(pair[0]))
    objective = None
    try:
        for constraint, builder.label in context.track(labelled):
            if builder.label.name in by_diagram:
                encoder.by_tuples(constraint)
            else:
                encoder.require(constraint)
        if model.objective is not None:
            builder.label = Label("objective")
            objective = encoder.objective(substitute(model.objective.term, twins))
        encoder.stamp_shapes()
        builder.label = _DOMAINS
        readouts = {v: encoder.readout(twins.get(v, v)) for v in model.declared}
        encoder.finish()
        return builder.build(model, objective, readouts)
    except fd.Error as error:
        raise error.at(builder.label) from error.__cause__


class Encoder:
    """Implements `fdexport.plugin.Encoder`. Equal subexpressions share their literals."""

    def __init__(
        self, variables: list[fd.Variable], constraints: list[fd.Constraint], context: Context
    ) -> None:
        self.context = context
        self.widest = planning.widest_domain(constraints, context)
        self.builder = Builder(limits=context.limits, max_weight=context.target.max_weight)
        long_sums = sum(len(c.variables) > 2 and logic.is_sum(c) for c in constraints)
        self.sums = Sums(self.builder, context, self.fresh, long_sums)
        self.literals: dict[Hashable, int] = {}
        self._all_bits = context.option("bvsco.integers") == "bits"
        self._owned: list[Integer] = []
        self._integers: dict[Hashable, Integer] = {}
        self._flags: dict[int, Integer] = {}
        self._names: dict[Hashable, fd.Variable] = {}
        self._value_literals: dict[fd.Variable, NumberArray] = {}
        self._tuples = Shapes(relations.template, self.builder, self.value_literals, context)
        self._boxes = Shapes(boxes.template, self.builder, self.value_literals, context)
        self.builder.label = _DOMAINS
        forced = planning.forced_views(variables, context)
        for variable in variables:
            view = forced.get(variable.name, "")
            integer = self.fresh(variable.domain, wide=view == "bits" if view else None)
            integer.preferred = view
            self._integers[variable] = integer

    def fresh(self, domain: fd.Domain, wide: bool | None = None, **view: Any) -> Integer:
        """A new integer, free or with one view given."""
        if "bits" in view:
            # Gates that fold to constants can leave fewer bits than the bounds suggest.
            bits, base = view["bits"]
            domain &= fd.Domain.span(base, base + 2 ** len(bits) - 1)
        if wide is None:
            wide = (self._all_bits or domain.size > self.widest) and not {"value", "order"} & set(
                view
            )
        self._owned.append(integer := Integer(self.builder, domain, wide, **view))
        return integer

    def flag(self, literal: int) -> Integer:
        """The integer that is 1 where `literal` holds, else 0."""
        if literal not in self._flags:
            if abs(literal) == TRUE:
                self._flags[literal] = self.fresh(fd.Domain.of([int(literal == TRUE)]))
            else:
                self._flags[literal] = self.fresh(_BOOLEAN, value=(-literal, literal))
        return self._flags[literal]

    def integer(self, term: fd.Term) -> Integer:
        """The integer of a term that is always defined."""
        found = self._integers.get(term.key)
        if found is None:
            if isinstance(term, fd.Constraint):
                return self.flag(self.literal(term))
            if type(term) in (n.Sum, n.Constant):
                found = self.sums.total(*self.linearised([term], [1]))
            else:
                found = integer_of(term, self)
            self._integers[term.key] = found
        return found

    def linearised(self, terms: Sequence[fd.Term], weights: Sequence[int]) -> tuple[Terms, int]:
        """A weighted sum of terms as weighted integers, none of them fixed, and an offset."""
        total = n.Sum(terms, weights)
        pairs = [
            (c, self.integer(t)) for c, t in zip(total.coefficients, total.scope, strict=True) if c
        ]
        return self.collected(pairs, total.offset)

    @staticmethod
    def collected(terms: Terms, offset: int = 0) -> tuple[Terms, int]:
        """The same sum with each integer once, and the fixed ones moved into the offset."""
        weights: dict[Integer, int] = {}
        for coefficient, integer in terms:
            if integer.domain.size == 1:
                offset += coefficient * integer.domain.low
            else:
                weights[integer] = weights.get(integer, 0) + coefficient
        return [(weight, integer) for integer, weight in weights.items() if weight], offset

    def let(self, term: fd.Term, domain: fd.Domain | None = None) -> fd.Variable:
        """See `fdexport.plugin.Let`."""
        if type(term) is fd.Variable:
            return term
        key = term.key, domain
        if key not in self._names:
            self._names[key] = self.variable_for(
                self.integer(term), domain or term.domain, term.symbols
            )
        return self._names[key]

    def named(self, terms: Iterable[fd.Term]) -> list[fd.Term]:
        """The terms as variables and constants."""
        return [term if type(term) is n.Constant else self.let(term) for term in terms]

    def variable_for(
        self, integer: Integer, within: fd.Domain | None = None, symbols: Any = None
    ) -> fd.Variable:
        """A variable that stands for `integer`, which is known to stay `within` a domain."""
        domain = integer.domain if within is None else (integer.domain & within) or within
        variable = fd.Variable("_", domain, symbols, declared=False)
        self._integers[variable] = integer
        return variable

    def value_literals(self, variable: fd.Variable) -> NumberArray:
        """A literal for each value of the variable's domain."""
        if variable not in self._value_literals:
            self._value_literals[variable] = self.equals(variable, variable.domain.values)
        return self._value_literals[variable]

    def equals(self, term: fd.Term, values: NumberArray | list[int]) -> NumberArray:
        return self.integer(term).equals(values)

    def at_least(self, term: fd.Term, values: NumberArray | list[int]) -> NumberArray:
        return self.integer(term).at_least(values)

    def literal(self, constraint: fd.Constraint) -> int:
        return logic.literal(constraint, self)

    def post(self, constraint: fd.Constraint, unless: Sequence[int] = ()) -> None:
        """Encode a constraint by its logical structure."""
        logic.post(constraint, True, unless, self)

    def require(self, constraint: fd.Constraint) -> None:
        for part in conjuncts(constraint):
            self.context.check_time()
            if any(term.partial for term in part.scope):
                self.require(self.decomposed(part))
            elif method := self.context.hook.fdexport_encode(
                constraint=part, encoder=self, context=self.context
            ):
                self.builder.note(method)
            elif not self._directly(part):
                self._indirectly(part)

    def _directly(self, constraint: fd.Constraint) -> bool:
        if len(constraint.variables) == 2 and logic.suits_table(constraint, self):
            self.by_tuples(constraint)
        elif type(constraint) is n.Compare and (selection := logic.selection(constraint)):
            select(selection[0], self.integer(selection[1]), self)
        elif type(constraint) in logic.STRUCTURED or logic.is_unary(constraint, self):
            if not logic.suits_boxes(constraint, self) or self._boxes.use(constraint, _MOST_COVERS):
                self.post(constraint)
        else:
            return type(constraint) in ENCODINGS and ENCODINGS[type(constraint)](constraint, self)
        return True

    def _indirectly(self, constraint: fd.Constraint) -> None:
        listed = type(constraint) in (n.Table, n.Regular, n.Mdd)
        if not listed or any(term.domain.size > _MOST_COLUMNS for term in constraint.scope):
            simpler = decomposition(constraint, self.let, self.context)
            if simpler is not None:
                self.builder.note("decomposition")
                return self.require(simpler)
        plain = all(type(term) is fd.Variable for term in constraint.scope)
        named = constraint if plain else constraint.with_scope(self.named(constraint.scope))
        if error := self._tuples.use(named):
            simpler = decomposition(constraint, self.let, self.context)
            if simpler is None:
                raise self.refusal(constraint, error)
            self.builder.note("decomposition")
            self.require(simpler)

    def decomposed(self, constraint: fd.Constraint) -> fd.Constraint:
        """An equivalent of a constraint that has no encoding of its own under a condition."""
        simpler = decomposition(constraint, self.let, self.context)
        if simpler is not None:
            return simpler
        try:
            mdd = self.context.diagram(constraint, self.context.option("bvsco.budget"))
            if type(constraint) is not n.Mdd:
                return mdd
            raise fd.LimitError("no plugin decomposes diagrams", "Turn the decompose plugin on.")
        except fd.LimitError as error:
            raise self.refusal(constraint, error) from None

    @staticmethod
    def refusal(constraint: fd.Constraint, error: fd.LimitError) -> fd.LimitError:
        cause = f"{error.cause}, and {constraint!r:.70} cannot be decomposed"
        return fd.LimitError(cause, error.remedy or "Raise it with -O bvsco.budget=N.")

    def by_tuples(self, constraint: fd.Constraint) -> None:
        """Encode a constraint from its table or diagram."""
        if error := self._tuples.use(constraint):
            raise self.refusal(constraint, error)

    def stamp_shapes(self) -> None:
        self._tuples.stamp()
        self._boxes.stamp()

    def objective(self, term: fd.Term) -> Linear:
        terms, offset = self.linearised([total_term(term, self.let)[0]], [1])
        if self.context.target.bounds_objective:
            total = self.sums.total(terms, offset)
            if total.wide or not (total.has_order or total.has_values or len(terms) == 1):
                return total.linear("bits")
            return Linear(
                total.ladder()[1:-1], np.diff(total.domain.values), total.domain.low, "order"
            )
        linear = self.sums.weighted(terms)
        return Linear(linear.literals, linear.weights, linear.offset + offset)

    def readout(self, variable: fd.Variable) -> Linear:
        integer = self._integers[variable]
        plain = "value" if integer.has_values else "order" if integer.has_order else "bits"
        return integer.linear(integer.preferred or plain)

    def finish(self) -> None:
        for integer in self.context.track(self._owned):
            integer.finish(always_group=self.context.target.style != "sat")
