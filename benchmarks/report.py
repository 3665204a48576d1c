"""Statistics, tables and plots, and their places in the docs page."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean

from benchmarks.process import Record

ABSENT = "–"
_SHORTEST = 0.05


@dataclass(frozen=True)
class Section:
    """A suite's part of the page: Markdown blocks, and a plot of series over named rows."""

    blocks: list[str]
    axis: str = ""
    series: dict[str, dict[str, float]] = field(default_factory=dict)


def finished(record: Record | None) -> bool:
    return record is not None and record["outcome"] == "done"


def measured(record: Record | None) -> bool:
    """Whether the record has figures, even if only as lower bounds."""
    return record is not None and "wall" in record


def penalised_mean(records: Iterable[Record]) -> float:
    """The geometric mean of wall times, an unsolved run counting as twice its limit.

    Very short runs count as 0.05 s, so that noise in them cannot decide a ratio.
    """
    return geometric_mean(
        max(r["wall"], _SHORTEST) if finished(r) else 2 * r["limit"] for r in records
    )


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def figure(record: Record | None, name: str = "wall") -> str:
    """One figure of a record; a lower bound if the run was stopped."""
    if record is None:
        return ABSENT
    if name not in record:
        return f"**{record['outcome']}**"
    shown = f"{record[name]:,}" if isinstance(record[name], int) else number(record[name])
    return shown if finished(record) else f"> {shown}"


def megabytes(record: Record | None) -> str:
    return number(record["bytes"] / 1e6) if record and "bytes" in record else ABSENT


def times(ratio: float, bound: str = "") -> str:
    return f"{bound} {number(ratio)}×".strip()


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page: Path, suite: str, section: Section, setups: list[str]) -> None:
    """Rewrite the page between the suite's two marks, and draw its plot beside it."""
    blocks = list(section.blocks)
    if any(section.series.values()):
        _plot(section, page.parent / "plots" / f"{suite}.svg")
        blocks.append(f"![{section.axis}](plots/{suite}.svg)")
    blocks += [f"Measured on {setup}." for setup in setups]
    start, end = f"<!-- {suite} -->", f"<!-- /{suite} -->"
    text, places = re.subn(
        f"{start}.*{end}",
        lambda _: "\n\n".join([start, *blocks, end]),
        page.read_text(),
        flags=re.DOTALL,
    )
    if not places:
        raise SystemExit(f"{page} lacks the marks {start} and {end}")
    page.write_text(text)


def _plot(section: Section, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    rows = list(dict.fromkeys(row for points in section.series.values() for row in points))
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fdexport"}):
        canvas = Figure(figsize=(8, 1.8 + 0.27 * len(rows)), layout="constrained")
        axes = canvas.subplots()
        for (label, points), marker in zip(section.series.items(), "os^vD<>PX", strict=False):
            places = [rows.index(row) for row in points]
            axes.plot(list(points.values()), places, marker, label=label, alpha=0.8)
        axes.set(xscale="log", xlabel=section.axis, ylim=(len(rows) - 0.5, -0.5))
        axes.set_yticks(range(len(rows)), rows)
        axes.grid(alpha=0.3)
        canvas.legend(loc="outside upper center", ncols=3, frameon=False)
        path.parent.mkdir(exist_ok=True)
        canvas.savefig(path, metadata={"Date": None, "Creator": None})
