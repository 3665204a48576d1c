"""A small relation over Booleans becomes its prime implicates, and needs no helper variable."""

import random
from itertools import product

import pytest
from pysat.solvers import Glucose4

import fdexport as fd
from fdexport.plugin import BinaryModel, Context, Target, run_chain


def encoded(rows, sizes, style="sat"):
    model = fd.Model()
    scope = [model.int_var(f"x{at}", range(size)) for at, size in enumerate(sizes)]
    model.add(fd.table(scope, rows), name="rule")
    context = Context({"bvsco.narrow": False}).aimed_at(Target(style))
    binary = run_chain(model, ["bvsco"], BinaryModel, context)
    [methods] = [notes for label, notes in binary.methods.items() if label.name == "rule"]
    return binary, methods


def clauses(binary):
    for block in binary.blocks:
        literals = iter(block.literals.tolist())
        yield from ([next(literals) for _ in range(length)] for length in block.lengths)


def test_a_majority_takes_a_clause_for_each_pair():
    binary, methods = encoded([row for row in product((0, 1), repeat=3) if sum(row) > 1], [2] * 3)
    assert list(methods) == ["extension=primes"]
    assert (binary.size, sorted(map(len, clauses(binary)))) == (3, [2, 2, 2])


@pytest.mark.parametrize("seed", range(5))
def test_propagation_fixes_each_boolean_that_the_table_does(seed):
    rows = random.Random(seed).sample(list(product((0, 1), repeat=5)), 12)
    binary, _ = encoded(rows, [2] * 5)
    readouts = list(binary.readouts.values())
    for partial in product((0, 1, None), repeat=5):
        fitting = [r for r in rows if all(p in (None, v) for p, v in zip(partial, r, strict=True))]

        def literal(at, value):
            [own] = readouts[at].literals.tolist()
            return own if value != readouts[at].offset else -own

        given = [literal(at, value) for at, value in enumerate(partial) if value is not None]
        with Glucose4(bootstrap_with=list(clauses(binary))) as solver:
            consistent, implied = solver.propagate(given)
            assert consistent == bool(fitting)
            for at in range(5):
                if given and len(left := {row[at] for row in fitting}) == 1:
                    assert literal(at, left.pop()) in implied


@pytest.mark.parametrize(
    ("sizes", "style"), [([2] * 12, "sat"), ([3] * 4, "sat"), ([2] * 4, "mip")]
)
def test_long_tables_larger_domains_and_rows_get_another_encoding(sizes, style):
    rows = [row for row in product(*map(range, sizes)) if sum(row) % 3]
    assert "extension=primes" not in encoded(rows, sizes, style)[1]
