"""The progress bar: an observer plugin like any other, loaded on a terminal only."""

import os
import sys
import time
from typing import TYPE_CHECKING, Self

from fdexport._host.registry import hookimpl

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5


class ProgressBar:
    """Shows the innermost stage once the work has lasted a while, and erases itself."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._process = os.getpid()
        self._depth = 0
        self._bar: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._erase()

    @hookimpl
    def fdexport_stage_start(self, stage: str) -> None:
        self._depth += 1
        self.fdexport_stage_progress(stage, 0, None)

    @hookimpl
    def fdexport_stage_progress(self, stage: str, done: int, total: int | None) -> None:
        if os.getpid() != self._process or time.monotonic() - self._started < _QUIET_SECONDS:
            return
        bar = self._bar = self._bar or _new_bar()
        task = bar.tasks[0]
        task.total = total  # `update` cannot set it back to unknown.
        figure = f"{done:,}/{total:,}" if total else f"{done:,}" if done else ""
        seconds = f"{time.monotonic() - self._started:.0f} s"
        bar.update(task.id, completed=done, description=stage, figure=figure, seconds=seconds)
        bar.start()
        bar.refresh()

    @hookimpl
    def fdexport_stage_end(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._erase()

    def _erase(self) -> None:
        if self._bar is not None and os.getpid() == self._process:
            self._bar.stop()
            self._bar = None


def _new_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[figure]}  {task.fields[seconds]}"),
        console=Console(file=sys.stderr),
        transient=True,
        auto_refresh=False,  # A thread could hold a lock while a solver's process is forked.
        redirect_stdout=False,
    )
    bar.add_task("")
    return bar
