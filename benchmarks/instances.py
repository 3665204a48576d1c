"""Which instances each suite uses, with their known answers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import families
from benchmarks.xcsp import Instance

Size = Callable[[], Instance]


@dataclass(frozen=True)
class Growing:
    """A family of the export suite. Any solver finishes its `small` size, which is satisfiable."""

    build: Callable[[int], Instance]
    small: int
    base: int
    dimensions: int = 1

    def tenfold(self, size: int) -> int:
        """The size with ten times the variables."""
        return round(size * 10 ** (1 / self.dimensions))


EXPORT = {
    "latin": Growing(families.latin, 7, 40, dimensions=2),
    "colouring": Growing(lambda n: families.colouring(n, min(10, n // 8) * n, 12), 24, 1000),
    "tables": Growing(lambda n: families.tables(n, min(1500, 15 * n)), 6, 100),
    "nonogram": Growing(families.nonogram, 8, 40, dimensions=2),
    "sums": Growing(families.sums, 10, 300),
    "roster": Growing(families.roster, 5, 200),
}

TUNING = ("quasigroup", "roster", "job_shop", "market_split")
"""The only families on which encodings may be tuned. The other four are held out."""

# Sizes and seeds were chosen by CaDiCaL's time on CPMpy's CNF alone, never on fdexport's.
# The statuses are CaDiCaL's on those files; each run of the suite tests them on every solver.
_SHORT_RUNS = (4, 3, 2, 2)
_QUALITY: dict[str, list[tuple[Any, ...]]] = {
    "quasigroup": [("SAT", 11, 16, 1), ("SAT", 11, 19, 1), ("UNSAT", 8, 4, 1), ("UNSAT", 9, 8)],
    "roster": [("SAT", 16), ("SAT", 20), ("UNSAT", 13, _SHORT_RUNS), ("UNSAT", 15, _SHORT_RUNS)],
    "job_shop": [
        ("SAT", 8, 8, 20, 151),
        ("SAT", 9, 6, 20, 120),
        ("UNSAT", 8, 8, 20, 150),
        ("UNSAT", 9, 6, 20, 119),
    ],
    "market_split": [
        ("SAT", 3, 24, False),
        ("SAT", 4, 23, True),
        ("UNSAT", 4, 22, False),
        ("UNSAT", 4, 23, False, 1),
    ],
    "colouring": [
        ("SAT", 200, 820, 4, 1),
        ("SAT", 85, 520, 5, 1),
        ("UNSAT", 150, 635, 4),
        ("UNSAT", 70, 470, 5),
    ],
    "nonogram": [
        ("SAT", 21, 0.3, False, 2),
        ("SAT", 22, 0.25),
        ("UNSAT", 13, 0.25, True),
        ("UNSAT", 13, 0.3, True, 1),
    ],
    "golomb": [("SAT", 8, 34), ("SAT", 8, 36), ("UNSAT", 8, 28), ("UNSAT", 8, 30)],
    "car_sequencing": [
        ("SAT", 18, 1, 4),
        ("SAT", 19, 0.95, 3),
        ("UNSAT", 18, 1),
        ("UNSAT", 19, 1, 2),
    ],
}


@dataclass(frozen=True)
class Problem:
    """An instance of the quality suite."""

    name: str
    family: str
    status: str
    build: Size

    @property
    def half(self) -> str:
        return "tuning" if self.family in TUNING else "held-out"


QUALITY = [
    Problem(f"{family}-{number}", family, status, partial(getattr(families, family), *arguments))
    for family, rows in _QUALITY.items()
    for number, (status, *arguments) in enumerate(rows, 1)
]

ROSTERS = {4: 32, 5: 129_525, 6: 4_900_200, 7: 3_443_566, 8: 13_792}
"""The number of rosters, by weeks."""

SCALE: dict[str, tuple[Size, Size]] = {
    "queens": (partial(families.queens, 12), partial(families.queens, 100)),
    "job_shop": (
        partial(families.job_shop, 4, 4, 99, 1200),
        partial(families.job_shop, 20, 10, 99, 3000),
    ),
    "addition": (partial(families.addition, 10**4), partial(families.addition, 10**9)),
    "factoring": (
        partial(families.factoring, 1009 * 997, 2000),
        partial(families.factoring, 1_000_003 * 999_983, 2_000_000),
    ),
}
"""A quick and a full size of each model. All are satisfiable."""


def write_all(folder: Path) -> None:
    """Write each full-size instance as an XCSP3 file."""
    files = {f"{p.half}/{p.name}": p.build for p in QUALITY}
    files |= {f"scale/{name}": full for name, (_, full) in SCALE.items()}
    for name, family in EXPORT.items():
        files[f"export/{name}"] = partial(family.build, family.base)
        files[f"tenfold/{name}"] = partial(family.build, family.tenfold(family.base))
    for name, build in files.items():
        path = folder / f"{name}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(build().xml())
