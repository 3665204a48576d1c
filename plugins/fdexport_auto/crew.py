"""Runs members in processes of their own, on no more cores than the user allows."""

import os
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import fdexport as fd
from fdexport.plugin import ChildProcess, Context

_POLL_SECONDS = 0.02
_TURN_SECONDS = 0.15
_FAILURES = (fd.Error, MemoryError, RuntimeError)


@dataclass(eq=False)
class Member:
    """One process of the portfolio."""

    name: str
    work: Callable[[], Iterable[Any]]
    delay: float = 0.0
    """It starts after so many seconds, or once all before it have failed."""
    leads: bool = True
    """Whether it keeps a full share, whatever it finds."""
    leads_to_first: bool = False
    """Whether it does so until there is a solution."""
    trial: float = 0.0
    """The seconds on a core for which it has a share more."""
    trial_share: float = 1.0
    """How much more."""
    share: float = 1.0
    """Its claim to a core when there are too few. It may change at any time."""
    seconds: float = 0.0
    """How long it has had a core."""
    clock: float = 0.0
    """Those seconds, each divided by the share that it had then."""


class Crew:
    """Iterate for each member with what it yields, or `ENDED`, and for None while all is quiet.

    A member that fails is dropped, and the last failure is raised. Without fork, each member runs
    only if those before it have failed.
    """

    ENDED = object()

    def __init__(self, members: Sequence[Member], context: Context) -> None:
        self._waiting = list(members)
        self._running: dict[Member, ChildProcess] = {}
        self._on_core: list[Member] = []
        self._context = context

    def __iter__(self) -> Generator[tuple[Member, Any] | None, None, None]:
        return self._together() if hasattr(os, "fork") else self._in_turn()

    def drop(self, member: Member) -> None:
        if member in self._running:
            self._running.pop(member).stop()

    def _in_turn(self) -> Generator[tuple[Member, Any], None, None]:
        while self._waiting:
            member = self._waiting.pop(0)
            try:
                for value in member.work():
                    yield member, value
                yield member, self.ENDED
            except _FAILURES as failure:
                self._excuse(member, failure)

    def _together(self) -> Generator[tuple[Member, Any] | None, None, None]:
        started = turn_began = time.monotonic()
        try:
            while self._running or self._waiting:
                now = time.monotonic()
                joined = self._start_due(now - started)
                if joined or now - turn_began >= _TURN_SECONDS or not self._cores_are_in_use():
                    self._next_turn(now - turn_began)
                    turn_began = now
                ready = ChildProcess.ready([*self._running.values()], self._context, _POLL_SECONDS)
                for member in [m for m, child in self._running.items() if child in ready]:
                    if member in self._running:
                        yield self._receive(member)
                if not ready:
                    yield None
        finally:
            for member in list(self._running):
                self.drop(member)

    def _receive(self, member: Member) -> tuple[Member, Any] | None:
        child = self._running[member]
        child.pause(False)  # It may be part way through its message.
        try:
            return member, child.receive()
        except StopIteration:
            self.drop(member)
            return member, self.ENDED
        except _FAILURES as failure:
            self.drop(member)
            self._excuse(member, failure)
            return None
        finally:
            child.pause(member not in self._on_core)

    def _excuse(self, member: Member, failure: Exception) -> None:
        if isinstance(failure, fd.TimeLimitError) or not (self._running or self._waiting):
            raise failure
        if not isinstance(failure, fd.LimitError):
            cause = str(failure) or "it ran out of memory"
            self._context.warn(f"The search goes on without {member.name}: {cause}")

    def _start_due(self, waited: float) -> bool:
        """Start a member if one is due. It goes first, to tie its life to ours before a pause."""
        for member in self._waiting:
            if member.delay <= waited or not self._running:
                self._waiting.remove(member)
                clocks = (other.clock for other in self._running)
                member.clock = min(clocks, default=0.0) - _POLL_SECONDS
                self._running[member] = ChildProcess(member.name, member.work)
                return True
        return False

    def _cores_are_in_use(self) -> bool:
        busy = sum(member in self._running for member in self._on_core)
        return busy == min(self._context.jobs, len(self._running))

    def _next_turn(self, seconds: float) -> None:
        for member in self._on_core:
            member.seconds += seconds
            member.clock += seconds / member.share
        ranked = sorted(self._running, key=lambda member: member.clock)
        self._on_core = ranked[: self._context.jobs]
        # Those that stop come first, so that too many never run together.
        for member in reversed(ranked):
            self._running[member].pause(member not in self._on_core)
