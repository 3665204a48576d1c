"""MODEL EXPORT: CPMpy's file for an XCSP3 model, and in EXPORT.map.json the way back.

The map gives each variable as a constant plus weighted columns of the export.
"""

import json
import sys
from pathlib import Path
from typing import Any

from cpmpy.expressions.variables import NegBoolView
from cpmpy.solvers.highs import CPM_highs
from cpmpy.tools.io import load_xcsp3, write_dimacs, write_opb
from cpmpy.transformations.get_variables import get_variables_model


class WayBack:
    """Takes the place of CPMpy's annotator, to learn how it numbered its Booleans."""

    def __init__(self) -> None:
        self.terms: dict[str, tuple[int, list[tuple[int, str]]]] = {}

    def annotate(self, booleans: list[Any], integers: dict[str, Any]) -> list[str] | None:
        columns = {b.name: f"x{number}" for number, b in enumerate(booleans, 1)}
        self.terms = {name: (0, [(1, column)]) for name, column in columns.items() if "[" in name}
        for name, encoding in integers.items():
            weighted, constant = encoding.encode_term()
            terms = []
            for weight, literal in weighted:
                negated = isinstance(literal, NegBoolView)
                constant += weight * negated
                if column := columns.get((~literal if negated else literal).name):
                    terms.append((int(-weight if negated else weight), column))
            self.terms[name] = (int(constant), terms)
        # With no names to print, the file is the one written without an annotator.
        return None


def main(source: str, export: str) -> None:
    model, way_back = load_xcsp3(source), WayBack()
    if export.endswith(".cnf"):
        write_dimacs(model, export, p_header=True, annotate_bool=way_back)
    elif export.endswith(".opb"):
        write_opb(model, export, annotate_bool=way_back)
    else:
        # Not write_scip_format: it leaves cumulative and cardinality constraints out of an LP file.
        solver = CPM_highs(model)
        for variable in get_variables_model(model):
            column = solver.solver_var(variable)
            way_back.terms[variable.name] = (0, [(1, f"c{column}")])
        solver.native_model.writeModel(export)
    Path(f"{export}.map.json").write_text(json.dumps(way_back.terms))


if __name__ == "__main__":
    main(*sys.argv[1:])
