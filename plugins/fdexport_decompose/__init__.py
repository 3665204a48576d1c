"""The `decompose` transform, and the decompositions of the built-in constraints."""

import fdexport as fd
from fdexport.plugin import Context, Let, Option, Transform, check_budget, hookimpl, rewrite


def _decompose(model: fd.Model, context: Context) -> fd.Model:
    arity = context.option("decompose.arity")

    def convert(constraint: fd.Constraint) -> list[fd.Constraint]:
        check_budget(len(constraint.variables), max(arity, 3), "variables")
        return [constraint]

    return rewrite(model, context, convert, last_resort=lambda constraint: [constraint])


@hookimpl
def fdexport_transforms() -> list[Transform]:
    arity = Option("arity", 3, "Most variables in a constraint that is kept; 3 or more.")
    return [Transform("decompose", "Only small constraints.", _decompose, options=[arity])]


@hookimpl(trylast=True)
def fdexport_decompose(
    constraint: fd.Constraint, let: Let, context: Context
) -> fd.Constraint | None:
    from fdexport_decompose.steps import step

    return step(constraint, let, context)
