"""Templates for constraints given by their tuples, over the value literals of their variables.

A template's first variables are those literals, variable after variable.
"""

import math
from collections.abc import Sequence

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import (
    FALSE,
    TRUE,
    BinaryModel,
    Builder,
    Context,
    Diagram,
    NumberArray,
    grid_size,
    run_starts,
    tabulate,
)

MOST_PAIRS = 2**18
_FEW_CONFLICTS = 32


def template(constraint: fd.Constraint, context: Context) -> tuple[BinaryModel, str]:
    """The clauses or rows for a constraint, and the name of the method.

    Raises `LimitError` if they would take a diagram that is past the budget.
    """
    variables = constraint.variables
    builder = Builder(limits=context.limits)
    literals: dict[fd.Term, NumberArray] = {v: builder.new_array(v.domain.size) for v in variables}
    method = _clauses(builder, constraint, literals, context)
    return builder.build(), method


def _clauses(
    builder: Builder,
    constraint: fd.Constraint,
    literals: dict[fd.Term, NumberArray],
    context: Context,
) -> str:
    variables, budget = constraint.variables, context.option("bvsco.budget")
    listed = type(constraint) is n.Table and all(term in literals for term in constraint.scope)
    if len(variables) == 2 and grid_size(variables) <= MOST_PAIRS:
        if type(constraint) in (n.Compare, n.And, n.Or, n.Not, n.Xor, n.Member):
            allowed = tabulate(constraint, variables)[0] != 0
        else:
            allowed = _allowed_pairs(context.diagram(constraint, 4 * MOST_PAIRS), variables)
        return _pairs(builder, allowed, *literals.values())
    if listed and isinstance(constraint, n.Table) and not constraint.supports:
        return _conflicts(builder, constraint.scope, constraint.tuples.rows, literals)
    mdd = context.diagram(constraint, budget)
    diagram = mdd.diagram
    if diagram.empty:
        builder.clause([])
        return "contradiction"
    tuples = math.prod(map(len, diagram.values))
    if tuples <= budget and tuples - diagram.count() <= max(_FEW_CONFLICTS, diagram.size // 2):
        return _conflicts(builder, mdd.scope, diagram.complement().tuples(), literals)
    values = np.concatenate([literals[variable] for variable in mdd.scope])
    return (_flow if context.target.style == "mip" else _states)(builder, diagram, values)


def _allowed_pairs(mdd: n.Mdd, variables: Sequence[fd.Variable]) -> NumberArray:
    grid = dict(zip(variables, np.ix_(*(np.arange(v.domain.size) for v in variables)), strict=True))
    state = np.full([v.domain.size for v in variables], -1 if mdd.diagram.empty else 0)
    for variable, layer in zip(mdd.scope, mdd.diagram.layers, strict=True):
        state = np.where(state < 0, -1, layer[state, grid[variable]])  # type: ignore[index]
    return state >= 0


def _pairs(builder: Builder, allowed: NumberArray, first: NumberArray, second: NumberArray) -> str:
    """Support clauses give arc consistency (Gent, 2002), but conflicts are shorter when few."""
    if allowed.size - allowed.sum() <= 2 * sum(allowed.shape) < 4 * allowed.sum():
        i, j = np.nonzero(~allowed)
        builder.clauses_of(-first[i], -second[j])
        return "conflict clauses"
    for matrix, own, other in ((allowed, first, second), (allowed.T, second, first)):
        limited = ~matrix.all(axis=1)
        lengths = matrix[limited].sum(axis=1)
        supports = other[np.nonzero(matrix[limited])[1]]
        builder.clauses(np.insert(supports, run_starts(lengths), -own[limited]), lengths + 1)
    return "support clauses"


def _conflicts(
    builder: Builder,
    scope: Sequence[fd.Term],
    rows: NumberArray,
    literals: dict[fd.Term, NumberArray],
) -> str:
    clauses = np.empty(rows.shape, dtype=np.int32)
    for column, variable in enumerate(scope):
        entries, values = rows[:, column], variable.domain.values
        at = np.minimum(np.searchsorted(values, entries), len(values) - 1)
        differs = np.where(values[at] == entries, -literals[variable][at], TRUE)
        clauses[:, column] = np.where(entries == n.STAR, FALSE, differs)
    builder.clauses(clauses)
    return "conflict clauses"


def _implied(
    builder: Builder, heads: Sequence[NumberArray], owner: NumberArray, options: NumberArray
) -> None:
    """For each position of the `heads`: together they imply one of the options that it owns."""
    count = len(heads[0])
    owners = np.concatenate([*[np.arange(count)] * len(heads), owner])
    literals = np.concatenate([*(-head for head in heads), options])
    builder.clauses(
        literals[np.argsort(owners, kind="stable")], np.bincount(owners, minlength=count)
    )


def _states(builder: Builder, diagram: Diagram, values: NumberArray) -> str:
    """A literal per state: "the path goes through it".

    A state and a value imply the next state. A state implies one of its predecessors, and with
    that predecessor one of the values between them, so only the states on the path hold. Support
    clauses for states and values add most of what generalised arc consistency would.
    """
    alone = np.repeat(diagram.widths == 1, diagram.widths)
    states = np.full(len(alone), TRUE, dtype=np.int32)
    states[~alone] = builder.new_array(int((~alone).sum()))
    source, value, target = diagram.edges()
    missing = target < 0
    lacks, has = (np.bincount(source[part], minlength=len(states)) for part in (missing, ~missing))
    explicit = (lacks <= has + 2) | alone
    shut = missing & explicit[source]
    builder.clauses_of(-states[source[shut]], -values[value[shut]])
    source, value, target = source[~missing], value[~missing], target[~missing]
    if not explicit.all():
        sparse = ~explicit[source]
        _implied(
            builder, [np.where(explicit, FALSE, states)], source[sparse], values[value[sparse]]
        )

    pairs, pair = np.unique(source * len(states) + target, return_inverse=True)
    before, after = np.divmod(pairs, len(states))
    width = np.bincount(pair)
    choices = (lacks + has)[before]
    # Where every value leads to one state, the state alone implies it.
    forked = np.bincount(before, minlength=len(states)) > 1
    branching = forked[source]
    builder.clauses_of(
        -states[source[branching]], -values[value[branching]], states[target[branching]]
    )
    _implied(
        builder,
        [np.where((has == 0) | (forked & (has == 2) & (lacks == 0)), FALSE, states)],
        before,
        states[after],
    )
    _implied(builder, [np.where(alone, FALSE, states)], after, states[before])

    entered, by = np.divmod(np.unique(target * len(values) + value), len(values))
    ways_in = np.bincount(entered, minlength=len(states))
    selective = np.zeros(len(states), dtype=bool)
    selective[after] = ways_in[after] < choices
    _implied(builder, [np.where(selective & ~alone, states, FALSE)], entered, values[by])
    narrower = (width < ways_in[after]) & forked[before] & ~alone[after]
    _implied(
        builder, [np.where(narrower, states[before], FALSE), states[after]], pair, values[value]
    )

    offered = np.bincount(value, minlength=len(values))
    everywhere = np.repeat(diagram.widths[:-1], [len(column) for column in diagram.values])
    _implied(builder, [np.where(offered < everywhere, values, FALSE)], value, states[source])
    return "diagram with state literals"


def _flow(builder: Builder, diagram: Diagram, values: NumberArray) -> str:
    """A unit of flow along the edges. Its linear relaxation is the convex hull of the tuples."""
    source, value, target = diagram.edges()
    source, value, target = (part[target >= 0] for part in (source, value, target))
    edges = builder.new_array(len(source))
    last = int(diagram.widths.sum()) - 1

    def balance(owner: NumberArray, literals: NumberArray, leaving: int) -> None:
        order = np.argsort(owner, kind="stable")
        weights = np.where(np.arange(len(owner)) < leaving, 1, -1)
        builder.rows(literals[order], weights[order], "eq", 0, np.bincount(owner))

    inner_out, inner_in = source > 0, target < last
    balance(
        np.concatenate([source[inner_out], target[inner_in]]) - 1,
        np.concatenate([edges[inner_out], edges[inner_in]]),
        int(inner_out.sum()),
    )
    balance(
        np.concatenate([value, np.arange(len(values))]), np.concatenate([edges, values]), len(edges)
    )
    return "flow rows"
