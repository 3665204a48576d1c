"""Loading plugins from files, modules, objects and entry points, and the faults of each."""

import os
import subprocess
import sys
from itertools import combinations
from types import SimpleNamespace

import pytest

import fdexport as fd
from fdexport.cli import main
from fdexport.nodes import Mdd
from fdexport.plugin import BinaryModel, Builder, Context, OutputFormat, Solver, Transform, hookimpl

SOURCE = """
from fdexport.plugin import Transform, hookimpl

@hookimpl
def fdexport_transforms():
    return [Transform({name!r}, "Changes nothing.", lambda model, context: model)]
"""


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def write(path, name="same"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(SOURCE.format(name=name))
    return path


def plugin(**hooks):
    return SimpleNamespace(**{name: hookimpl(function) for name, function in hooks.items()})


def transform(run, **fields):
    return plugin(fdexport_transforms=lambda: [Transform("mine", "", run, **fields)])


def transforms(plugins):
    return [item.name for item in Context(plugins=plugins).registry.all(Transform)]


def pairs():
    model = fd.Model()
    model.add(fd.all_different(model.int_array("x", 4, range(4))))
    return model


@pytest.mark.parametrize(
    "form", [lambda p: [p], lambda p: [str(p)], lambda p: [p, p], str, lambda p: p]
)
def test_a_file_loads_without_packaging(form, tmp_path):
    assert fd.count(pairs(), via="same", plugins=form(write(tmp_path / "single.py"))) == 24


def test_a_module_loads_by_its_dotted_name(tmp_path, monkeypatch):
    write(tmp_path / "outer" / "inner.py")
    monkeypatch.syspath_prepend(tmp_path)
    assert "same" in transforms(["outer.inner"])


def test_a_model_file_can_import_the_plugin_file(tmp_path):
    path = write(tmp_path / "far" / "helper.py")
    (tmp_path / "m.py").write_text("import helper, fdexport as fd\nmodel = fd.Model()")
    assert fd.load("m.py", plugins=[path]).variables == []


@pytest.mark.parametrize("stem", ["colorsys", "json", "my.plugin", "my plugin"])
def test_a_file_never_takes_the_place_of_another_module(stem, tmp_path):
    assert "same" in transforms([write(tmp_path / f"{stem}.py")])
    assert not hasattr(sys.modules.get(stem), "fdexport_transforms")


def test_files_of_one_name_in_different_folders_stay_apart(tmp_path):
    one, other = write(tmp_path / "a" / "p.py", "one"), write(tmp_path / "b" / "p.py", "other")
    assert [transforms([path])[-1] for path in (one, other, one)] == ["one", "other", "one"]
    with pytest.raises(fd.PluginError, match=r"plugin 'p' .*b.p\.py.* has the name of"):
        transforms([one, other])


def test_a_plugin_can_be_turned_off_or_replaced(tmp_path):
    assert "table" not in transforms(["no:table"])
    assert "same" not in transforms([write(tmp_path / "single.py"), "no:single"])
    registry = Context(plugins=["no:table", write(tmp_path / "table.py", "table")]).registry
    assert registry.get(Transform, "table").help == "Changes nothing."
    assert "reference" not in [
        s.name for s in Context(plugins=["no:reference"]).registry.all(Solver)
    ]


def test_naming_an_installed_plugin_changes_nothing():
    assert transforms(["table", "fdexport_table"]) == transforms([])


def test_plugins_of_one_call_do_not_reach_the_next(tmp_path):
    transforms([write(tmp_path / "single.py")])
    assert "same" not in transforms([])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("no:tabel", "no plugin 'tabel' to turn off. Did you mean 'table'"),
        ("absent.py", "absent.py: there is no such plugin file"),
        ("./", "no such plugin file"),
        ("absent", "no plugin or module 'absent'"),
        ("", "no plugin or module ''"),
        ("beside", "Give its file, beside.py"),
        ("os", "plugin 'os' .* implements no hook"),
    ],
)
def test_a_wrong_argument_is_explained(given, message, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    write(tmp_path / "beside.py")
    with pytest.raises(fd.Error, match=message):
        transforms([given])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import absent_module", r"ModuleNotFoundError at .*bad\.py:1"),
        ("def f(:", r"SyntaxError.*bad\.py, line 1"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_file_that_fails_to_import_is_named(source, cause, tmp_path):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(fd.PluginError, match=rf"plugin 'bad' \(the file bad\.py\) .*{cause}"):
        transforms(["bad.py"])
    assert "same" in transforms([write(tmp_path / "bad.py")])


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (
            plugin(fdexport_transforms=lambda: [Transform("table", "", id)]),
            "fdexport_transforms: .*'table' is taken by plugin 'table' .fdexport.",
        ),
        (
            plugin(fdexport_transforms=lambda: Transform("a", "", id)),
            "fdexport_transforms: .*not a list of Transform",
        ),
        (
            plugin(fdexport_outputs=lambda: [Transform("a", "", id)]),
            "fdexport_outputs: .*not a list of OutputFormat",
        ),
        (
            plugin(fdexport_solvers=lambda: 1 / 0),
            "fdexport_solvers: it raised ZeroDivisionError at",
        ),
        (
            plugin(fdexport_transform=lambda: None),
            "fdexport_transform: .*Did you mean 'fdexport_transforms'",
        ),
        (
            plugin(fdexport_diagram=lambda constraint, size: None),
            "wrong signature: .*fdexport_diagram.*size",
        ),
        (SimpleNamespace(fdexport_transforms=lambda: None), "fdexport_transforms: .*not marked"),
        (
            plugin(fdexport_transforms=lambda: [Transform("a,b", "", id)]),
            "'a,b' needs a name without",
        ),
        (transform(id, options={"size": 3}), "'mine' needs a list of Option"),
        (transform(id, gives="binary"), "'mine' can take and give only"),
        (
            plugin(fdexport_solvers=lambda: [Solver("a", "", id, goals=["optimise"])]),
            "'a' needs a list of goals from satisfy, optimize, enumerate",
        ),
    ],
)
def test_a_fault_in_registration_names_plugin_and_hook(broken, message):
    with pytest.raises(
        fd.PluginError, match=rf"'SimpleNamespace' \(passed from Python\).*{message}"
    ):
        transforms([broken])


