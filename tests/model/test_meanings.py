"""Each DSL constraint against its meaning in plain Python."""

import re
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fdexport as fd


def accepted(build, length, domain):
    model = fd.Model()
    model.add(build(model.int_array("x", length, domain)))
    return [tuple(solution.values()) for solution in fd.solutions(model, solver="reference")]


def one_cycle(x):
    inside = {i for i in range(4) if x[i] != i}
    walk = [min(inside, default=0)]
    for _ in range(4):
        walk.append(x[walk[-1]])
    return sorted(x) == [0, 1, 2, 3] and set(walk) == inside


def loads(x, sizes):
    return [sum(size for at, size in zip(x, sizes, strict=True) if at == b) for b in range(4)]


def apart(x, lengths):
    busy = [t for start, n in zip(x, lengths, strict=True) for t in range(start, start + n)]
    return len(busy) == len(set(busy))


MEANINGS = {
    "all_different": (fd.all_different, lambda x: len(set(x)) == 4),
    "all_different but 0": (
        lambda x: fd.all_different(x, ignore=0),
        lambda x: all(x.count(v) < 2 for v in (1, 2, 3)),
    ),
    "all_different_lists": (
        lambda x: fd.all_different_lists(x.reshape(2, 2), ignore=[(1, 1)]),
        lambda x: x[:2] != x[2:] or x[:2] == (1, 1),
    ),
    "all_equal": (fd.all_equal, lambda x: len(set(x)) == 1),
    "ordered": (
        lambda x: fd.ordered(x, ">=", [1, 0, -1]),
        lambda x: x[0] + 1 >= x[1] >= x[2] and x[2] - 1 >= x[3],
    ),
    "lex": (lambda x: fd.lex(x.reshape(2, 2), ">"), lambda x: x[:2] > x[2:]),
    "precedence": (fd.precedence, lambda x: all(x[i] <= max((-1, *x[:i])) + 1 for i in range(4))),
    "cardinality": (
        lambda x: fd.cardinality(x[:3], {0: range(1, 3), 1: x[3], 2: 0}, closed=True),
        lambda x: set(x[:3]) <= {0, 1} and x[:3].count(0) in (1, 2) and x[:3].count(1) == x[3],
    ),
    "occurrences": (
        lambda x: fd.occurrences(x[1:], [x[0], 2]) == 2,
        lambda x: sum(v in (x[0], 2) for v in x[1:]) == 2,
    ),
    "n_values": (lambda x: fd.n_values(x, ignore=3) == 2, lambda x: len(set(x) - {3}) == 2),
    "extremes": (lambda x: fd.maximum(x) - fd.minimum(x) == 2, lambda x: max(x) - min(x) == 2),
    "scalar": (lambda x: fd.scalar(x[:2], [x[2], 3]) == 7, lambda x: x[0] * x[2] + 3 * x[1] == 7),
    "matrix product": (lambda x: np.arange(4) @ x == 5, lambda x: x[1] + 2 * x[2] + 3 * x[3] == 5),
    "variable index": (lambda x: x[x[0] + 1] == 2, lambda x: x[0] < 3 and x[x[0] + 1] == 2),
    "guarded division": (
        lambda x: fd.if_then_else(x[1] != 0, x[0] // x[1], 3) == x[2],
        lambda x: (x[0] // x[1] if x[1] else 3) == x[2],
    ),
    "power": (lambda x: x[0] ** (x[1] - 1) == x[2], lambda x: x[1] and x[0] ** (x[1] - 1) == x[2]),
    "channel": (fd.channel, lambda x: all(x[x[i]] == i for i in range(4))),
    "channel to an index": (
        lambda x: fd.channel([v % 2 for v in x[:3]], x[3]),
        lambda x: [i for i in range(3) if x[i] % 2] == [x[3]],
    ),
    "no_overlap": (lambda x: fd.no_overlap(x, [2, 1, 0, 1]), lambda x: apart(x, [2, 1, 0, 1])),
    "cumulative": (
        lambda x: fd.cumulative(x, [2, 2, 1, 1], [1, 2, 2, 1], 3),
        lambda x: all(
            sum(h for s, n, h in zip(x, [2, 2, 1, 1], [1, 2, 2, 1], strict=True) if s <= t < s + n)
            <= 3
            for t in range(6)
        ),
    ),
    "bin_packing": (
        lambda x: fd.bin_packing(x, [3, 2, 2, 1], [4, 4, 3]),
        lambda x: all(a <= b for a, b in zip(loads(x, [3, 2, 2, 1]), [4, 4, 3, 0], strict=True)),
    ),
    "knapsack": (
        lambda x: fd.knapsack(x[:2], [2, 3], 9, [5, 4], 13),
        lambda x: 2 * x[0] + 3 * x[1] <= 9 and 5 * x[0] + 4 * x[1] >= 13,
    ),
    "circuit": (fd.circuit, one_cycle),
    "mdd": (
        lambda x: fd.mdd(x[:2], [("r", 0, "a"), ("r", 1, "b"), ("a", 2, "t"), ("b", 3, "t")]),
        lambda x: x[:2] in [(0, 2), (1, 3)],
    ),
    "cellwise": (lambda x: x[:-1] < x[1:], lambda x: all(a < b for a, b in pairwise(x))),
}


@pytest.mark.parametrize("name", MEANINGS)
def test_a_constraint_and_its_negation_mean_what_they_say(name):
    build, meaning = MEANINGS[name]
    rows = list(product(range(4), repeat=4))
    expected = [row for row in rows if meaning(row)]
    assert 0 < len(expected) < len(rows)
    assert accepted(build, 4, range(4)) == expected
    assert accepted(lambda x: ~fd.all_of(build(x)), 4, range(4)) == sorted(
        set(rows) - set(expected)
    )


PATTERNS = st.recursive(
    st.sampled_from(["0", "1", "2", ".", "[01]", "[^1]", "[1-2]"]),
    lambda inner: (
        st.builds("{}{}".format, inner, inner)
        | st.builds("({}|{})".format, inner, inner)
        | st.builds(
            "({}){}".format, inner, st.sampled_from(["*", "+", "?", "{2}", "{0,2}", "{2,}", "{0}"])
        )
    ),
    max_leaves=5,
)


@given(PATTERNS, st.integers(1, 4))
def test_patterns_match_as_pythons_do(pattern, length):
    rows = product(range(3), repeat=length)
    expected = [row for row in rows if re.fullmatch(pattern, "".join(map(str, row)))]
    assert accepted(lambda x: fd.regular(x, pattern), length, range(3)) == expected


def test_patterns_take_wide_negative_and_symbolic_values():
    found = accepted(lambda x: fd.regular(x, "-1 [10-11]+"), 3, [-1, 1, 10, 11])
    assert found == list(product([-1], [10, 11], [10, 11]))
    found = accepted(lambda x: fd.regular(x, "day* off"), 2, ["day", "off"])
    assert found == [("day", "off")]


@given(st.sets(st.integers(-6, 6)), st.sets(st.integers(-6, 6)))
def test_domains_behave_as_sets(first, second):
    a, b = fd.Domain.of(first), fd.Domain.of(second)
    assert (set(a & b), set(a | b), set(a - b)) == (first & second, first | second, first - second)
    assert a.values.tolist() == sorted(first)
    probes = range(-7, 8)
    assert (
        [v in a for v in probes]
        == a.mask(np.array(probes)).tolist()
        == [v in first for v in probes]
    )
