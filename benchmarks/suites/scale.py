"""Large models and wide domains: export to CNF, and solve with the default solver."""

from functools import partial

from benchmarks import pipeline
from benchmarks.instances import SCALE, Size
from benchmarks.jobs import Job, Results, Settings
from benchmarks.process import FDEXPORT, Bench, Record
from benchmarks.report import ABSENT, Section, figure, finished, table

LIMIT = 60


def jobs(settings: Settings) -> list[Job]:
    return [
        Job(
            (name, step),
            partial(_measure, small if settings.quick else full, step, LIMIT * settings.patience),
            ("fdexport",),
        )
        for name, (small, full) in SCALE.items()
        for step in ("cnf", "solve")
    ]


def _measure(size: Size, step: str, limit: float, bench: Bench) -> Record:
    instance = size()
    model, file = bench.write("model.xml", instance.xml()), bench.folder / "export.cnf"
    if step == "solve":
        run = bench.run([FDEXPORT, "solve", model, "--json"], limit)
        if run.done:
            pipeline.check(run.result(), instance, "SAT")
        return run.record
    record = pipeline.export(bench, "fdexport", model, file, limit)
    if finished(record):
        pipeline.load(bench, file)
    return record


def report(results: Results) -> Section:
    rows = []
    for name in SCALE:
        cnf, solved = results.get((name, "cnf")), results.get((name, "solve"))
        size = f"{cnf['bytes'] / 1000:,.0f}" if cnf and finished(cnf) else ABSENT
        rows.append([name, figure(cnf), size, figure(solved), figure(solved, "peak")])
    return Section([table(["Model", "Export s", "CNF kB", "Solve s", "Solve peak MB"], rows)])