PAIRS_DIAGRAM = Context().diagram(pairs().constraints[0], 1000).diagram


def with_clause(literal):
    def run(model, context):
        builder = Builder()
        builder.clause([literal])
        return builder.build(model)

    return transform(run, gives=BinaryModel)


def failing_wrapper():
    yield
    raise KeyError("late")


@pytest.mark.parametrize(
    ("broken", "via", "message"),
    [
        (
            plugin(fdexport_diagram=lambda: "path"),
            "regular",
            "fdexport_diagram: it returned str, not Mdd",
        ),
        (
            plugin(fdexport_decompose=lambda: True),
            "decompose",
            "fdexport_decompose: it returned bool",
        ),
        (
            plugin(fdexport_encode=lambda: {}["k"]),
            "bvsco",
            "fdexport_encode: it raised KeyError at",
        ),
        (
            plugin(fdexport_stage_start=lambda: 1 / 0),
            "table",
            "fdexport_stage_start: it raised Zero",
        ),
        (
            SimpleNamespace(fdexport_diagram=hookimpl(wrapper=True)(failing_wrapper)),
            "regular",
            "fdexport_diagram: it raised KeyError",
        ),
        (
            plugin(fdexport_decompose=lambda constraint: constraint.with_scope(constraint.scope)),
            "decompose",
            "fdexport_decompose: it returned the constraint that it was given",
        ),
        (
            plugin(fdexport_encode=lambda constraint: constraint.scope[0] == 1 and "never"),
            "bvsco",
            "fdexport_encode: it raised PythonLogicError at .*test_plugin_loading",
        ),
        (
            plugin(fdexport_diagram=lambda constraint: Mdd([], PAIRS_DIAGRAM)),
            "regular",
            "fdexport_diagram: it raised ValueError .* 0 operands do not fit 4 layers",
        ),
        (with_clause(99), "mine", "'mine' gave a row with the variable 99, which is not from 1"),
        (with_clause(0), "mine", "'mine' gave a row with the variable 0"),
        (with_clause(None), "mine", "'mine' raised TypeError .* not a NoneType"),
        (transform(lambda m, c: None), "mine", "fdexport_transforms: .*'mine' returned NoneType"),
        (transform(lambda m, c: m, gives=BinaryModel), "mine", "returned Model, not a BinaryModel"),
        (transform(lambda m: m), "mine", "'mine' raised TypeError"),
        (transform(lambda m, c: os.stat("absent")), "mine", "'mine' raised FileNotFoundError"),
        (transform(lambda m, c: sys.exit(0)), "mine", "'mine' raised SystemExit"),
    ],
)
def test_a_fault_at_work_names_plugin_and_hook_and_writes_nothing(broken, via, message):
    with pytest.raises(
        fd.PluginError, match=rf"'SimpleNamespace' \(passed from Python\).*{message}"
    ):
        fd.export(pairs(), "out.opb", via=via, plugins=[broken])
    assert os.listdir() == []


