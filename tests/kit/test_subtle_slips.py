"""Slips that only one kind of constraint, a long row or a large number shows, at default sizes."""

from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import strategies as st

import fdexport as fd
from fdexport.nodes import AllDifferent, Compare
from fdexport.plugin import (
    CardinalityEncoding,
    ConstraintKind,
    Context,
    Linear,
    OutputFormat,
    PseudoBooleanEncoding,
    Transform,
    hookimpl,
)
from fdexport.testing import _assertions
from fdexport.testing._cases import Catalogue

OPB = replace(Context().registry.get(OutputFormat, "opb"), name="mine", suffixes=(), options=())


@pytest.fixture
def run_the_kit(monkeypatch):
    monkeypatch.setattr(_assertions, "_smallest", lambda first, *_: first)

    def run(hook, item, only, seed=0, examples=100):
        plugin = SimpleNamespace(**{hook: hookimpl(item if callable(item) else lambda: [item])})
        registry = Context(plugins=[plugin]).registry
        (case,) = [
            c for c in Catalogue(registry).cases("SimpleNamespace", examples) if only in c.name
        ]
        return case.run(registry, seed)

    return run


def neighbours(constraint):
    if type(constraint) is not AllDifferent or constraint.ignored:
        return None
    return fd.all_of(Compare("ne", a, b) for a, b in pairwise(constraint.scope))


@pytest.mark.parametrize("seed", range(4))
def test_a_transform_that_breaks_one_kind(seed, run_the_kit):
    def run(model, context):
        changed = [(c if (n := neighbours(c)) is None else n, at) for c, at in model.labelled()]
        return model.derive(changed, model.objective)

    with pytest.raises(AssertionError, match=r"at fault: mine\. It invented"):
        run_the_kit("fdexport_transforms", Transform("mine", "", run), "on allDifferent", seed)


@pytest.mark.parametrize("seed", range(4))
def test_a_hook_that_breaks_one_kind_is_named(seed, run_the_kit):
    with pytest.raises(AssertionError, match=r"It used plugin .* hook fdexport_decompose\."):
        run_the_kit("fdexport_decompose", neighbours, "on allDifferent", seed)


def adders(builder, literals, weights, bound):
    builder.bits_at_most(builder.binary_sum(Linear(literals, weights))[0], bound)


def refuse(*_):
    raise fd.LimitError("too large")


def weighted(encode):
    return PseudoBooleanEncoding("mine", "", encode)


def counting(encode):
    return CardinalityEncoding("mine", "", encode)


@pytest.mark.parametrize(
    ("encoding", "only", "saying"),
    [
        (weighted(lambda b, x, w, k: adders(b, x, [v & 255 for v in w], k)), "long", "invented"),
        (weighted(lambda b, x, w, k: adders(b, x, w, k % 2**32)), "heavy", "lost"),
        (weighted(lambda b, x, w, k: adders(b, x, w, int(float(k)))), "heavy", "lost|invented"),
        (counting(lambda b, x, k: adders(b, x[:16], [1] * len(x[:16]), k)), "long", "invented"),
        (counting(lambda b, x, k: adders(b, x, [1] * len(x), k + (k > 8))), "long", "invented"),
        (weighted(refuse), "long", "too few routes .* The first refusal, .* too large"),
        (counting(refuse), "long", "too few routes"),
    ],
)
def test_an_encoding_that_fails_on_long_or_heavy_rows(encoding, only, saying, run_the_kit):
    with pytest.raises(AssertionError, match=saying):
        run_the_kit("fdexport_encodings", encoding, f"on {only} rows")


def test_an_encoding_may_refuse_heavy_rows(run_the_kit):
    assert run_the_kit("fdexport_encodings", weighted(refuse), "heavy", examples=32)["refused"]


def write_six_digits(binary, stream, context):
    aim = binary.objective
    rounded = aim and Linear(aim.literals, [int(float(f"{w:g}")) for w in aim.weights], aim.offset)
    OPB.write(replace(binary, objective=rounded), stream, context)


def always_unsatisfiable(*arguments):
    return replace(OPB.read_answer(*arguments), status=fd.Status.UNSAT)


def render(binary, assignment):
    values = [f"{'-' * (not value)}x{n}" for n, value in enumerate(assignment) if n]
    return f"s SATISFIABLE\nv {' '.join(values)}\n"


@pytest.mark.parametrize(
    ("output", "saying"),
    [
        (replace(OPB, write=write_six_digits), "gave the objective"),
        (replace(OPB, read_answer=always_unsatisfiable, render_answer=render), "misread"),
    ],
)
def test_an_output_that_loses_digits_or_the_status(output, saying, run_the_kit):
    with pytest.raises(AssertionError, match=rf"at fault: write mine\. It .*{saying}"):
        run_the_kit("fdexport_outputs", output, "on large numbers")


class Changes(fd.Constraint):
    """At most `limit` neighbours differ."""

    parameters = property(lambda self: self.limit)

    def __init__(self, terms, limit):
        super().__init__(terms)
        self.limit = limit

    def holds(self, values):
        return sum(a != b for a, b in pairwise(values)) <= self.limit


class ForgetsItsLimit(Changes):
    parameters = None


class RejectsTooEarly(Changes):
    may_hold = Changes.holds


class KeepsOperands(Changes):
    def __init__(self, terms, limit):
        super().__init__(terms, limit)
        self.pairs = list(pairwise(self.scope))


def kind_of(build):
    def example(draw, operand):
        return build([operand() for _ in range(draw(st.integers(2, 4)))], draw(st.integers(0, 2)))

    return ConstraintKind("changes", "", build, example=example)


@pytest.mark.parametrize(
    ("build", "saying"),
    [
        (ForgetsItsLimit, "has the same `parameters`, None, for {'limit': .} and {'limit': .}"),
        (RejectsTooEarly, "but `may_hold` rejects"),
        (KeepsOperands, "keeps operands in `pairs`"),
        (lambda terms, limit: None, "has an `example` that returned None"),
        (lambda terms: None, "has an `example` that raised TypeError"),
    ],
)
def test_a_class_that_breaks_its_promises(build, saying, run_the_kit):
    with pytest.raises(fd.PluginError, match=f"its constraint 'changes' .*{saying}"):
        run_the_kit("fdexport_constraints", kind_of(build), "its class")


def test_a_class_that_keeps_them(run_the_kit):
    assert run_the_kit("fdexport_constraints", kind_of(Changes), "its class")["ok"] >= 200
