"""The ways from an XCSP3 file to a checked answer within a time limit.

Each gives a record. That of a run which ended by itself has a ``status``, the ``objective`` that
the official checker finds, and the ``seconds`` that count against the limit.
"""

import re
import signal
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.memory import with_total_memory
from benchmarks.pipeline import check_officially, instantiation
from benchmarks.process import Bench, FailedError, Record, WrongError, ace_jar, program

GRACE = 2
"""Seconds past the limit in which a stopped solver may print its best solution."""
READING = 30
"""Seconds for CPMpy to read a file for its solver."""
EXPORT_MEMORY = 4

_CHECK_FAILED, _REFUSED, _OUT_OF_TIME = 1, 2, 3
_CLASP_EXITS = (0, 1, 10, 11, 20, 30)  # The odd ones mean interrupted.
_JAVA_INTERRUPTED = 128 + signal.SIGINT
_ACE_STATUSES = {
    "OPTIMUM FOUND": "OPTIMUM",
    "SATISFIABLE": "SAT",
    "UNSATISFIABLE": "UNSAT",
    "UNKNOWN": "UNKNOWN",
}


def solve(fdexport: str, options: list[str], bench: Bench, model: Path, limit: float) -> Record:
    command = [fdexport, "solve", model, *options, "--json", "--time-limit", limit]
    run = bench.run(command, limit + GRACE, (0, _OUT_OF_TIME), refusal=_REFUSED)
    if not run.done:
        return run.record
    result = run.result()
    gap = {} if result.get("gap") is None else {"gap": round(result["gap"], 4)}
    return run.record | _checked(bench, model, result) | gap | {"seconds": run.record["wall"]}


def solve_on_two_cores(fdexport: str, bench: Bench, model: Path, limit: float) -> Record:
    """Its memory includes that of the checker, should that take more than the search."""
    return with_total_memory(lambda: solve(fdexport, ["--jobs", "2"], bench, model, limit))


def export(fdexport: str, bench: Bench, model: Path, file: Path, limit: float) -> Record:
    capped = replace(bench, memory=min(bench.memory, EXPORT_MEMORY))
    run = capped.run([fdexport, "export", model, "-o", file], limit, refusal=_REFUSED)
    return run.record | ({"bytes": file.stat().st_size} if run.done else {})


def clasp(fdexport: str, bench: Bench, model: Path, file: Path, limit: float) -> Record:
    """clasp on a file that the program `fdexport` has written, and now decodes the answer to."""
    run = bench.run(["clasp", "--quiet=1", file], limit, _CLASP_EXITS, grace=GRACE)
    if not run.done:
        return run.record
    decode = [fdexport, "decode", file, bench.write("answer", run.output), "--json"]
    decoded = bench.run(decode, 300, (0, _CHECK_FAILED))
    if not decoded.done:
        raise FailedError(f"decoding ended in {decoded.record['outcome']}")
    if decoded.code == _CHECK_FAILED:
        raise WrongError("fdexport decode rejects clasp's answer")
    return run.record | _checked(bench, model, decoded.result()) | {"seconds": run.record["wall"]}


def cpmpy(solver: str, bench: Bench, model: Path, limit: float) -> Record:
    command = [*program("cpmpy_optimise"), solver, model, limit, GRACE]
    run = bench.run(command, READING + limit + GRACE, (0, -signal.SIGALRM), refusal=_REFUSED)
    if run.code == -signal.SIGALRM:
        return run.record | {"outcome": "timeout"}
    if not run.done:
        return run.record
    result = run.result()
    return run.record | _checked(bench, model, result) | {"seconds": result["seconds"]}


def ace(bench: Bench, model: Path, limit: float) -> Record:
    # Interrupted, since its own limit leaves out the start of Java and the reading.
    command = ["java", "-jar", ace_jar(), model, "-npc", "-xc=false"]
    run = bench.run(command, limit, (0, _JAVA_INTERRUPTED), grace=GRACE)
    if not run.done:
        return run.record
    verdict = re.search(rf"^s ({'|'.join(_ACE_STATUSES)})", run.output, re.MULTILINE)
    if not verdict and run.code != _JAVA_INTERRUPTED:
        raise FailedError(f"ACE gave no verdict: {run.output.strip()[-300:]}")
    status, objective = _ACE_STATUSES[verdict[1]] if verdict else "UNKNOWN", None
    if status in ("OPTIMUM", "SAT"):
        if not (solutions := re.findall(r"<instantiation.*?</instantiation>", run.output)):
            raise FailedError("ACE printed no solution")
        # The instantiation holds ACE's cost, which the checker tests too.
        objective = check_officially(bench, model, solutions[-1], None)
    return run.record | {"status": status, "objective": objective, "seconds": run.record["wall"]}


def _checked(bench: Bench, model: Path, result: dict[str, Any]) -> Record:
    """The status and the true objective of a result in fdexport's JSON form."""
    objective = None
    if result["status"] in ("OPTIMUM", "SAT"):
        solution = instantiation(result["solutions"][0])
        objective = check_officially(bench, model, solution, result["objective"])
    return {"status": result["status"], "objective": objective}
