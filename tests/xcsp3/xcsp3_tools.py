"""What the XCSP3 tests share."""

import json
import os
from itertools import product
from pathlib import Path

import pytest

import fdexport as fd

CORPUS = Path(os.environ.get("FDEXPORT_CORPUS", "no corpus"))
_ANSWERS = CORPUS / "expected.json"
EXPECTED = json.loads(_ANSWERS.read_text()) if _ANSWERS.exists() else {}
NO_CORPUS = pytest.param("", marks=pytest.mark.skip(reason="FDEXPORT_CORPUS names no corpus"))
INSTANCES = sorted(EXPECTED) or [NO_CORPUS]

VARIABLES = """<array id="x" size="[3]"> 0..2 </array> <var id="y"> -1..3 </var>"""


def instance(constraints="", variables=VARIABLES, objective=""):
    """An XML file whose constraints begin on line 3."""
    kind, aim = ("COP", f"<objectives>{objective}</objectives>") if objective else ("CSP", "")
    return (
        f'<instance format="XCSP3" type="{kind}">\n<variables>{variables}</variables>\n'
        f"<constraints>{constraints}</constraints>{aim}</instance>"
    )


def load(folder, content, name="model.xml", **arguments):
    """The model in a file with this text, or with this value as JSON."""
    if not isinstance(content, str):
        content, name = json.dumps(content), "model.json"
    (folder / name).write_text(content, encoding="utf-8", errors="replace")
    return fd.load(folder / name, **arguments)


def rewritten(folder, model, syntax, **arguments):
    """`model` after it was written in `syntax` and read again."""
    fd.export(model, folder / f"written.{syntax}", **arguments)
    return fd.load(folder / f"written.{syntax}")


def shown(variable, value):
    return list(variable.symbols)[value] if variable.symbols else value


def ranked(model):
    """Each solution with its objective, by trying every assignment."""
    found = {}
    for values in product(*(variable.domain for variable in model.variables)):
        assignment = dict(zip(model.variables, values, strict=True))
        if model.violation(assignment) is None:
            aim = model.objective and model.objective.term.evaluate(assignment)
            found[tuple(map(shown, model.variables, values))] = aim
    return found


def projected(model, names):
    """The solutions of a model that has helper variables, sorted, with any repeats."""
    found = fd.solutions(model, solver="reference" if len(model.variables) < 9 else "pysat")
    return sorted(tuple(solution[name] for name in names) for solution in found)
