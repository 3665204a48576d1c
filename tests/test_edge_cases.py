"""Small models that similar tools get wrong, through every transform and every output."""

from itertools import product

import numpy as np
import pytest

import fdexport as fd
from fdexport.plugin import CardinalityEncoding, Context, OutputFormat, Transform
from fdexport.testing import Route, assert_equivalent

REGISTRY = Context().registry
BOOL, THREE = range(2), range(3)
HEAVY = np.int32(2_000_000_000)
NONDETERMINISTIC = [
    ("p", 0, "p"),
    ("p", 1, "p"),
    ("p", 1, "q"),
    ("q", 1, "r"),
    ("r", 0, "r"),
    ("r", 1, "r"),
]
ONE_ONE = [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "b")]


def tuples(*domains, where=lambda *row: True):
    return [row for row in product(*domains) if where(*row)]


# The domains, the constraints, and the solutions in order of declaration.
CASES = {
    "disjunction of conjunctions": (
        [BOOL] * 3,
        lambda a, b, c: (a & b) | (~a & ~b & c),
        [(0, 0, 1), (1, 1, 0), (1, 1, 1)],
    ),
    "impossible under a condition": (
        [BOOL, THREE, THREE],
        lambda p, x, y: p.implies(x + y >= 5),
        tuples([0], THREE, THREE),
    ),
    "plainly unsatisfiable": ([THREE] * 2, lambda x, y: x + y >= 9, []),
    "helper variables collide": (
        [BOOL] * 4,
        lambda a, b, c, d: [a + b + c == 1, b + c + d == 2],
        [(0, 0, 1, 1), (0, 1, 0, 1)],
    ),
    "negative weights and bound": (
        [BOOL] * 3,
        lambda a, b, c: -2 * a + 3 * b - c <= -1,
        [(0, 0, 1), (1, 0, 0), (1, 0, 1)],
    ),
    "model count": (
        [range(4)] * 3,
        lambda x, y, z: x + 2 * y + 3 * z <= 7,
        tuples(*[range(4)] * 3, where=lambda x, y, z: x + 2 * y + 3 * z <= 7),
    ),
    "variable twice in a scope": (
        [THREE] * 2,
        lambda x, y: fd.table([x, y, x], [(0, 1, 2), (2, 1, 0), (1, 0, 1), (2, 2, 2)]),
        [(1, 0), (2, 2)],
    ),
    "non-deterministic automaton": (
        [BOOL] * 3,
        lambda *xs: fd.regular(xs, NONDETERMINISTIC, "p", "r"),
        [(0, 1, 1), (1, 1, 0), (1, 1, 1)],
    ),
    "negated automaton": (
        [THREE] * 2,
        lambda *xs: ~fd.regular(xs, ONE_ONE, "a", "b"),
        tuples(THREE, THREE, where=lambda x, y: x + y != 1),
    ),
    "no supports": ([range(1, 4)], lambda x: fd.table([x], []), []),
    "no conflicts": ([range(1, 4)], lambda x: fd.table([x], conflicts=[]), [(1,), (2,), (3,)]),
    "stars in conflicts": (
        [THREE] * 2,
        lambda *xs: fd.table(xs, conflicts=[(0, "*"), ("*", 2)]),
        [(1, 0), (1, 1), (2, 0), (2, 1)],
    ),
    "unused variable": ([THREE, [4, 7]], lambda x, u: x == 1, [(1, 4), (1, 7)]),
    "empty model": ([], list, [()]),
    "sparse, wide domain": ([[0, 10**9], BOOL], lambda x, b: b == (x >= 1), [(0, 0), (10**9, 1)]),
    "rounding towards zero": ([range(-5, 6)], lambda x: fd.div(x, 3) == -1, [(-5,), (-4,), (-3,)]),
    "rounding down": ([range(-5, 6)], lambda x: x // 3 == -1, [(-3,), (-2,), (-1,)]),
    "zero divisor": (
        [range(-1, 2), BOOL],
        lambda y, b: b == (fd.div(2, y) >= 1),
        [(-1, 0), (0, 0), (1, 1)],
    ),
    "index out of range": (
        [BOOL, range(4)],
        lambda r, c: fd.array([[1, 2], [3, 4]])[r][c] == 3,
        [(1, 0)],
    ),
    "both indices at once": (
        [BOOL, range(4)],
        lambda r, c: fd.array([[1, 2], [3, 4]])[r, c] == 3,
        [(1, 0)],
    ),
    "NumPy overflow": ([BOOL] * 2, lambda a, b: HEAVY * a + HEAVY * b >= 3 * 10**9, [(1, 1)]),
}

ROUTES = [
    *(
        Route([transform.name], to=output.name)
        for transform in REGISTRY.all(Transform)
        for output in REGISTRY.all(OutputFormat)
    ),
    *(
        Route([via], to="cnf", options={"cnf.cardinality": encoding.name, "cnf.exact_count": exact})
        for via in ("bvsc", "bvsco")
        for encoding in REGISTRY.all(CardinalityEncoding)
        for exact in (False, True)
    ),
]


def build(case):
    domains, constraints, _ = CASES[case]
    model = fd.Model()
    model.add(constraints(*(model.int_var(f"v{at}", domain) for at, domain in enumerate(domains))))
    return model


@pytest.mark.filterwarnings("ignore::fdexport.ExportWarning")
@pytest.mark.parametrize("case", CASES)
def test_solutions_survive_every_transform_and_output(case):
    model = build(case)
    for solver in ("reference", "pysat", "diagram"):
        found = [tuple(solution.values()) for solution in fd.solutions(model, solver=solver)]
        assert sorted(found) == CASES[case][2], solver
    assert assert_equivalent(model, *ROUTES)["ok"] == len(ROUTES)


def test_a_sparse_wide_domain_gives_a_tiny_file(tmp_path):
    fd.export(build("sparse, wide domain"), tmp_path / "model.cnf")
    assert (tmp_path / "model.cnf").stat().st_size < 500


def test_names_that_would_clash_in_lp_stay_apart():
    model = fd.Model()
    model.add(model.int_array("x", 1, THREE)[0] + model.int_var("x_0", THREE) <= 3)
    found = list(fd.solutions(model))
    assert len(found) == 8
    assert all(list(solution) == ["x[0]", "x_0"] for solution in found)
    assert assert_equivalent(model, *ROUTES)["ok"] == len(ROUTES)


def test_the_objective_keeps_its_constant():
    model = fd.Model()
    x, y = model.int_var("x", THREE), model.int_var("y", THREE)
    model.add(x + y <= 3)
    model.maximize(2 * x + y + 10)
    result = fd.solve(model)
    assert (result.objective, result.solution) == (15, {"x": 2, "y": 1})
    routes = [route for route in ROUTES if route.to != "cnf"]
    assert assert_equivalent(model, *routes)["ok"] == len(routes)


@pytest.mark.parametrize(
    "misuse",
    [lambda x, y: 1 <= x <= 2, lambda x, y: (x == y) or (x == 2), lambda x, y: 1 if x == y else 0],
)
def test_pythons_own_logic_is_an_error_that_shows_the_spelling(misuse):
    model = fd.Model()
    with pytest.raises(fd.InputError, match=r"\(1 <= x\) & \(x <= 2\), \(x == y\) \| \(x == 2\)"):
        misuse(model.int_var("x", THREE), model.int_var("y", THREE))


def test_pythons_sum_over_20000_variables_is_one_flat_sum():
    model = fd.Model()
    xs = model.bool_array("x", 20_000)
    total = sum(xs)
    model.add(total <= 5, xs[:5])
    assert len(total.scope) == 20_000
    assert sum(fd.solve(model).solution.values()) == 5
