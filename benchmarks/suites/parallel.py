"""The same count on one core and on two."""

from functools import partial

from benchmarks.jobs import Job, Results, Settings
from benchmarks.process import Bench, Record
from benchmarks.report import ABSENT, Section, figure, finished, table, times
from benchmarks.suites.paper import count

LIMIT = 120
REPEATS = 3


def jobs(settings: Settings) -> list[Job]:
    weeks, limit = 5 if settings.quick else 7, LIMIT * settings.patience
    return [
        Job((str(weeks), f"jobs-{n}"), partial(_median, weeks, limit, n), ("fdexport",))
        for n in (1, 2)
    ]


def _median(weeks: int, limit: float, processes: int, bench: Bench) -> Record:
    runs = [count(weeks, limit, bench, jobs=processes) for _ in range(REPEATS)]
    return sorted(runs, key=lambda run: run["wall"])[REPEATS // 2]


def report(results: Results) -> Section:
    rows = []
    for (weeks, processes), record in sorted(results.items()):
        alone, speedup = results.get((weeks, "jobs-1")), ABSENT
        if alone and finished(alone) and finished(record):
            speedup = times(alone["wall"] / record["wall"])
        figures = [figure(record, name) for name in ("wall", "cpu", "peak")]
        rows.append([f"{weeks} weeks, `--{processes.replace('-', ' ')}`", *figures, speedup])
    return Section([table(["Count", "Seconds", "CPU s", "Largest process MB", "Speed-up"], rows)])
