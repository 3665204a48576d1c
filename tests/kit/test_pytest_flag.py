"""``pytest --fdexport-plugin NAME`` in a folder with no test code."""

import subprocess
import sys

import pytest

from fdexport.plugin import ConstraintKind, Context

KINDS = len(Context().registry.all(ConstraintKind))
PLUGIN = """
from fdexport.plugin import Transform, hookimpl


def run(model, context):
    return model.derive(list(model.labelled())[{}], model.objective)


@hookimpl
def fdexport_transforms():
    return [Transform("mine", "Rearrange the constraints.", run)]
"""


def run(pytester, plugin, *flags):
    return pytester.runpytest_subprocess("--fdexport-plugin", plugin, *flags)


def test_a_sound_plugin_file_passes(pytester):
    pytester.makepyfile(sound=PLUGIN.format("::-1"))
    result = run(pytester, "sound.py", "--fdexport-examples=5", "-v", "-k", "not 3")
    result.assert_outcomes(passed=2 + KINDS, deselected=1)
    result.stdout.fnmatch_lines(["*transform mine, in chains of 2*PASSED*"])


def test_a_broken_module_fails_with_chain_stage_solution_and_model(pytester):
    pytester.makepyfile(lossy=PLUGIN.format("1:"))
    result = run(pytester, "lossy", "-x")
    assert result.ret == pytest.ExitCode.TESTS_FAILED
    result.stdout.fnmatch_lines(
        ["Chain: --via mine*", "First stage at fault: mine. It invented *", "model = fd.Model()"]
    )


def test_an_item_that_the_kit_cannot_exercise_fails_its_own_tests(pytester):
    pytester.makepyfile(
        bare="""
        import fdexport as fd
        from fdexport.plugin import ConstraintKind, InputFormat, hookimpl

        fdexport_inputs = hookimpl(lambda: [InputFormat("mute", "", print)])
        fdexport_constraints = hookimpl(lambda: [ConstraintKind("odd", "", fd.all_equal)])
        """
    )
    result = run(pytester, "bare.py", "-k", "2")
    result.assert_outcomes(failed=2, deselected=5 + KINDS)
    result.stdout.fnmatch_lines_random(["*'odd' has no `example`*", "*'mute' has no `render`*"])


def test_an_installed_plugin_is_found_by_name(pytester):
    result = run(pytester, "pb", "--collect-only", "-q")
    result.stdout.fnmatch_lines(["fdexport-pb::pb adder, on single rows"])


def test_another_plugin_can_be_turned_off_for_the_run(pytester):
    result = run(pytester, "table", "--fdexport-plugin", "no:dsl", "--collect-only", "-q")
    result.stdout.fnmatch_lines(["*transform table, in chains of 1"])
    result.stdout.no_fnmatch_line("*allDifferent*")


def test_an_exception_in_holds_is_shown_without_a_traceback(pytester):
    pytester.makepyfile(
        far="""
        import fdexport as fd
        from fdexport.plugin import ConstraintKind, hookimpl

        class Far(fd.Constraint):
            def holds(self, values):
                return values[7]

        kind = ConstraintKind("far", "", Far, example=lambda draw, operand: Far([operand()]))
        fdexport_constraints = hookimpl(lambda: [kind])
        """
    )
    result = run(pytester, "far.py", "-x")
    result.stdout.fnmatch_lines(["plugin 'far' (*): Far.holds raised IndexError at *far.py:6*"])
    result.stdout.no_fnmatch_line("*_strategies.py*")


def test_an_unknown_plugin_is_a_usage_error(pytester):
    result = run(pytester, "bvscoo")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(["*no plugin or module 'bvscoo'. Did you mean 'bvsco'?"])


def test_without_the_flag_nothing_heavy_is_imported():
    code = "import sys, fdexport._pytest_plugin; print({'numpy', 'hypothesis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
