"""Presolves a model once for all members, and encodes it as clauses or as rows."""

import copy
from dataclasses import dataclass, replace

import fdexport as fd
from fdexport.plugin import (
    BinaryModel,
    Context,
    Linear,
    Solver,
    Target,
    Transform,
    conjuncts,
    run_chain,
    solver_form,
)
from fdexport_auto.descent.numbering import decisions_first
from fdexport_auto.descent.terms import definitions, with_named_terms

HEAVIEST = 2**31 - 1
"""clasp counts in 32 bits."""
_CLAUSES = "cnf", Target(bounds_objective=True, free_helpers=True)
_ROWS = None, Target("pb", max_weight=HEAVIEST, max_objective=HEAVIEST, free_helpers=True)
_PRESOLVING = ("bvsco", "mip")


@dataclass(frozen=True, eq=False)
class Encoded:
    """A model with its formula. Its cost is its objective, negated if that is to be maximised."""

    model: fd.Model
    formula: BinaryModel
    """It declares the model's variables, and after them a name for each term that had none."""
    decisions: list[fd.Variable]
    """The declared variables that do not plainly follow from others."""
    terms: dict[fd.Variable, int]
    """The cost is `offset` plus these variables, each times its coefficient."""
    offset: int

    def readout(self, variable: fd.Variable) -> Linear:
        return self.formula.readouts[variable]


class Presolved:
    """What all encodings of `model` share. `simpler` has its solutions, under `context`."""

    def __init__(self, model: fd.Model, context: Context) -> None:
        self.model = self._named = model
        self.terms: dict[fd.Variable, int] = {}
        self._offset = 0
        constraints = (part for whole in model.constraints for part in conjuncts(whole))
        following = {variable for part in constraints for variable, _ in definitions(part)}
        if (objective := model.objective) is not None:
            self._named, total = with_named_terms(model, objective)
            sign = -1 if objective.maximize else 1
            weighted = zip(total.scope, total.coefficients, strict=True)
            self.terms = {v: sign * c for v, c in weighted if c and isinstance(v, fd.Variable)}
            self._offset = sign * total.offset
            if isinstance(objective.term, fd.Variable):
                following.add(objective.term)
        self._decisions = [variable for variable in model.declared if variable not in following]
        self.simpler, self.context = _presolve(self._named, context)

    def clauses(self) -> Encoded:
        return self._encoded(*_CLAUSES)

    def rows(self) -> Encoded:
        """Clauses, with sums and the objective left as pseudo-Boolean rows."""
        return self._encoded(*_ROWS)

    def _encoded(self, output: str | None, target: Target) -> Encoded:
        taker = Solver("descent", "", lambda *_: iter(()), output=output, target=target)
        formula = solver_form(self.simpler, taker, None, self.context)
        assert isinstance(formula, BinaryModel)
        readouts = dict(zip(self._named.declared, formula.readouts.values(), strict=True))
        formula = decisions_first(replace(formula, readouts=readouts), self._decisions)
        return Encoded(self.model, formula, self._decisions, self.terms, self._offset)


def _presolve(model: fd.Model, context: Context) -> tuple[fd.Model, Context]:
    """The presolved model, and a context in which no transform presolves it again."""
    known = {transform.name for transform in context.registry.all(Transform)}
    # Their options may turn the presolve off, or name a constraint that it would remove.
    tuned = any(name.partition(".")[0] in _PRESOLVING for name in context.options)
    if tuned or "presolve" not in known:
        return model, context
    simpler = run_chain(model, ["presolve"], fd.Model, context.aimed_at(_CLAUSES[1]))
    context = copy.copy(context)
    context.options = {**context.options, **{f"{name}.narrow": False for name in _PRESOLVING}}
    return simpler, context
