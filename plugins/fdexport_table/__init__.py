"""The `table` transform: every constraint becomes a positive table."""

import fdexport as fd
from fdexport.nodes import Table, Tuples
from fdexport.plugin import (
    Context,
    Diagram,
    Option,
    Transform,
    check_budget,
    hookimpl,
    rewrite,
)

# The tuples are read off a diagram, which may have many empty cells for each of them.
_CELLS_PER_TUPLE = 10


def _tabulated(model: fd.Model, context: Context) -> fd.Model:
    budget = context.option("table.budget")
    listed: dict[Diagram, Tuples] = {}

    def convert(constraint: fd.Constraint) -> list[fd.Constraint]:
        plain = all(type(term) is fd.Variable for term in constraint.scope)
        if plain and type(constraint) is Table and constraint.supports:
            return [constraint]
        mdd = context.diagram(constraint, _CELLS_PER_TUPLE * budget)
        if mdd.diagram not in listed:
            check_budget(mdd.diagram.count(), budget, "tuples")
            listed[mdd.diagram] = Tuples(mdd.diagram.tuples())
        return [Table(mdd.scope, listed[mdd.diagram])]

    return rewrite(model, context, convert, remedy="Raise it with -O table.budget=N.")


@hookimpl
def fdexport_transforms() -> list[Transform]:
    budget = Option("budget", 100_000, "Most tuples in a table; a larger constraint is decomposed.")
    return [Transform("table", "Only positive tables.", _tabulated, options=[budget])]
