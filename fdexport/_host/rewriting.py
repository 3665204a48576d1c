"""The loop that transforms share: convert each constraint, and decompose those that resist."""

from collections.abc import Callable, Hashable, Iterable

from fdexport._errors import Error, LimitError
from fdexport._host.context import Context
from fdexport._model.arithmetic import Sum
from fdexport._model.domain import Domain
from fdexport._model.logic import Compare, conjuncts
from fdexport._model.model import Label, Model, Objective
from fdexport._model.naming import unused_prefix
from fdexport._model.terms import Constraint, Term, Variable
from fdexport._model.totality import total_term, totalised


def decomposition(
    constraint: Constraint, let: Callable[..., Variable], context: Context
) -> Constraint | None:
    """One step of decomposition, or None. Undefined operands are taken care of first."""
    if any(term.partial for term in constraint.scope):
        return totalised(constraint, let)
    result: Constraint | None
    result = context.hook.fdexport_decompose(constraint=constraint, let=let, context=context)
    return result


def rewrite(
    model: Model,
    context: Context,
    convert: Callable[[Constraint], Iterable[Constraint]],
    keeps_term: Callable[[Term], bool] = lambda term: len(term.variables) <= 1,
    last_resort: Callable[[Constraint], Iterable[Constraint]] | None = None,
    remedy: str = "",
) -> Model:
    """A model whose constraints all come from `convert`.

    A constraint for which `convert` raises `LimitError` is decomposed, over added variables
    where needed, and its parts are converted. One that has no decomposition goes to
    `last_resort`, or is refused with `remedy`. The objective becomes a weighted sum of terms that
    `keeps_term` accepts.
    """
    names = _Names(model)
    result: list[tuple[Constraint, Label]] = []

    def settle(label: Label) -> None:
        while names.pending:
            constraint = names.pending.pop()
            try:
                result.extend([(part, label) for part in convert(constraint)])
            except LimitError as error:
                context.check_time()
                parts = conjuncts(constraint)
                if len(parts) != 1 or parts[0] is not constraint:
                    names.pending += reversed(parts)
                elif (simpler := decomposition(constraint, names, context)) is not None:
                    names.pending += reversed(conjuncts(simpler))
                elif last_resort is not None:
                    result.extend((part, label) for part in last_resort(constraint))
                else:
                    cause = f"{error.cause}, and {constraint!r:.70} cannot be decomposed"
                    raise LimitError(cause, error.remedy or remedy) from None

    label, objective = Label("objective"), model.objective
    try:
        if objective is not None:
            linear = Sum([total_term(objective.term, names)[0]], [1])
            kept = [term if keeps_term(term) else names(term) for term in linear.scope]
            objective = Objective(Sum(kept, linear.coefficients, linear.offset), objective.maximize)
            settle(label)
        for constraint, label in context.track(model.labelled(), len(model.constraints)):
            names.pending.append(constraint)
            settle(label)
    except Error as error:
        raise error.at(label) from error.__cause__
    return model.derive(result, objective, [*model.variables, *names.added.values()])


class _Names:
    """The `Let` that adds a variable and queues the constraint that defines it."""

    def __init__(self, model: Model) -> None:
        self.prefix = unused_prefix("aux", model.variables)
        self.limits = model.limits
        self.added: dict[Hashable, Variable] = {}
        self.pending: list[Constraint] = []

    def __call__(self, term: Term, domain: Domain | None = None) -> Variable:
        if type(term) is Variable:
            return term
        key = term.key, domain
        if key not in self.added:
            self.limits.check("variables", len(self.added))
            name = f"{self.prefix}[{len(self.added)}]"
            self.added[key] = Variable(name, domain or term.domain, term.symbols, declared=False)
            self.pending.append(Compare("eq", term, self.added[key]))
        return self.added[key]
