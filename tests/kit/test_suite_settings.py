"""The suite's own machinery: refusing skips, and the long run's script."""

import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("flag", "outcomes"), [("", {"skipped": 3}), ("1", {"errors": 2, "failed": 1})]
)
def test_any_skip_fails_when_skips_are_refused(flag, outcomes, pytester, monkeypatch):
    monkeypatch.setenv("FDEXPORT_NO_SKIPS", flag)
    pytester.makeconftest((TESTS / "conftest.py").read_text())
    pytester.makepyfile(
        test_whole_file="import pytest\npytest.importorskip('absent_module')",
        test_marked="import pytest\n@pytest.mark.skip\ndef test(): pass",
        test_midway="import pytest\ndef test(): pytest.skip('no solver')",
    )
    pytester.runpytest_subprocess("--continue-on-collection-errors").assert_outcomes(**outcomes)


def test_the_long_run_says_how_many_models_it_ran():
    command = [sys.executable, TESTS / "properties" / "long_run.py", "--models", "20"]
    assert subprocess.check_output(command, text=True).startswith("20 models in ")
