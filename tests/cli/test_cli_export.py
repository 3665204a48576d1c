import bz2
import gzip
import lzma
import os
import shutil
from pathlib import Path

import pytest

import fdexport as fd


@pytest.mark.parametrize("ending", ["cnf", "wcnf", "opb", "lp", "json", "xml"])
def test_export_writes_what_its_python_twin_writes(cli, ending):
    Path("twin").mkdir()
    assert cli(f"export pair.py -o out.{ending} -D top=4") == (0, "", "")
    fd.export(fd.load("pair.py", parameters={"top": 4}), f"twin/out.{ending}")
    for name in (f"out.{ending}", f"out.{ending}.map.json"):
        assert Path(name).read_bytes() == Path("twin", name).read_bytes()


@pytest.mark.parametrize(
    ("ending", "library"), [("gz", gzip), ("xz", lzma), ("lzma", lzma), ("BZ2", bz2)]
)
def test_the_ending_sets_the_compression(cli, ending, library):
    assert cli(f"export pair.py -o out.cnf.{ending}").code == 0
    plain = cli("export pair.py -o - --to cnf").out
    assert "p cnf" in plain
    assert library.decompress(Path(f"out.cnf.{ending}").read_bytes()).decode() == plain


def test_standard_streams_leave_no_file(cli, snapshot):
    before = snapshot()
    piped = cli("export - --from dsl -o - --to opb", stdin=Path("pair.py").read_bytes())
    assert piped == cli("export pair.py -o - --to opb")
    assert piped.out.startswith("* #variable=")
    assert snapshot() == before


def test_an_objective_is_dropped_only_on_request(cli):
    assert "--drop-objective" in cli("export best.py -o out.cnf").refusal
    assert cli("export best.py -o out.json --drop-objective").code == 0
    assert fd.load("out.json").objective is None


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_model_does_not_stop_the_rest(cli, jobs):
    Path("bad.py").write_text("model = 1 / 0\n")
    done = cli(f"export pair.py bad.py many.py -o new/out --to opb.gz --jobs {jobs}")
    assert (done.code, done.out) == (2, "")
    assert "bad.py:1: ZeroDivisionError" in done.err
    assert "exported 2 of 3" in done.err
    assert sorted(os.listdir("new/out")) == [
        "many.opb.gz",
        "many.opb.gz.map.json",
        "pair.opb.gz",
        "pair.opb.gz.map.json",
    ]
    alone = cli("export many.py -o - --to opb").out
    assert gzip.decompress(Path("new/out/many.opb.gz").read_bytes()).decode() == alone


def test_a_pattern_that_matches_one_model_still_fills_a_folder(cli):
    assert cli("export pair.py -o out/ --to lp").code == 0
    assert Path("out/pair.lp").is_file()


def test_two_models_cannot_share_an_export(cli):
    Path("other").mkdir()
    shutil.copy("many.py", "other/pair.py")
    assert (
        "both pair.py and other/pair.py"
        in cli("export pair.py other/pair.py -o out --to cnf").refusal
    )
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "line",
    [
        "export m.json -o m.json --via table",
        "export m.json -o ./link.json",
        "export m.json pair.py -o . --to json",
        "export m.json.map.json -o m.json",
        "solve m.json --proof link.json",
        "inspect m.json --draw rising -o link.json",
    ],
)
def test_the_model_is_never_overwritten(cli, snapshot, line):
    fd.export("pair.py", "m.json")
    os.link("m.json", "link.json")
    before = snapshot()
    assert "overwrite the model" in cli(line).refusal
    assert snapshot() == before


def test_python_does_not_overwrite_the_model_either():
    with pytest.raises(fd.InputError, match="overwrite the model"):
        fd.export("pair.py", "pair.py", to="cnf")


@pytest.fixture(params=["unnamed", "named", "copied"])
def drafts(request, monkeypatch):
    """Each way in which a system lets a file be drafted."""

    def refuse(*_, **__):
        raise PermissionError

    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    if request.param == "copied":
        monkeypatch.setattr(os, "link", refuse)


@pytest.mark.usefixtures("drafts")
def test_a_new_export_keeps_the_link_and_mode_of_the_old(cli, snapshot):
    assert cli("export many.py -o real.cnf").code == 0
    Path("real.cnf").chmod(0o600)
    Path("out.cnf").symlink_to("real.cnf")
    before = snapshot()
    assert cli("export pair.py -o out.cnf").code == 0
    assert Path("real.cnf").read_text() == cli("export pair.py -o - --to cnf").out
    assert Path("real.cnf").stat().st_mode & 0o777 == 0o600
    assert [path.name for path in snapshot().keys() - before] == ["out.cnf.map.json"]


@pytest.mark.usefixtures("drafts")
def test_a_map_that_cannot_be_written_leaves_the_old_export(cli, snapshot):
    Path("out.cnf").write_text("old")
    Path("out.cnf.map.json").mkdir()
    before = snapshot()
    assert "not a regular file" in cli("export pair.py -o out.cnf").refusal
    assert snapshot() == before
