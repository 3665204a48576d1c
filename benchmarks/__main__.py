"""Measure fdexport and its peers, check every answer, and rewrite the benchmarks page."""

import argparse
import shutil
from pathlib import Path

from benchmarks.instances import write_all
from benchmarks.jobs import Job, Settings, Store, run_jobs, select
from benchmarks.process import ROOT
from benchmarks.report import publish
from benchmarks.suites import corpus, export, paper, parallel, quality, scale

SUITES = {
    module.__name__.rpartition(".")[2]: module
    for module in (export, quality, paper, parallel, corpus, scale)
}
PAGE = ROOT / "docs" / "benchmarks.md"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suite", choices=[*SUITES, "all", "instances"], help="'instances' only writes the models")
    add("--quick", action="store_true", help="small sizes; writes to build/benchmarks")
    add("--only", nargs="+", default=[], metavar="WORD", help="systems, families, formats, ...")
    add("--workers", type=int, default=1, metavar="N", help="single-threaded runs at a time")
    add("--patience", type=float, default=1, metavar="FACTOR", help="multiplies the time limits")
    add("--memory", type=float, default=8, metavar="GB", help="the cap on each process (8)")
    add("--into", type=Path, metavar="FOLDER", help="write here, and leave the docs alone")
    add("--report", action="store_true", help="only redraw from the stored results")
    return parser


def main() -> int:
    parser = _parser()
    given = parser.parse_args()
    if min(given.workers, given.patience, given.memory) <= 0:
        parser.error("--workers, --patience and --memory must be positive")
    aside = given.into or ROOT / "build" / "benchmarks"
    if given.suite == "instances":
        write_all(aside)
        return 0
    page, folder = PAGE, ROOT / "benchmarks" / "results"
    if given.quick or given.into:
        page, folder = aside / PAGE.name, aside / ("quick" if given.quick else "results")
        aside.mkdir(parents=True, exist_ok=True)
        if not page.exists():
            shutil.copy(PAGE, page)

    settings = Settings(given.quick, given.patience)
    names = list(SUITES) if given.suite == "all" else [given.suite]
    plans: dict[str, list[Job]] = {
        n: [] if given.report else SUITES[n].jobs(settings) for n in names
    }
    words = {name: {word for job in plans[name] for word in job.words} for name in names}
    if unknown := set(given.only).difference(*words.values()):
        known = " ".join(sorted(set().union(*words.values())))
        parser.error(f"--only does not know {', '.join(sorted(unknown))}. Choose from: {known}")

    faults = 0
    for name, jobs in plans.items():
        store = Store(folder / f"{name}.json")
        if jobs and (not given.only or words[name] & set(given.only)):
            workers = 1 if SUITES[name] is parallel else given.workers
            faults += run_jobs(select(jobs, given.only), store, workers, given.memory)
        if store.results:
            section = SUITES[name].report(store.results)
            publish(page, name, section, store.setups())
            print(f"## {name}", *section.blocks, "", sep="\n\n")
    return 1 if faults else 0


if __name__ == "__main__":
    raise SystemExit(main())
