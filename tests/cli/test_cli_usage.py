import importlib.metadata
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import fdexport as fd
from fdexport.cli._app import app

PLUGIN = """
import fdexport as fd
from fdexport.plugin import Option, Solver, Transform, hookimpl

def run(model, context):
    {body}
    return model

@hookimpl
def fdexport_transforms():
    return [Transform("mine", "Does my thing.", run, options=[Option("depth", 3, "How deep.")])]

@hookimpl
def fdexport_solvers():
    return [Solver("absent", "Is not here.", None, missing=lambda: "Ask for a licence.")]
"""


@pytest.fixture
def plugin():
    yield lambda body="": Path("my_plugin.py").write_text(PLUGIN.format(body=body))
    sys.modules.pop("my_plugin", None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "fdexport --help"),
        ("slove pair.py", "Did you mean 'solve'?"),
        ("--show-completion", "'fdexport --help'"),
        ("--nonsense", "'fdexport --help'"),
        ("solve", "MODEL"),
        ("solve pair.py --jsno", "--json"),
        ("solve pair.py --solver", "fdexport solve --help"),
        ("solve pair.py many.py", "many.py"),
        ("solve missing.json", "missing.json: cannot read it"),
        ("solve .", "cannot read it"),
        ("solve ''", "cannot read it"),
        ("solve pair.py -n 0", "-n"),
        ("solve pair.py -n 2 --all", "exclude each other"),
        ("solve pair.py --json --competition", "exclude each other"),
        ("solve pair.py --time-limit -5", "above 0"),
        ("count pair.py --time-limit nan", "above 0"),
        ("solve pair.py --solver pysta", "Did you mean 'pysat'?"),
        ("solve pair.py --via regulra", "Did you mean 'regular'?"),
        ("solve pair.py --from yaml", "no input 'yaml'"),
        ("solve pair.py -O cnf.cardinalty=x", "Did you mean 'cnf.cardinality'?"),
        ("solve pair.py -O cnf.cardinality=totaliser", "Did you mean 'totalizer'?"),
        ("solve pair.py -O bvsc.merge=perhaps", "true or false"),
        ("solve pair.py -O bvsc.merge", "ITEM.OPTION=VALUE"),
        ("solve pair.py -D top", "NAME=VALUE"),
        ("solve pair.py -D tpo=3", "Did you mean 'top'?"),
        ("solve pair.py -D top=three", "whole number"),
        ("solve pair.py -p nowhere.py", "no such plugin file"),
        ("solve pair.py -p no:bvcs", "Did you mean 'bvsc'?"),
        ("solve pigeons.py --proof -", "Name a file"),
        ("solve pigeons.py --proof no/p.drat", "no/p.drat: cannot write it"),
        ("count pair.py --jobs 0", "--jobs"),
        ("export pair.py", "-o"),
        ("export pair.py -o out.txt", "--to"),
        ("export pair.py -o -", "--to"),
        ("export pair.py -o no/out.cnf", "no/out.cnf: cannot write it"),
        ("export pair.py -o pair.py/out.cnf", "cannot write it"),
        ("export pair.py many.py -o out", "--to"),
        ("export pair.py many.py -o best.py --to cnf", "names a folder"),
        ("export pair.py - -o out --to cnf", "Name the files"),
        ("export pair.py many.py -o out --to cnf --via nope", "no transform 'nope'"),
        ("decode out.cnf answer", "out.cnf"),
        ("decode out.cnf answer -D top=1", "--model"),
        ("decode out.cnf - --model -", "standard input"),
        ("inspect pair.py -o x.dot", "--draw"),
        ("inspect pair.py --draw risign", "Did you mean 'rising'?"),
        ("inspect pair.py --draw rising --nth 2", "from 1 to 1"),
        ("inspect pair.py --draw rising -o x.png", ".svg"),
        ("inspect pair.py --draw rising --json", "do not apply"),
    ],
)
def test_bad_usage_gets_one_line_and_changes_nothing(cli, folder, line, message):
    before = sorted(folder.iterdir())
    refusal = cli(line).refusal
    assert message in refusal
    assert refusal.count("\n") == 1
    assert sorted(folder.iterdir()) == before


@pytest.mark.parametrize(
    ("source", "line", "cause"),
    [
        ("m.add(x == 1", 4, "SyntaxError"),
        ("m.add(y == 1)", 4, "NameError"),
        ("m.add(1 <= x <= 2)", 4, "(1 <= x) & (x <= 2)"),
        ("def helper():\n    return [1][3]\nhelper()", 5, "IndexError"),
        ("m.int_var('x', [1])", 4, "declared twice"),
        ("m.add(fd.table([x], supports=[(1,), (1, 2)]))", 4, "m.add(fd.table"),
        ("def again(): again()\nagain()", 4, "RecursionError"),
        ("raise SystemExit(0)", 4, "SystemExit"),
    ],
)
def test_an_error_in_a_model_shows_the_user_s_line(cli, source, line, cause):
    text = (
        f"import fdexport as fd\nmodel = m = fd.Model()\nx = m.int_var('x', range(3))\n{source}\n"
    )
    Path("bad.py").write_text(text)
    Path("out.cnf").write_text("old")
    refusal = cli("export bad.py -o out.cnf").refusal
    assert refusal.startswith(f"error: bad.py:{line}: ")
    assert cause in refusal
    assert text.splitlines()[line - 1].strip() in refusal
    assert str(Path(fd.__file__).parent) not in refusal
    assert Path("out.cnf").read_text() == "old"


