"""Python files as models, and the list of the DSL's constraints."""

import fdexport as fd
from fdexport.plugin import ConstraintKind, InputFormat, hookimpl, model_source
from fdexport_dsl.loader import read

_CONSTRAINTS = {
    "intension": fd.all_of,
    "predicate": fd.predicate,
    "extension": fd.table,
    "regular": fd.regular,
    "mdd": fd.mdd,
    "allDifferent": fd.all_different,
    "allEqual": fd.all_equal,
    "ordered": fd.ordered,
    "lex": fd.lex,
    "precedence": fd.precedence,
    "sum": fd.scalar,
    "count": fd.occurrences,
    "nValues": fd.n_values,
    "cardinality": fd.cardinality,
    "minimum": fd.minimum,
    "maximum": fd.maximum,
    "element": fd.element,
    "channel": fd.channel,
    "noOverlap": fd.no_overlap,
    "cumulative": fd.cumulative,
    "binPacking": fd.bin_packing,
    "knapsack": fd.knapsack,
    "circuit": fd.circuit,
    "clause": fd.any_of,
}


@hookimpl
def fdexport_inputs() -> list[InputFormat]:
    # It has no `detect`: a file is run as a program only when its ending or --from says so.
    return [
        InputFormat(
            "dsl",
            "A Python program that defines `model`.",
            read,
            suffixes=[".py"],
            render=lambda model, context: model_source(model),
        )
    ]


@hookimpl
def fdexport_constraints() -> list[ConstraintKind]:
    return [
        ConstraintKind(tag, (build.__doc__ or "").partition("\n")[0], build)  # type: ignore[arg-type]
        for tag, build in _CONSTRAINTS.items()
    ]
