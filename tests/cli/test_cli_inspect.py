import re
import shutil
from itertools import product
from pathlib import Path

import pytest
from lxml import etree
from pysat.formula import CNF

MIXED = """import fdexport as fd
model = m = fd.Model()
x = m.int_array("x", 6, range(6))
shade = m.int_var('sha"de\\\\', ["red", "<b>&amp;"])
m.add(x[0] != x[1], x[1] != x[2], name="small")
m.add(fd.all_different(x), name="large")
m.add(x[3] + 2 * x[4] <= x[5])
m.add((shade == "red") | (x[0] == 1), name='od"d\\n} ->')
"""


@pytest.fixture(autouse=True)
def mixed(folder):
    Path("mixed.py").write_text(MIXED)


@pytest.mark.parametrize("via", ["", "--via regular,bvsc"])
def test_the_sizes_are_those_of_the_real_file(cli, via):
    report = cli(f"inspect mixed.py --json {via}").json
    text = cli(f"export mixed.py -o - --to cnf {via}").out
    clauses = CNF(from_string=text).clauses
    assert (report["format"], report["bytes"]) == ("cnf", len(text.encode()))
    stages = {stage["stage"]: stage for stage in report["stages"] if stage["depth"] == 0}
    assert (stages["read dsl"]["variables"], stages["read dsl"]["constraints"]) == (7, 5)
    assert f"p cnf {stages['prepare cnf']['variables']} {stages['prepare cnf']['clauses']}" in text
    costs = report["constraints"]
    assert sum(cost["clauses"] for cost in costs) == len(clauses)
    literals = [cost["literals"] for cost in costs]
    assert literals == sorted(literals, reverse=True)
    assert sum(literals) == sum(map(len, clauses))
    named = {cost["name"]: cost for cost in costs}
    assert (named["small"]["place"], named["small"]["count"]) == ("mixed.py:5", 2)
    assert named["large"]["methods"]


def test_the_text_shows_the_costliest_first(cli):
    text = cli("inspect mixed.py --via regular,bvsc --to opb --top 1").out
    assert re.search(r"^bvsc +[\d,]+ +[\d,]+ ", text, re.MULTILINE)
    assert re.search(r"^large +mixed.py:6 +1 .* path rows$", text, re.MULTILINE)
    assert "small" not in text
    assert "more; show them with --top" in text


def test_a_model_format_counts_constraints(cli):
    costs = cli("inspect pair.py --via table --to json --json").json["constraints"]
    assert [(c["name"], c["constraints"], c["methods"]) for c in costs] == [
        ("rising", 1, ["Table"])
    ]


def test_an_objective_is_measured_in_a_format_that_has_one(cli):
    assert cli("inspect best.py --json").json["format"] == "wcnf"
    assert cli("inspect best.py --drop-objective --json").json["format"] == "cnf"


def paths(dot, node="q0_0"):
    if f'{node} [label="true"' in dot:
        yield ()
    for target, label in re.findall(rf'{node} -> (\w+) \[label="(.*)"\]', dot):
        for word in label.split():
            low, _, high = word.partition("..")
            for value, rest in product(range(int(low), int(high or low) + 1), paths(dot, target)):
                yield value, *rest


def test_the_paths_of_a_drawing_are_the_constraint_s_solutions(cli):
    dot = cli("inspect mixed.py --draw mixed.py:7").out
    order = list(dict.fromkeys(re.findall(r'label="(x\[\d\])"', dot)))
    drawn = [tuple(path[order.index(f"x[{at}]")] for at in (3, 4, 5)) for path in paths(dot)]
    assert sorted(drawn) == [
        row for row in product(range(6), repeat=3) if row[0] + 2 * row[1] <= row[2]
    ]


def test_nth_chooses_among_constraints_of_one_name(cli):
    first, second = (
        cli("inspect mixed.py --draw small"),
        cli("inspect mixed.py --draw small --nth 2"),
    )
    assert ("--nth" in first.err, second.err) == (True, "")
    assert ("x[2]" in first.out, "x[2]" in second.out) == (False, True)


def test_a_merged_diagram_goes_by_the_name_of_a_part(cli):
    dot = cli("inspect mixed.py --via regular,intersect --draw small").out
    assert "x[5]" in dot


@pytest.mark.external
def test_graphviz_shows_odd_names_as_text(cli):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    assert cli("inspect mixed.py --draw :8 -o odd.svg") == (0, "", "")
    texts = {text.text for text in etree.parse("odd.svg").iter("{*}text")}
    assert {"red", "<b>&amp;", 'sha"de\\', 'od"d\\n} ->'} <= texts


def test_without_graphviz_there_is_still_dot(cli, monkeypatch):
    monkeypatch.setenv("PATH", "nowhere")
    assert "Install Graphviz" in cli("inspect pair.py --draw rising -o d.svg").refusal
    assert cli("inspect pair.py --draw rising -o d.dot").code == 0
    assert sorted(paths(Path("d.dot").read_text())) == [(0, 1), (0, 2), (1, 2)]


@pytest.mark.parametrize(("top", "message"), [(1200, "cannot be drawn"), (600, "too many")])
def test_a_huge_diagram_is_refused(cli, top, message):
    assert message in cli(f"inspect pair.py -D top={top} --draw rising -o d.svg").refusal
