"""LP [ANSWER]: SCIP reads the file and, given a place for the answer, solves it."""

import sys

from pyscipopt import Model


def main(export: str, answer: str | None = None) -> None:
    model = Model()
    model.hideOutput()
    model.readProblem(export)
    if answer is not None:
        model.optimize()
        if model.getStatus() == "optimal":
            model.writeBestSol(answer)
            print("s SATISFIABLE")
        elif model.getStatus() == "infeasible":
            print("s UNSATISFIABLE")


if __name__ == "__main__":
    main(*sys.argv[1:])