def test_a_hook_may_give_an_argument_a_default():
    lenient = plugin(fdexport_diagram=lambda constraint, budget=5: None)
    assert fd.count(pairs(), via="regular", solver="reference", plugins=[lenient]) == 24


def test_a_hook_can_compare_operands_of_which_one_is_a_name():
    def encode(constraint, encoder):
        for a, b in combinations(constraint.scope, 2):
            encoder.builder.clause([-encoder.literal(a == b)])
        return "pairs"

    model = fd.Model()
    model.add(fd.all_different([*model.int_array("s", 2, ["red", "green", "blue"]), "red"]))
    found = fd.solutions(model, solver="pysat", plugins=[plugin(fdexport_encode=encode)])
    assert sorted(tuple(s.values()) for s in found) == [("blue", "green"), ("green", "blue")]


def test_a_solver_that_yields_a_dictionary_is_named():
    def solve(problem, context):
        yield dict.fromkeys(problem.form.variables, 0)

    mine = plugin(fdexport_solvers=lambda: [Solver("mine", "", solve, takes=fd.Model)])
    with pytest.raises(fd.PluginError, match=r"'mine' yielded .* not a list of 4 values"):
        fd.solve(pairs(), solver="mine", plugins=[mine])


OWN_CLASS = """
import fdexport as fd

class Far(fd.Constraint):
    def holds(self, values):
        return values[7]
"""
USES_IT = "model = fd.Model()\nmodel.add(Far(model.int_array('x', 2, range(3))))\n"


@pytest.mark.parametrize("command", ["check", "export -o out.cnf", "solve --solver reference"])
@pytest.mark.parametrize("owner", ["plugin", "model"])
def test_an_exception_in_holds_is_laid_at_its_class(command, owner, tmp_path, capsys):
    (tmp_path / "far.py").write_text(OWN_CLASS + SOURCE.format(name="same"))
    start = OWN_CLASS if owner == "model" else "import fdexport as fd\nfrom far import Far\n"
    (tmp_path / "model.py").write_text(start + USES_IT)
    assert main([*command.split(), "model.py", "-p", "far.py"]) == 2
    message = capsys.readouterr().err
    assert "Far.holds raised IndexError at" in message
    assert ("plugin 'far' (the file" in message) == (owner == "plugin")
    assert "(fdexport)" not in message


def test_parameters_that_cannot_be_hashed_are_refused_on_entry():
    class Listed(fd.Constraint):
        parameters = property(lambda self: [1])

    model = fd.Model()
    with pytest.raises(fd.InputError, match=r"Listed.parameters is \[1\], which is not hashable"):
        model.add(Listed([model.bool_var("x")]))


def test_a_full_disk_is_not_blamed_on_the_plugin():
    def write(binary, stream, context):
        raise OSError(28, "No space left on device")

    full = plugin(fdexport_outputs=lambda: [OutputFormat("full", "", write, id, id)])
    with pytest.raises(fd.InputError, match="No space left"):
        fd.export(pairs(), "out", to="full", plugins=[full])


def test_a_later_plugin_is_asked_first():
    never = plugin(fdexport_decompose=lambda constraint: fd.any_of())
    assert fd.count(pairs(), via="decompose", solver="reference", plugins=[never]) == 0


def install(folder, name, source):
    (folder / f"{name}_module.py").write_text(source)
    info = folder / f"{name}_dist-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}-dist\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[fdexport]\n{name} = {name}_module\n")


def test_installed_plugins_that_fail_are_reported_and_the_others_work(tmp_path):
    install(tmp_path, "good", SOURCE.format(name="same"))
    install(tmp_path, "bad", "import absent_module")
    install(tmp_path, "clash", SOURCE.format(name="table"))
    (tmp_path / "m.py").write_text("import fdexport as fd\nmodel = fd.Model()\nmodel.bool_var('b')")
    code = "import sys; from fdexport.cli import main; sys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", code, "count", "m.py", "--via", "same,table"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert run.stdout == "2\n"
    assert "plugin 'bad' (bad-dist) failed to import" in run.stderr
    assert "plugin 'clash' (clash-dist), hook fdexport_transforms" in run.stderr
    quiet = subprocess.run([*command, "-p", "no:bad", "-p", "no:clash"], capture_output=True)
    assert (quiet.returncode, quiet.stderr) == (0, b"")
