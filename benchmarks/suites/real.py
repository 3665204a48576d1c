"""Competition instances on one core: each route of fdexport, beside a baseline, CP-SAT and ACE."""

import json
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from statistics import mean, median

from benchmarks import routes
from benchmarks.jobs import Job, Results, Settings
from benchmarks.pipeline import plain_xml
from benchmarks.process import FDEXPORT, Bench, Key, Record
from benchmarks.report import ABSENT, Curve, Section, finished, number, table, times
from benchmarks.scoring import Known, false_expectation, false_proof, score

LIMIT = 10
EXPORT_LIMIT = 20
LARGE_FILE_MB = 50
MOST_AT_A_TIME = 2
"""More runs than this compete for memory and cache, even on cores of their own."""

SOLVERS = {
    "default": [],
    "pysat": ["--solver", "pysat"],
    "cadical": ["--solver", "cadical", "--drop-objective"],
    "highs": ["--solver", "highs"],
}
ALONE = {
    "only-above": ["descent.engines=cadical", "descent.members=above"],
    "only-cores": ["descent.engines=cadical", "descent.members=cores"],
    "only-clasp": ["descent.engines=clasp"],
}
LEFT_OUT = {
    "no-cadical": "descent.engines=clasp",
    "no-clasp": "descent.engines=cadical",
    "no-highs": "auto.guests=",
    "no-above": "descent.members=neighbourhoods,cores",
    "no-neighbourhoods": "descent.members=above,cores",
    "no-cores": "descent.members=above,neighbourhoods",
}
TWO_CORES = "two-cores"
FORMATS = ("wcnf", "opb")
PEERS = {
    "cpsat": partial(routes.cpmpy, "cpsat"),
    "cpmpy-highs": partial(routes.cpmpy, "highs"),
    "ace": routes.ace,
}
_ANSWERING = (*SOLVERS, *ALONE, TWO_CORES, *(f"clasp-{kind}" for kind in FORMATS), *PEERS)
_COUNTS = ("Runs", "Closed", "Answered", "Best known", "Refused", "Failed", "Wrong")
_SYSTEMS = ("fdexport", "baseline", "peer")

Route = Callable[[Bench, Path, float], Record]


def jobs(settings: Settings) -> list[Job]:
    """Keyed by instance, route and system, in that order, so that load hits the routes alike."""
    if not (folder := os.environ.get("FDEXPORT_REAL")):
        print("real: not run, as FDEXPORT_REAL is not set", file=sys.stderr)
        return []
    if not (expected := Path(folder, "expected.json")).is_file():
        raise SystemExit(f"{expected} is missing. Set FDEXPORT_REAL to the folder that has it.")
    entries = sorted(json.loads(expected.read_text()).items())
    planned: list[Job] = []
    for file, entry in entries[:: 30 if settings.quick else 1]:
        known = Known(entry["goal"], entry["status"], entry["objective"])
        planned += _instance_jobs(Path(folder, file).resolve(), known, settings)
    return planned


def _instance_jobs(model: Path, known: Known, settings: Settings) -> Iterator[Job]:
    name = model.name.partition(".xml")[0]
    limit, export_limit = LIMIT * settings.patience, EXPORT_LIMIT * settings.patience
    installs = {"fdexport": FDEXPORT}
    if settings.baseline:
        installs["baseline"] = settings.baseline

    def answering(key: Key, route: Route, covers: Key | None = None) -> Job:
        measure = partial(_answer, key, route, model, known, limit)
        return Job(key, measure, limit=limit, covers=covers)

    for solver, options in SOLVERS.items():
        for system, fdexport in installs.items():
            yield answering((name, solver, system), partial(routes.solve, fdexport, options))
    for route_name, options in ALONE.items():
        flags = ["--solver", "descent", *(f"-O{option}" for option in options)]
        yield answering((name, route_name, "fdexport"), partial(routes.solve, FDEXPORT, flags))
    for route_name, option in LEFT_OUT.items() if known.goal != "satisfy" else ():
        without = partial(routes.solve, FDEXPORT, ["-O", option])
        yield answering((name, route_name, "fdexport"), without)
    doubled = answering((name, TWO_CORES, "fdexport"), partial(routes.solve_on_two_cores, FDEXPORT))
    yield replace(doubled, alone=True)
    for kind in FORMATS:
        for system, fdexport in installs.items():
            export_key = (name, f"export-{kind}", system)
            yield Job(export_key, partial(_export, fdexport, kind, model, export_limit))
            route = partial(_export_and_clasp, export_key, fdexport, kind, export_limit)
            yield answering((name, f"clasp-{kind}", system), route, covers=export_key)
    for peer, peer_route in PEERS.items():
        yield answering((name, peer, "peer"), peer_route)


def _answer(
    key: Key, route: Route, model: Path, known: Known, limit: float, bench: Bench
) -> Record:
    record = route(bench, plain_xml(bench, model), limit) | {"limit": limit, "known": asdict(known)}
    if contradiction := false_proof(record, known) or false_expectation(record, known):
        print(f"CONTRADICTION: {'/'.join(key)} {contradiction}", file=sys.stderr)
    return record


def _export(fdexport: str, kind: str, model: Path, limit: float, bench: Bench) -> Record:
    file = bench.folder / f"export.{kind}"
    return routes.export(fdexport, bench, plain_xml(bench, model), file, limit)


