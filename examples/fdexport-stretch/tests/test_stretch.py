"""What the kit cannot know: the intended meaning, the encoding's size, and real solvers."""

import shutil
import subprocess
from pathlib import Path

import fdexport as fd
import pytest
from fdexport.plugin import Builder

from fdexport_stretch import commander, stretch

SHIFTS = Path(__file__).parents[1] / "shifts.json"
SOLVERS = {
    "glpsol": ["--freemps", "model.mps", "-w", "answer.txt"],
    "cbc": ["model.mps", "solve", "solu", "answer.txt"],
}


def test_runs_keep_to_their_widths():
    model = fd.Model()
    days = model.int_array("day", 4, [0, 1])
    model.add(stretch(days, values=[1], widths=[(2, 3)]))
    found = {"".join(map(str, solution[days])) for solution in fd.solutions(model)}
    assert found == {"0000", "1100", "0110", "0011", "1110", "0111"}


def test_widths_must_pair_up_with_values():
    with pytest.raises(fd.InputError, match="one pair of widths"):
        stretch([], values=[0, 1], widths=[(1, 2)])


def test_commander_grows_linearly():
    builder = Builder(300)
    commander.encode(builder, list(range(1, 301)), 1)
    assert sum(map(len, builder.build().blocks)) < 4 * 300


def solved(model, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    fd.export(model, "model.mps")
    subprocess.run([program, *SOLVERS[program]], check=True, capture_output=True)
    return fd.decode("model.mps", "answer.txt", model=model)


@pytest.mark.parametrize("program", SOLVERS)
def test_real_solvers_find_the_optimum(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = solved(fd.load(SHIFTS), program)
    assert result.status is fd.Status.OPTIMUM
    assert result.objective == fd.solve(SHIFTS, solver="reference").objective


@pytest.mark.parametrize("program", SOLVERS)
def test_real_solvers_see_that_there_is_no_solution(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = fd.Model()
    model.add(stretch(model.int_array("day", 5, [0, 1]), [0, 1], [(2, 2), (2, 2)]))
    assert solved(model, program).status is fd.Status.UNSAT
