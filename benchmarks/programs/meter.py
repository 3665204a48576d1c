"""REPORT SECONDS BYTES COMMAND...: run a command under limits, and write down what it used.

A process inherits its parent's peak memory, so the harness starts commands through this small one.
"""

import os
import resource
import signal
import sys
import time
from contextlib import suppress


def main(report: str, seconds: str, memory: str, *command: str) -> None:
    started = time.perf_counter()
    child = os.fork()
    if not child:
        os.setsid()
        # A cap on address space would stop Java, which reserves far more than it uses.
        resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
        os.execvp(command[0], command)

    def stop(*_: object) -> None:
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)

    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    signal.setitimer(signal.ITIMER_REAL, float(seconds))
    _, status, used = os.wait4(child, 0)
    wall = time.perf_counter() - started
    stop()
    with open(report, "w") as file:
        code = os.waitstatus_to_exitcode(status)
        print(code, wall, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])
