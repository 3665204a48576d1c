"""What a newcomer tries first gets an answer that names the real cause."""

import json
from pathlib import Path

import pytest

import fdexport as fd


def write_json(function):
    variables = [{"id": "x", "size": [2], "domain": "0..2"}, {"id": "y", "domain": "0..2"}]
    constraints = [{"constraint": "intension", "function": function}]
    Path("m.json").write_text(json.dumps({"variables": variables, "constraints": constraints}))


@pytest.mark.parametrize("function", ["x[0] < 2", "y==1", "eq(y+1,2)", "lt(x[0] * y,2)"])
def test_an_infix_expression_is_shown_the_functional_notation(cli, function):
    write_json(function)
    assert "lt(add(x,1),y)" in cli("count m.json").refusal


def test_a_parameter_for_a_json_model_is_not_ignored_silently(cli):
    write_json("lt(x[0],y)")
    outcome = cli("count m.json -D n=3")
    assert (outcome.code, outcome.out) == (0, "9\n")
    assert "ignoring -D n" in outcome.err


def test_a_model_function_without_a_return_is_told_so(cli):
    Path("m.py").write_text("import fdexport as fd\ndef model():\n    m = fd.Model()\n")
    assert "returns nothing" in cli("solve m.py").refusal


@pytest.mark.parametrize("name", ["pair.cnf", "pair.lp.gz"])
def test_an_export_in_place_of_a_model_is_told_apart(cli, name):
    fd.export("pair.py", name)
    assert "is a format for solvers" in cli(f"solve {name}").refusal


def test_decode_tells_the_order_of_its_files_and_a_log_from_a_solution(cli):
    fd.export("best.py", "best.lp")
    Path("cbc.log").write_text("Welcome to the CBC MILP Solver\nResult - Optimal solution found\n")
    assert "exported file first" in cli("decode cbc.log best.lp").refusal
    assert "not the log" in cli("decode best.lp cbc.log").refusal


def test_an_array_s_name_is_a_key_of_a_solution():
    solution = fd.Solution({"g[1][0]": 7, "g[0][0]": "red", "holed[2]": 1})
    assert solution["g"] == [["red"], [7]]
    for key in ("holed", "absent"):
        with pytest.raises(KeyError):
            solution[key]
