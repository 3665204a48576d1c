"""Runs a program so that neither it nor anything that it starts outlives the call."""

import os
import signal
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import fdexport as fd
from fdexport.plugin import Context, dying_with_parent

_GRACE_SECONDS = 0.7
_POLL_SECONDS = 0.1
_POSIX = os.name == "posix"


class Ending(NamedTuple):
    """How a program ended."""

    code: int
    stop: fd.TimeLimitError | KeyboardInterrupt | None = None
    """Why it was told to stop, if it was. The caller must raise this."""


def run(arguments: Sequence[str], out: Path, errors: Path, stop: int, context: Context) -> Ending:
    """Run to the end. At the deadline or on Ctrl-C, send the signal `stop`, and soon after kill."""
    context.check_time()
    with out.open("wb") as stdout, errors.open("wb") as stderr:
        try:
            process = subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
                preexec_fn=dying_with_parent(os.getpid()) if _POSIX else None,
            )
        except OSError as error:
            cause = f"cannot run {arguments[0]}: {error.strerror}"
            raise fd.SolverError(cause, "Check that it is installed and on PATH.") from None
    # `Popen.wait` with a timeout polls, which would add up over many short calls.
    ended = threading.Event()

    def watch() -> None:
        process.wait()
        ended.set()

    try:
        threading.Thread(target=watch, daemon=True).start()
        while not ended.wait(_POLL_SECONDS):
            context.check_time()
        return Ending(process.returncode)
    except (fd.TimeLimitError, KeyboardInterrupt) as reason:
        _signal(process, stop)
        if not ended.wait(_GRACE_SECONDS):
            context.warn(f"{arguments[0]} did not respond when told to stop, and was killed.")
        return Ending(-stop, reason)
    finally:
        _signal(process, None)
        process.wait()


def _signal(process: "subprocess.Popen[bytes]", number: int | None) -> None:
    """Signal the process and all that it started. None kills."""
    with suppress(ProcessLookupError, PermissionError):
        if _POSIX:
            os.killpg(process.pid, number or signal.SIGKILL)
        else:
            process.kill()
