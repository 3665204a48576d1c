"""Deliberately broken plugins: the items of one, and others that break a per-constraint hook."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

import fdexport as fd
from fdexport.nodes import AllDifferent, And, Compare, Constant, Mdd, Or
from fdexport.plugin import (
    BinaryModel,
    BlockKind,
    CardinalityEncoding,
    Context,
    InputFormat,
    Label,
    Linear,
    Objective,
    OutputFormat,
    PseudoBooleanEncoding,
    Solver,
    Transform,
    hookimpl,
    model_source,
    run_chain,
    run_sums,
)

INSTALLED = Context().registry
OPB, LP = (INSTALLED.get(OutputFormat, name) for name in ("opb", "lp"))
REFERENCE = INSTALLED.get(Solver, "reference")


def after_bvsc(damage):
    def run(model, context):
        return damage(run_chain(model, ["bvsc"], BinaryModel, context))

    return Transform(damage.__name__, "", run, gives=BinaryModel)


def with_rows(binary, change):
    blocks = tuple(
        change(block) if block.kind is BlockKind.ROW else block for block in binary.blocks
    )
    return replace(binary, blocks=blocks)


def no_missing_edge_rows(binary):
    """The paper's equations as printed: only the rows that lead to a next state."""
    return with_rows(binary, lambda b: b.select(run_sums(b.weights < 0, b.lengths) > 0))


def dropped_row(binary):
    def without_last(block):
        ending = np.flatnonzero(run_sums(block.weights < 0, block.lengths) == 0)[-1:]
        return block.select(~np.isin(np.arange(len(block)), ending))

    return with_rows(binary, without_last)


def off_by_one_bound(binary):
    return with_rows(binary, lambda block: replace(block, bounds=block.bounds + 1))


def flipped_sign(binary):
    return with_rows(binary, lambda block: replace(block, weights=abs(block.weights)))


def free_helper(binary):
    return replace(binary, size=binary.size + 1)


def lost_objective_constant(binary):
    cost = binary.objective
    return replace(binary, objective=cost and Linear(cost.literals, cost.weights))


def wrong_decoding(binary):
    readouts = {
        v: Linear(r.literals[::-1], r.weights, r.offset) for v, r in binary.readouts.items()
    }
    return replace(binary, readouts=readouts)


def loses_one_solution(model, context):
    blocked = []
    if len(model.declared) == len(model.variables):
        for values in product(*(variable.domain for variable in model.variables)):
            assignment = dict(zip(model.variables, values, strict=True))
            if model.violation(assignment) is None:
                other = Or(Compare("ne", v, Constant(x)) for v, x in assignment.items())
                blocked = [(other, Label())]
    return model.derive([*model.labelled(), *blocked], model.objective)


def wrong_direction(model, context):
    aim = model.objective
    return model.derive(model.labelled(), aim and Objective(aim.term, not aim.maximize))


def changes_its_input(model, context):
    model.add(fd.all_of())
    return model


def crashes(model, context):
    return model.constraints[10**6]


def reused_helper(builder, literals, bound):
    """A sequential counter with one register for all positions."""
    seen = builder.new()
    for literal, following in zip(literals, literals[1:], strict=False):
        builder.clause([-literal, seen])
        builder.clause([-seen, -following])


def one_too_many(builder, literals, bound):
    for chosen in combinations(literals, bound + 1 + (bound > 1)):
        builder.clause([-literal for literal in chosen])


def not_exact(builder, literals, bound):
    builder.new()
    for chosen in combinations(literals, bound + 1):
        builder.clause([-literal for literal in chosen])


def strict_bound(builder, literals, weights, bound):
    bits, offset = builder.binary_sum(Linear(literals, weights))
    builder.bits_at_most(bits, bound - offset - 1)


def write_without_first_block(binary, stream, context):
    OPB.write(replace(binary, blocks=binary.blocks[1:]), stream, context)


def write_always_minimizing(binary, stream, context):
    LP.write(replace(binary, maximize=False), stream, context)


def render_negated(binary, assignment):
    values = [f"{'-' * int(value)}x{n}" for n, value in enumerate(assignment) if n]
    return f"s SATISFIABLE\nv {' '.join(values)}\n"


def read_without_last_constraint(source, context):
    model = INSTALLED.get(InputFormat, "dsl").read(source, context)
    return model.derive(list(model.labelled())[:-1], model.objective)


def stops_early(problem, context):
    yield from list(REFERENCE.solve(problem, context))[:3]


def miscounts(problem, context):
    return len(list(REFERENCE.solve(problem, context))) + 1


@hookimpl
def fdexport_transforms():
    damages = [no_missing_edge_rows, dropped_row, off_by_one_bound, flipped_sign, free_helper]
    damages += [lost_objective_constant, wrong_decoding]
    plain = [loses_one_solution, wrong_direction, changes_its_input, crashes]
    return [*map(after_bvsc, damages), *(Transform(run.__name__, "", run) for run in plain)]


@hookimpl
def fdexport_encodings():
    return [
        CardinalityEncoding("reused_helper", "", reused_helper, at_most_one_only=True),
        CardinalityEncoding("one_too_many", "", one_too_many),
        CardinalityEncoding("not_exact", "", not_exact, exact=True),
        PseudoBooleanEncoding("strict_bound", "", strict_bound),
    ]


@hookimpl
def fdexport_outputs():
    return [
        replace(OPB, name="short", write=write_without_first_block, suffixes=(), options=()),
        replace(LP, name="minimizing", write=write_always_minimizing, suffixes=(), options=()),
        replace(OPB, name="negated", render_answer=render_negated, suffixes=(), options=()),
    ]


@hookimpl
def fdexport_inputs():
    def render(model, context):
        return model_source(model)

    return [InputFormat("forgetful", "", read_without_last_constraint, render=render)]


@hookimpl
def fdexport_solvers():
    return [
        replace(REFERENCE, name="stops_early", solve=stops_early),
        replace(REFERENCE, name="miscounts", count=miscounts),
    ]


def neighbours(constraint):
    """All-different as if only neighbours had to differ."""
    if type(constraint) is AllDifferent and not constraint.ignored:
        scope = constraint.scope
        return And(Compare("ne", a, b) for a, b in zip(scope, scope[1:], strict=False))
    return None


class WrongDiagram:
    @hookimpl
    def fdexport_diagram(self, constraint, budget):
        if neighbours(constraint) is None:
            return None

        def step(position, last, value):
            return None if value == last else value

        return Mdd.from_states(constraint.scope, "start", step, lambda state: True, budget)


class WrongDecomposition:
    @hookimpl
    def fdexport_decompose(self, constraint):
        return neighbours(constraint)


class WrongEncoding:
    @hookimpl
    def fdexport_encode(self, constraint, encoder):
        if (pairs := neighbours(constraint)) is None:
            return None
        encoder.require(pairs)
        return "neighbours"
