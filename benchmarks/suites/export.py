"""Export speed: whole processes from XCSP3 to a solver's file, against CPMpy."""

from functools import partial
from statistics import geometric_mean

from benchmarks import families, pipeline
from benchmarks.instances import EXPORT, Size
from benchmarks.jobs import Job, Results, Settings
from benchmarks.pipeline import SOLVERS
from benchmarks.process import FDEXPORT, Bench, FailedError, Record
from benchmarks.report import (
    ABSENT,
    Section,
    figure,
    finished,
    measured,
    megabytes,
    table,
    times,
)

LIMIT = 150
REPEATS = 3


def jobs(settings: Settings) -> list[Job]:
    limit = LIMIT * settings.patience
    planned = [
        Job((case, "start-up", "fdexport", "cnf"), partial(_start_up, case))
        for case in ("help", "tiny")
    ]
    for name, family in EXPORT.items():
        base = family.small if settings.quick else family.base
        sizes = {"base": base, "tenfold": family.tenfold(base)}
        sides = [("base", "cpmpy", "cnf")]
        sides += [(size, "fdexport", kind) for size in sizes for kind in SOLVERS]
        for size, system, kind in sides:
            repeats = REPEATS if (size, system) == ("base", "fdexport") else 1
            build = partial(family.build, sizes[size])
            solved = partial(family.build, family.small) if size == "base" else None
            measure = partial(_export, build, solved, system, kind, repeats, limit)
            planned.append(Job((name, size, system, kind), measure))
    return planned


def _best(records: list[Record]) -> Record:
    return min(records, key=lambda record: record["wall"])


def _start_up(case: str, bench: Bench) -> Record:
    if case == "tiny":
        tiny = partial(families.queens, 4)
        return _export(tiny, tiny, "fdexport", "cnf", REPEATS, LIMIT, bench)
    return _best([bench.run([FDEXPORT, "--help"], LIMIT).record for _ in range(REPEATS)])


def _export(
    size: Size,
    solved: Size | None,
    system: str,
    kind: str,
    repeats: int,
    limit: float,
    bench: Bench,
) -> Record:
    model, file = bench.write("model.xml", size().xml()), bench.folder / f"model.{kind}"
    record = _best([pipeline.export(bench, system, model, file, limit) for _ in range(repeats)])
    if finished(record):
        pipeline.load(bench, file)
    if solved is not None:
        instance = solved()
        model.write_text(instance.xml())
        if not (
            finished(pipeline.export(bench, system, model, file, limit))
            and finished(pipeline.solve(bench, system, file, limit, instance, "SAT"))
        ):
            raise FailedError("the family's small instance was not solved")
    return record


def report(results: Results) -> Section:
    rows, speedups, bounded = [], [], False
    series: dict[str, dict[str, float]] = {}
    for family in EXPORT:
        cnf, opb, lp = (results.get((family, "base", "fdexport", kind)) for kind in SOLVERS)
        peer = results.get((family, "base", "cpmpy", "cnf"))
        faster = smaller = ABSENT
        if cnf and peer and finished(cnf) and measured(peer):
            bound = "" if finished(peer) else ">"
            bounded |= bool(bound)
            speedups.append(peer["cpu"] / cnf["cpu"])
            faster, smaller = times(speedups[-1], bound), times(peer["peak"] / cnf["peak"], bound)
        row = [family, *(figure(run, "cpu") for run in (cnf, opb, lp, peer)), faster]
        rows.append([*row, figure(cnf, "peak"), figure(peer, "peak"), smaller])
        stopped = "" if finished(peer) else ", stopped"
        for label, record in {
            "CNF": cnf,
            "OPB": opb,
            "LP": lp,
            f"CPMpy CNF{stopped}": peer,
        }.items():
            if record and measured(record):
                series.setdefault(label, {})[family] = record["cpu"]
    header = ["CPU time", "CNF s", "OPB s", "LP s", "CPMpy CNF s", "Faster"]
    blocks = [table([*header, "CNF MB", "CPMpy MB", "Less memory"], rows)]
    if speedups:
        mean = times(geometric_mean(speedups), "over" if bounded else "")
        blocks.append(f"Geometric mean over {len(speedups)} families: {mean} faster.")
    helped, tiny = (results.get((case, "start-up", "fdexport", "cnf")) for case in ("help", "tiny"))
    blocks.append(f"`fdexport --help`: {figure(helped)} s. Exporting 4 queens: {figure(tiny)} s.")
    return Section([*blocks, _growth(results)], "CPU seconds to export", series)


def _growth(results: Results) -> str:
    rows = []
    for family in EXPORT:
        for kind in SOLVERS:
            base, large = (results.get((family, s, "fdexport", kind)) for s in ("base", "tenfold"))
            growth = [ABSENT] * 3
            if base and large and finished(base) and finished(large):
                output = large["bytes"] / base["bytes"]
                growth = [
                    times(output),
                    *(times(large[n] / base[n] / output) for n in ("wall", "peak")),
                ]
            sizes = [figure(large), figure(large, "peak"), megabytes(large)]
            rows.append([f"{family}, {kind.upper()}", *sizes, *growth])
    header = ["Tenfold size", "Seconds", "Peak MB", "File MB", "File growth"]
    return table([*header, "Time growth ÷ file growth", "Memory growth ÷ file growth"], rows)
