"""How the members share the cores, by the phase of the search and by what each has shown."""

import time
from collections.abc import Sequence

from fdexport_auto.crew import Crew, Member, Phase

_RENEWAL_SECONDS = 0.6
"""How much longer a member is on trial after it has made headway."""
_EARLY_TRIAL_SHARE = 0.25
"""Until there is a solution trials go slowly, since the SAT solvers are best at finding one."""
_LAGGING_SHARE, _MOST_LAGGING_SHARE, _SECONDS_TO_FULL_SHARE = 0.01, 0.5, 240
_RELIEVED_SHARE, _SECONDS_TO_RECOVER = 0.08, 20
"""A proof that takes long may never come, so a stalled worker gets its share back bit by bit."""
_LEAST_STALL_SECONDS, _STALL_PART = 0.5, 0.25
"""With no better solution for so long, and for this part of the run, the search has stalled."""


class Sharing:
    """Sets each member's share, and calls in a relief while the search gets nowhere."""

    def __init__(self, members: Sequence[Member], crew: Crew) -> None:
        self._members, self._crew = members, crew
        self._reliefs = [member for member in members if member.relieves]
        self._started = time.monotonic()
        self._stalls_at: float | None = None
        self._false_alarms = 0

    def note_solution(self, finder: Member) -> None:
        """It is better than any before, so a relief that did not find it asks an old question."""
        for member in self._reliefs:
            if member is not finder and self._crew.is_running(member):
                self._crew.stand_down(member)
                self._false_alarms += self._stalls_at is not None
        now = time.monotonic()
        patience = max(_LEAST_STALL_SECONDS, _STALL_PART * (now - self._started))
        self._stalls_at = now + patience * (1 + self._false_alarms)
        self.renew(finder)

    def renew(self, member: Member) -> None:
        """Prolong its trial, if it was given one."""
        if member.trial:
            member.trial = max(member.trial, member.seconds + _RENEWAL_SECONDS)
            member.trial_share = 1.0

    def update(self) -> None:
        now = time.monotonic()
        waited, phase = now - self._started, self._phase(now)
        leading = [member for member in self._reliefs if phase in member.leads]
        for member in filter(self._crew.is_waiting, leading):
            if phase is Phase.STALLED or waited >= member.delay:
                self._crew.add(member)
        relieved = [member.relieves for member in filter(self._crew.is_running, leading)]
        # The lead is given by what suits the first seconds, and says less as they pass.
        lagging = min(_LAGGING_SHARE + waited / _SECONDS_TO_FULL_SHARE, _MOST_LAGGING_SHARE)
        for member in self._members:
            if member in relieved:
                stalled = now - self._stalls_at if self._stalls_at else 0
                recovered = min(_RELIEVED_SHARE + stalled / _SECONDS_TO_RECOVER, 1)
                member.share = max(lagging, recovered)
            else:
                member.share = 1.0 if phase in member.leads or member.relieves else lagging
            if member.seconds < member.trial:
                most = _EARLY_TRIAL_SHARE if phase is Phase.UNSOLVED else 1.0
                member.share += min(member.trial_share, most)

    def _phase(self, now: float) -> Phase:
        if self._stalls_at is None:
            return Phase.UNSOLVED
        return Phase.IMPROVING if now < self._stalls_at else Phase.STALLED