@pytest.mark.parametrize(
    ("model", "flags", "message"),
    [
        ('{"variables": [', "", "bad.json"),
        ('{"variables": [], "constriants": []}', "", "constraints"),
        (None, "--via mispelt", "mispelt"),
        (None, "-O no.such=1", "no.such"),
        (None, "-O limits.encoding=20", "limits.encoding"),
    ],
)
def test_a_refusal_leaves_the_old_export_and_map(cli, snapshot, model, flags, message):
    cli("export pair.py -o out.cnf")
    Path("bad.json").write_text(model or "")
    before = snapshot()
    assert message in cli(f"export {'bad.json' if model else 'many.py'} -o out.cnf {flags}").refusal
    assert snapshot() == before


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise MemoryError", "out of memory"),
        ("raise OSError(28, 'No space left on device')", "No space left"),
        ("run(model, context)", "RecursionError"),
        ("1 / 0", "plugin 'my_plugin'"),
    ],
)
def test_no_failure_shows_a_traceback(cli, plugin, body, message):
    plugin(body)
    assert message in cli("solve pair.py -p my_plugin.py --via mine").refusal


def test_the_traceback_is_there_on_request(cli, monkeypatch):
    monkeypatch.setenv("FDEXPORT_TRACEBACK", "1")
    with pytest.raises(fd.InputError):
        cli("solve missing.json")


def test_a_warning_is_one_line_on_standard_error(cli, plugin):
    plugin("context.warn('mind\\nthe gap'); context.warn('mind\\nthe gap')")
    assert cli("count pair.py -p my_plugin.py --via mine") == (0, "3\n", "warning: mind the gap\n")


def test_a_model_s_prints_stay_out_of_the_results(cli):
    Path("pair.py").write_text(Path("pair.py").read_text() + "print('hello')\n")
    assert cli("count pair.py") == (0, "3\n", "hello\n")


def test_check_exits_with_1_on_a_lost_solution(cli, plugin):
    plugin("model = model.derive(model.labelled(), None); model.add(model.variables[0] != 0)")
    assert cli("check pair.py --to opb").code == 0
    assert fd.check("pair.py", to="opb").ok
    failed = cli("check pair.py -p my_plugin.py --via mine")
    assert failed.code == 1
    assert "mine" in failed.out


def test_plugins_lists_items_with_options_origin_and_availability(cli, plugin):
    plugin()
    items = {item["name"]: item for item in cli("plugins -p my_plugin.py --json").json["items"]}
    assert items["mine"] == {
        "kind": "transform",
        "name": "mine",
        "help": "Does my thing.",
        "plugin": "my_plugin",
        "distribution": "the file my_plugin.py",
        "suffixes": [],
        "available": True,
        "remedy": None,
        "options": [{"name": "mine.depth", "default": 3, "help": "How deep.", "choices": []}],
    }
    assert (items["absent"]["available"], items["absent"]["remedy"]) == (
        False,
        "Ask for a licence.",
    )
    text = cli("plugins -p my_plugin.py").out
    for part in ("-O mine.depth=3", "Not installed. Ask for a licence.", "limits.nesting", *items):
        assert part in text
    assert "bvsc" not in [i["name"] for i in cli("plugins -p no:bvsc --json").json["items"]]


def test_plugins_lists_one_that_failed_to_load(spawn):
    record = Path("broken-1.dist-info")
    record.mkdir()
    (record / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[fdexport]\nbroken = not_a_module\n")
    process = spawn("plugins")
    out, _ = process.communicate()
    assert process.returncode == 0
    assert "plugin 'broken' (broken) failed to import" in out.partition("Failed to load")[2]


def test_version(cli):
    assert cli("--version") == (0, f"fdexport {importlib.metadata.version('fdexport')}\n", "")


@pytest.mark.parametrize("command", list(app.commands))
def test_help_has_examples_that_parse(cli, command):
    shown = cli(f"{command} --help")
    assert (shown.code, shown.err) == (0, "")
    examples = re.findall(rf"fdexport {command}\b([^|\n]*)", shown.out.partition("Examples:")[2])
    assert examples
    for example in examples:
        app.commands[command].make_context(command, shlex.split(example))


@pytest.mark.parametrize(
    ("words", "completion"),
    [
        ("exp", "plain,explain"),
        ("solve m.py --comp", "plain,--competition"),
        ("solve m.py --solver refe", "plain,reference"),
        ("solve m.py --via table,reg", "plain,table,regular"),
        ("solve m.py -O limits.nes", "plain,limits.nesting"),
        ("solve pa", "file,pa"),
    ],
)
def test_shell_completion(cli, monkeypatch, words, completion):
    monkeypatch.setenv("_FDEXPORT_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"fdexport {words}")
    monkeypatch.setenv("COMP_CWORD", str(len(words.split())))
    assert completion in cli("").out.splitlines()


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_the_completion_script_calls_back(cli, shell):
    assert f"_FDEXPORT_COMPLETE={shell}_complete" in cli(f"--show-completion {shell}").out


@pytest.mark.parametrize("line", ["--help", "export pair.py -o out.opb"])
def test_start_up_loads_nothing_heavy(line):
    program = (
        "import sys; from fdexport.cli import main; early = 'numpy' in sys.modules\n"
        "sys.exit(main() or early or print(*sys.modules, file=sys.stderr))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *line.split()], capture_output=True, text=True, check=True
    )
    heavy = {"rich", "lxml", "pysat", "pindakaas", "highspy", "dask", "hypothesis", "subprocess"}
    assert not heavy & set(done.stderr.split())
