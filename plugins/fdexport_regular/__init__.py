"""The `regular` transform, and the diagrams of the built-in constraints."""

import fdexport as fd
from fdexport.nodes import Mdd
from fdexport.plugin import Context, Option, Transform, grid_size, hookimpl, rewrite


def _regular(model: fd.Model, context: Context) -> fd.Model:
    budget = context.option("regular.budget")

    def convert(constraint: fd.Constraint) -> list[fd.Constraint]:
        compiled = constraint.on_variables(budget) if type(constraint) is Mdd else None
        return [context.diagram(constraint, budget) if compiled is None else compiled]

    return rewrite(model, context, convert, remedy="Raise it with -O regular.budget=N.")


@hookimpl
def fdexport_transforms() -> list[Transform]:
    budget = Option(
        "budget", 1_000_000, "Most cells in a diagram; a larger constraint is decomposed."
    )
    return [Transform("regular", "Only diagrams.", _regular, options=[budget])]


@hookimpl(trylast=True)
def fdexport_diagram(constraint: fd.Constraint, budget: int, context: Context) -> Mdd | None:
    from fdexport_regular.diagrams import diagram_of

    try:
        return diagram_of(constraint, budget, context)
    except fd.LimitError:
        if grid_size(constraint.variables) > budget:
            raise
        return None
