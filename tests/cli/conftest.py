"""Running the command line: in this process, or as a real one where signals and pipes matter."""

import io
import json
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

from fdexport.cli import main

MODELS = {
    "pair.py": """
        import fdexport as fd

        def model(top: int = 2):
            m = fd.Model()
            x = m.int_array("x", 2, range(top + 1))
            m.add(x[0] < x[1], name="rising")
            return m
        """,
    "best.py": """
        import fdexport as fd

        model = fd.Model()
        x, y = model.int_var("x", range(3)), model.int_var("y", range(3))
        model.add(x + y <= 3, name="budget")
        model.maximize(2 * x + y + 10)
        """,
    "pigeons.py": """
        import fdexport as fd

        def model(holes: int = 3, spare: bool = False):
            m = fd.Model()
            hole = m.int_array("hole", holes + 1, range(holes + spare))
            for i in range(holes + 1):
                for j in range(i):
                    m.add(hole[i] != hole[j], name=f"apart {j} {i}")
            if spare:
                m.minimize(fd.maximum(hole))
            return m
        """,
    "many.py": """
        import fdexport as fd

        model = fd.Model()
        x = model.int_array("x", 40, range(4))
        model.add(x[:-1] != x[1:])
        """,
}


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def refusal(self):
        """The message, once it is known to be a plain refusal of bad input."""
        assert (self.code, self.out) == (2, "")
        assert self.err.startswith("error: ")
        assert self.err.count("error: ") == 1
        assert "Traceback" not in self.err
        assert "fault in fdexport" not in self.err
        return self.err


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with the models above."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FDEXPORT_TRACEBACK", raising=False)
    for name, text in MODELS.items():
        Path(name).write_text(textwrap.dedent(text).lstrip())
    return tmp_path


@pytest.fixture
def snapshot(folder):
    return lambda: {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def cli(capsys, monkeypatch):
    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Outcome(main(shlex.split(line)), *capsys.readouterr())

    return run


@pytest.fixture
def spawn():
    started = []

    def start(line, **settings):
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        command = [sys.executable, "-B", "-m", "fdexport", *shlex.split(line)]
        started.append(subprocess.Popen(command, **settings))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
