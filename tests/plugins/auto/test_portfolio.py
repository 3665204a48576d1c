"""The portfolio and each of its members find the true optimum, and outlive a faulty guest."""

import os
import random
import signal
import time
from itertools import product

import pytest

import fdexport as fd
from fdexport.plugin import ChildProcess, Context, Solver, hookimpl
from fdexport_auto import members
from fdexport_auto.news import Noticeboard

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="guests need fork")
ENGINES = ["cadical", "clasp"]
VIEWS = ["auto", "value", "order", "bits"]


def random_case(seed):
    """A model, and its optimum by plain Python, or None if it has no solution."""
    draw = random.Random(seed)
    domains = [sorted(draw.sample(range(-4, 9), draw.randint(2, 3))) for _ in range(7)]
    rows = [([draw.randint(-4, 4) for _ in domains], draw.randint(-12, 12)) for _ in range(3)]
    weights = [draw.randint(-9, 9) * draw.choice([1, 1, 50]) for _ in domains]

    def total(coefficients, x):
        return sum(c * value for c, value in zip(coefficients, x, strict=True))

    def cost(x, largest):
        if seed % 5 == 4:
            return largest([x[0] + x[1], x[2] - x[3], x[4]])
        return total(weights, x) + 7 * (x[0] < x[1]) - 3 * abs(x[2] - x[3]) + 11

    m = fd.Model()
    x = [m.int_var(f"x[{at}]", domain) for at, domain in enumerate(domains)]
    m.add(fd.scalar(row, x) <= bound for row, bound in rows)
    objective = cost(x, fd.maximum)
    if seed % 3 == 0:
        named = m.int_var("cost", range(objective.domain.low, objective.domain.high + 1))
        m.add(named == objective)
        objective = named
    (m.maximize if seed % 2 else m.minimize)(objective)
    solutions = (p for p in product(*domains) if all(total(row, p) <= b for row, b in rows))
    return m, (max if seed % 2 else min)((cost(p, max) for p in solutions), default=None)


def cover(size=24):
    """The lightest vertex cover of a ring with chords."""
    m = fd.Model()
    x = m.int_array("x", size, range(2))
    m.add(x[at] + x[(at + step) % size] >= 1 for at in range(size) for step in (1, 5, 8))
    m.minimize(fd.scalar([10 + at * 7 % 13 for at in range(size)], x))
    return m


@pytest.fixture(scope="module")
def lightest():
    return fd.solve(cover(), solver="rc2").objective


