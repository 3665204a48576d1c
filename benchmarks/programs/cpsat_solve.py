"""MODEL: CP-SAT with one worker, on an XCSP3 file that CPMpy reads for it."""

import json
import sys

from cpmpy.tools.io import load_xcsp3
from cpmpy.transformations.get_variables import get_variables_model


def main(source: str) -> None:
    model = load_xcsp3(source)
    if model.solve(solver="ortools", num_workers=1):
        solution = {v.name: int(v.value()) for v in get_variables_model(model)}
        print(json.dumps({"status": "SAT", "solutions": [solution]}))
    else:
        print(json.dumps({"status": "UNSAT", "solutions": []}))


if __name__ == "__main__":
    main(*sys.argv[1:])
