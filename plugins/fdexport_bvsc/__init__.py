"""The `bvsc` transform: the paper's binary variable scalar CSP.

There is a 0/1 variable b for each value of each variable, and q for each state of each diagram.

- Eq. 1 and 2: exactly one b per variable, and exactly one q per layer.
- Eq. 3: ``q + b - 2q' ≤ 1`` for each edge. Remark 3 merges the edges from q to q' into one row.
- ``q + Σ b ≤ 1`` over the values with no edge from q. The paper lacks these rows, and without
  them a trimmed diagram forbids nothing.
"""

from typing import cast

import numpy as np

import fdexport as fd
from fdexport.nodes import Mdd, Sum
from fdexport.plugin import (
    BinaryModel,
    Builder,
    Context,
    Diagram,
    Label,
    Linear,
    NumberArray,
    Option,
    Transform,
    hookimpl,
    run_chain,
    run_starts,
    tabulate,
)


def _bvsc(model: fd.Model, context: Context) -> BinaryModel:
    regular = run_chain(model, ["regular"], fd.Model, context)
    builder = Builder(limits=context.limits)
    builder.label = Label("domains")
    for variable in regular.variables:
        try:
            builder.one_hot(variable)
        except fd.LimitError as error:
            remedy = "The default chain encodes wide domains in bits."
            raise fd.LimitError(error.cause, remedy, f"the domain of {variable.name}") from None
    alike: dict[Diagram, list[tuple[Mdd, Label]]] = {}
    for mdd, label in zip(cast(list[Mdd], regular.constraints), regular.labels, strict=True):
        alike.setdefault(mdd.diagram, []).append((mdd, label))
        builder.label = label
        builder.note("path rows")
    for diagram, uses in context.track(alike.items()):
        values = [builder.one_hot(v) for mdd, _ in uses for v in mdd.scope]  # type: ignore[arg-type]
        inputs = np.concatenate([np.empty(0, np.int32), *values]).reshape(len(uses), -1)
        try:
            origins = builder.origins([label for _, label in uses])
            builder.stamp(_rows(diagram, context.option("bvsc.merge")), inputs, origins)
        except fd.LimitError as error:
            raise error.at(uses[0][1]) from None
    objective = _objective(regular.objective.term, builder) if regular.objective else None
    return builder.build(regular, objective)


def _rows(diagram: Diagram, merge: bool) -> BinaryModel:
    """The rows of one diagram, over its value variables and then its state variables."""
    template = Builder(sum(map(len, diagram.values)))
    states = template.new_array(int(diagram.widths.sum()))
    template.exactly_one(states, diagram.widths)
    if diagram.empty and not diagram.layers:
        template.clause([])
    source, value, target = diagram.edges()
    # Sorting by target puts the missing edges of a state first, then one run per next state.
    order = np.lexsort((target, source))
    source, value, target = source[order], value[order] + 1, target[order]
    opens = np.ones(len(source), dtype=bool)
    opens[1:] = (source[1:] != source[:-1]) | (target[1:] != target[:-1])
    if not merge:
        opens |= target >= 0
    runs = np.flatnonzero(opens)
    joined = target[runs] >= 0
    lengths = np.diff(runs, append=len(source)) + 1 + joined
    first = run_starts(lengths)
    last = (first + lengths - 1)[joined]
    literals: NumberArray = np.zeros(lengths.sum(), dtype=np.int32)
    literals[first], literals[last] = states[source[runs]], states[target[runs][joined]]
    literals[literals == 0] = value
    weights = np.ones(len(literals), dtype=np.int64)
    weights[last] = -2
    template.rows(literals, weights, "le", 1, lengths)
    return template.build()


def _objective(term: fd.Term, builder: Builder) -> Linear:
    """`regular` has left a sum of terms that each depend on one variable at most."""
    total = Sum([term], [1])
    literals, weights, offset = [], [], total.offset
    for part, coefficient in zip(total.scope, total.coefficients, strict=True):
        values = tabulate(part, part.variables)[0].ravel().tolist()
        offset += coefficient * values[0]
        if part.variables:
            literals += builder.one_hot(part.variables[0]).tolist()
            weights += [coefficient * (value - values[0]) for value in values]
    return Linear(literals, weights, offset)


@hookimpl
def fdexport_transforms() -> list[Transform]:
    merge = Option("merge", True, "One row per joined pair of states, not one per edge.")
    return [
        Transform("bvsc", "The paper's binary model.", _bvsc, gives=BinaryModel, options=[merge])
    ]