@pytest.mark.parametrize(
    ("engine", "names"),
    [
        *(("cadical", names) for names in ("above", "cores", "neighbourhoods,above")),
        *(("clasp", names) for names in ("above", "neighbourhoods,above")),
    ],
)
@pytest.mark.parametrize("seed", range(12))
def test_each_member_reaches_the_optimum_of_brute_force(seed, engine, names, monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    model, optimum = random_case(seed)
    options = {"descent.members": names, "descent.engines": engine}
    if (view := VIEWS[seed // 3]) != "auto":
        options[f"bvsco.{view}"] = "x"
    seen = []
    result = fd.solve(model, solver="descent", options=options, on_solution=seen.append)
    assert (result.status, result.objective) == ("UNSAT" if optimum is None else "OPTIMUM", optimum)
    for step in seen:
        assert min(step.objective, step.bound) <= optimum <= max(step.objective, step.bound)


@pytest.mark.parametrize("names", ["cores", "neighbourhoods,above", "above,neighbourhoods,cores"])
def test_overlapping_cores_and_neighbourhoods_agree_with_rc2(names, lightest):
    options = {"descent.members": names, "descent.engines": "cadical"}
    result = fd.solve(cover(), solver="descent", jobs=1, options=options)
    assert (result.status, result.objective, result.gap) == ("OPTIMUM", lightest, 0)


@needs_fork
def test_several_workers_share_one_search(lightest, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2}, raising=False)
    result = fd.solve(cover(), options={"auto.head_start": 0, "auto.guests": ""})
    assert (result.status, result.objective) == ("OPTIMUM", lightest)


def test_a_model_that_encodes_as_an_empty_clause_has_no_solution():
    model = cover()
    model.add(fd.any_of([]))
    assert fd.solve(model, solver="descent").status == "UNSAT"
    with fd.incremental(model) as live:
        result = live.solve(assume=[model.variables[0] == 1])
    assert (result.status, result.conflict) == ("UNSAT", [])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bounds_of_highs_enclose_the_optimum(sign, lightest):
    model = cover()
    cost = 1000 + sign * model.objective.term
    model.objective = None
    (model.minimize if sign > 0 else model.maximize)(cost)
    result = fd.solve(model, solver="highs", gap=0.1 * lightest / 1000)
    assert sign * (result.bound - 1000) <= lightest <= sign * (result.objective - 1000)
    assert result.gap <= 0.1 * lightest / 1000


@pytest.mark.parametrize("engine", ENGINES)
def test_one_job_and_one_seed_repeat_exactly(engine):
    def run():
        seen, options = [], {"descent.engines": engine}

        def three(result):
            seen.append(result)
            return len(seen) == 3

        model = cover(150)
        fd.solve(model, solver="descent", jobs=1, seed=5, on_solution=three, options=options)
        return [step.solution for step in seen]

    first = run()
    assert len(first) == 3
    assert run() == first


@pytest.mark.parametrize("engine", ENGINES)
def test_a_partial_hint_is_kept_where_it_does_not_conflict(engine):
    hint = {"x[0]": 0, "x[1]": 0, "x[12]": 0, "x[3]": 1, "x[9]": 1}
    alone = {"descent.engines": engine, "auto.guests": ""}  # A guest may take no hint.
    first = fd.solve(cover(), hint=hint, on_solution=lambda _: True, options=alone).solution
    assert [first[name] for name in ("x[12]", "x[3]", "x[9]")] == [0, 1, 1]


def guest(solve):
    class Guest:
        @hookimpl
        def fdexport_solvers(self):
            return [Solver("guest", "", solve, takes=fd.Model, goals=["optimize"])]

    return {"plugins": [Guest()], "options": {"auto.guests": "guest", "auto.head_start": 0}}


def crashing(problem, context):
    os.kill(os.getpid(), signal.SIGKILL)


def cheating(problem, context):
    yield [0] * 24


def boasting(problem, context):
    context.report("guest", 10**4)
    time.sleep(600)


@pytest.fixture
def _guest_goes_first(monkeypatch, tmp_path):
    """`descent` waits until the guest has had its say."""
    descend, receive, mark = members.descend, ChildProcess.receive, tmp_path / "heard"

    def marked(child):
        if child.name == "guest":
            mark.touch()
        return receive(child)

    def late(*arguments):
        while not mark.exists():
            time.sleep(0.01)
        return descend(*arguments)

    monkeypatch.setattr(ChildProcess, "receive", marked)
    monkeypatch.setattr(members, "descend", late)


@needs_fork
@pytest.mark.usefixtures("_guest_goes_first")
@pytest.mark.parametrize(
    ("solve", "warning"),
    [(crashing, "without guest"), (cheating, "breaks"), (boasting, "guest ruled out")],
)
def test_a_faulty_guest_is_dropped_with_a_warning(solve, warning, lightest):
    with pytest.warns(fd.ExportWarning, match=warning):
        result = fd.solve(cover(), jobs=1, **guest(solve))
    assert (result.status, result.objective, result.bound) == ("OPTIMUM", lightest, lightest)


@needs_fork
@pytest.mark.usefixtures("_guest_goes_first")
def test_a_guest_that_warns_proves_nothing(lightest):
    def doubtful(problem, context):
        context.warn("these weights may be rounded")
        yield [1] * 24

    assert fd.solve(cover(), jobs=1, **guest(doubtful)).objective == lightest


@needs_fork
def test_a_guest_finishes_when_descent_crashes(lightest, monkeypatch):
    monkeypatch.setattr(members, "descend", lambda *_: crashing(None, None))
    options = {"auto.guests": "rc2", "auto.head_start": 600}  # The crash is what lets it start.
    with pytest.warns(fd.ExportWarning, match="without (cadical|clasp)"):
        result = fd.solve(cover(), jobs=1, options=options)
    assert (result.status, result.objective) == ("OPTIMUM", lightest)


@pytest.mark.parametrize("option", ["auto.guests", "descent.members", "descent.engines"])
def test_an_unknown_member_is_refused(option):
    with pytest.raises(fd.InputError, match="cannot name 'nobody'"):
        fd.solve(cover(), options={option: "nobody"})


@needs_fork
@pytest.mark.parametrize(("least", "status"), [(0, "SAT"), (23, "UNSAT")])
def test_a_guest_settles_a_model_with_no_objective(least, status, monkeypatch):
    monkeypatch.setattr(members, "descend", lambda *_: time.sleep(600))
    model = cover()
    model.objective = None
    model.add(sum(1 - x for x in model.variables) >= least)
    assert fd.solve(model, jobs=1, options={"auto.guests": "clingo"}).status == status


@needs_fork
def test_the_formula_decides_who_leads_and_who_is_tried(tmp_path):
    def cast(model):
        cast = members.Cast(model, Context(), Noticeboard([]), str(tmp_path))
        return [(m.name, m.leads) for m in [*cast.workers(taking_turns=True), *cast.guests()]]

    queens = fd.Model()
    q = queens.int_array("q", 12, range(12))
    queens.add(fd.all_different(q[i] + step * i for i in range(12)) for step in (-1, 0, 1))
    assert cast(queens) == [("cadical", True)]
    queens.minimize(q[0])
    assert cast(queens) == [("cadical", True)]
    draw, rows = random.Random(0), fd.Model()
    x = rows.int_array("x", 60, range(2))
    rows.add(fd.scalar([draw.randint(1, 999) for _ in x], x) <= 9000 for _ in range(12))
    assert cast(rows) == [("cadical", True), ("clasp", False)]
    rows.maximize(fd.scalar([draw.randint(1, 999) for _ in x], x))
    assert cast(rows) == [("clasp", True), ("cadical", False), ("highs", False)]


@needs_fork
def test_a_guest_solves_what_is_too_large_for_both_engines():
    m = fd.Model()
    m.add(fd.scalar([3, 5, 7, 11, 13, 17], m.int_array("y", 6, range(300))) == 4001)
    with pytest.raises(fd.LimitError):
        fd.solve(m, solver="descent", options={"limits.encoding": 60})
    assert fd.solve(m, options={"limits.encoding": 60}).status == "SAT"


@needs_fork
def test_highs_takes_part_where_only_loose_domains_make_the_objective_wide(monkeypatch):
    monkeypatch.setattr(members, "descend", lambda *_: crashing(None, None))
    m = fd.Model()
    x = m.int_array("x", 4, range(2000))
    m.add(fd.scalar([5, 7, 9, 11], x) >= 40)
    m.minimize(fd.scalar([9001, 9003, 9005, 9010], x))
    with pytest.warns(fd.ExportWarning, match="goes on without"):
        result = fd.solve(m, jobs=1, options={"auto.head_start": 600})
    # No three reach 40, and of the fours that do, 7 + 11 + 11 + 11 costs more than this.
    assert (result.status, result.objective) == ("OPTIMUM", 2 * 9005 + 2 * 9010)