def _export_and_clasp(
    export_key: Key,
    fdexport: str,
    kind: str,
    export_limit: float,
    bench: Bench,
    model: Path,
    limit: float,
) -> Record:
    file = bench.folder / f"export.{kind}"
    bench.byproducts[export_key] = {"outcome": "failed"}  # It stays if the export crashes.
    exported = routes.export(fdexport, bench, model, file, export_limit)
    bench.byproducts[export_key] = exported
    if not finished(exported):
        return {"outcome": exported["outcome"]}
    if exported["wall"] >= limit:
        return {"outcome": "timeout"}
    record = routes.clasp(fdexport, bench, model, file, limit - exported["wall"])
    if finished(record):
        record["seconds"] = round(exported["wall"] + record["seconds"], 3)
    return record


def report(results: Results) -> Section:
    best = _best_known(results)
    by_route: dict[Key, dict[str, Record]] = defaultdict(dict)
    for (name, route, system), record in results.items():
        by_route[route, system][name] = record

    rows, curves = [], []
    for route in _ANSWERING:
        closed = {
            system: {n for n, record in runs.items() if score(record, best[n]).closed}
            for system in _SYSTEMS
            if (runs := by_route[route, system])
        }
        for system, names in closed.items():
            runs, label = by_route[route, system], _label(route, system)
            gain = ABSENT
            if system == "fdexport":
                shared = runs.keys() & by_route[route, "baseline"].keys()
                if before := len(closed.get("baseline", set()) & shared):
                    gain = times(len(names & shared) / before)
            rows.append([label, *_counts(runs, best), gain])
            if names:
                seconds = [runs[name]["seconds"] for name in names]
                curves.append(Curve(label, seconds, route, dashed=system == "baseline"))
    exports = [
        [_label(f"export-{kind}", system), *_export_figures(list(runs.values()))]
        for kind in FORMATS
        for system in _SYSTEMS
        if (runs := by_route[f"export-{kind}", system])
    ]

    blocks = []
    if rows:
        blocks.append(table(["Route", *_COUNTS, "Closed ÷ baseline's"], rows))
    if totals := [record.get("together", 0) for record in by_route[TWO_CORES, "fdexport"].values()]:
        blocks.append(f"On two cores, all processes together take at most {max(totals):,} MB.")
    if left_out := _left_out(by_route, best):
        blocks.append(table(["Models with an objective", *_COUNTS, "Mean gap"], left_out))
    if exports:
        counts = ["Runs", "Exported", "Refused", "Out of time", "Out of memory", "Failed"]
        figures = ["Median s", "Slowest s", "Peak MB", "Median file MB", f"Over {LARGE_FILE_MB} MB"]
        blocks.append(table(["Export", *counts, *figures], exports))
    if contradictions := list(_contradictions(results, best)):
        blocks.append("\n".join(contradictions))
    return Section(blocks, "Instances closed", curves=curves, faults=len(contradictions))


def _left_out(by_route: dict[Key, dict[str, Record]], best: dict[str, Known]) -> list[list[object]]:
    """A row for each member that was left out, under the default's on the same instances."""
    runs = {route: own for route in LEFT_OUT if (own := by_route[route, "fdexport"])}
    if not runs:
        return []
    tried = set().union(*runs.values())
    default = {name: r for name, r in by_route["default", "fdexport"].items() if name in tried}
    rows = {"default": default, **runs}
    return [[route, *_counts(own, best), _mean_gap(own)] for route, own in rows.items()]


def _mean_gap(runs: dict[str, Record]) -> str:
    """Each gap is capped at 100%, which is also what a run with no answer gets."""
    gaps = [0 if r.get("status") == "UNSAT" else min(r.get("gap", 1), 1) for r in runs.values()]
    return f"{mean(gaps):.1%}" if gaps else ABSENT


def _label(route: str, system: str) -> str:
    return f"{route}, baseline" if system == "baseline" else route


def _best_known(results: Results) -> dict[str, Known]:
    """By instance, what is expected together with what the runs have found."""
    best: dict[str, Known] = defaultdict(lambda: Known("satisfy", "UNKNOWN", None))
    for (name, *_), record in results.items():
        if "known" in record:
            best[name] = best.get(name, Known(**record["known"])).improved_by(record)
    return best


def _counts(runs: dict[str, Record], best: dict[str, Known]) -> list[int]:
    scores = [score(record, best[name]) for name, record in runs.items()]
    outcomes = Counter(record["outcome"] for record in runs.values())
    return [
        len(runs),
        sum(s.closed for s in scores),
        sum(s.answered for s in scores),
        sum(s.best for s in scores),
        outcomes["refused"],
        outcomes["failed"],
        sum(s.wrong for s in scores),
    ]


def _export_figures(records: list[Record]) -> list[object]:
    outcomes = Counter(record["outcome"] for record in records)
    counts = [outcomes[name] for name in ("done", "refused", "timeout", "memory", "failed")]
    if not (done := list(filter(finished, records))):
        return [len(records), *counts, *[ABSENT] * 5]
    # An export that gave no file ranks as the slowest, so that refusing cannot lower the median.
    walls = [record["wall"] if finished(record) else float("inf") for record in records]
    sizes = [record["bytes"] / 1e6 for record in done]
    return [
        len(records),
        *counts,
        number(median(walls)) if 2 * len(done) > len(records) else ABSENT,
        number(max(record["wall"] for record in done)),
        f"{max(record.get('peak', 0) for record in records):,}",
        number(median(sizes)),
        sum(size > LARGE_FILE_MB for size in sizes),
    ]


def _contradictions(results: Results, best: dict[str, Known]) -> Iterator[str]:
    for (name, route, system), record in sorted(results.items()):
        fault = None
        if record["outcome"] == "wrong":
            fault = "gave an answer that fails its check"
        elif "known" in record:
            expected = Known(**record["known"])
            fault = false_proof(record, best[name]) or false_expectation(record, expected)
        if fault:
            yield f"- **CONTRADICTION** on {name}: `{_label(route, system)}` {fault}."
