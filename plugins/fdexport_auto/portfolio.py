"""Turns the news of all members into ever better solutions, a bound, and at last a proof."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing

import fdexport as fd
from fdexport.plugin import Context
from fdexport_auto.crew import Crew, Member
from fdexport_auto.news import News, Noticeboard

_RENEWAL_SECONDS = 0.6
"""How much longer a member is on trial after it has improved on the best solution."""
_WORTHY_GAP = 0.8
"""A bound that leaves at most this part of the gap counts as much."""
_EARLY_TRIAL_SHARE = 0.25
"""Until there is a solution trials go slowly, since CaDiCaL is the best at finding one."""
_LAGGING_SHARE, _MOST_LAGGING_SHARE, _SECONDS_TO_FULL_SHARE = 0.01, 0.5, 240
_SLOW_CHECK_SECONDS = 0.01
_CHECKS_APART = 8
"""The host checks each solution. Where that is slow, it gets one part in so many of the time."""
_LONGEST_HOLD_SECONDS = 3.0


class Portfolio:
    """Iterate for the values of the declared variables in ever better solutions."""

    def __init__(
        self,
        model: fd.Model,
        members: Sequence[Member],
        board: Noticeboard,
        context: Context,
        skipping: bool,
    ) -> None:
        """With `skipping`, solutions that come faster than they can be checked are passed over."""
        self._context, self._skipping = context, skipping
        self._sign = 0 if model.objective is None else -1 if model.objective.maximize else 1
        self._members, self._board = members, board
        self._crew = Crew(self._members, context)
        self._best: float = math.inf
        self._reached: dict[Member, float] = dict.fromkeys(self._members, math.inf)
        self._bounds: dict[Member, float] = {}
        self._rewarded: dict[Member, float] = {}
        self._started = time.monotonic()
        self._held: News | None = None
        self._due = 0.0

    def __iter__(self) -> Iterator[list[int]]:
        try:
            yield from self._until_proved()
        except (KeyboardInterrupt, fd.TimeLimitError):
            yield from self._release()
            raise
        yield from self._release()

    def _until_proved(self) -> Iterator[list[int]]:
        with closing(self._crew.__iter__()) as arrivals:
            for arrival in arrivals:
                if arrival is not None:
                    yield from self._take(*arrival)
                if max(self._bounds.values(), default=-math.inf) >= self._best:
                    return
                if time.monotonic() >= self._due:
                    yield from self._release()
                self._reward()
        raise fd.SolverError("no member of the portfolio is left", "Try another solver.")

    def _take(self, member: Member, news: News) -> Iterator[list[int]]:
        if news is Crew.ENDED:
            self._bounds[member] = self._reached[member]
        elif news.values is None:
            self._note_bound(member, news.cost)
            if self._sign and news.cost <= self._best:
                self._context.report(news.member, self._sign * news.cost)
        else:
            self._reached[member] = news.cost
            if news.cost < self._best:
                self._best, self._held = news.cost, news
                _renew(member)
                self._board.post(news.cost, news.values)
        for wrong in [other for other, bound in self._bounds.items() if bound > self._best]:
            yield from self._release()
            # The host has now checked the solution, and warns of a bound that excludes it.
            self._context.report(wrong.name, self._sign * (int(self._best) + 1))
            self._crew.drop(wrong)
            del self._bounds[wrong]

    def _release(self) -> Iterator[list[int]]:
        news, self._held = self._held, None
        if news is None or news.values is None:
            return
        self._context.report(news.member, None)
        started = time.monotonic()
        yield news.values
        now = time.monotonic()
        check = now - started
        if self._skipping and check > _SLOW_CHECK_SECONDS:
            last_call = (self._context.deadline or math.inf) - 2 * check - 0.1
            self._due = min(now + min(_CHECKS_APART * check, _LONGEST_HOLD_SECONDS), last_call)

    def _note_bound(self, member: Member, bound: int) -> None:
        """A member on trial stays so while its bound closes in on the best solution."""
        self._bounds[member] = bound
        rewarded = self._rewarded.get(member)
        best_of_all = bound >= max(self._bounds.values())
        if rewarded is None:
            self._rewarded[member] = bound
        elif best_of_all and self._best - bound < _WORTHY_GAP * (self._best - rewarded):
            self._rewarded[member] = bound
            _renew(member)

    def _reward(self) -> None:
        # The lead is given by what suits the first seconds, and says less as they pass.
        waited = time.monotonic() - self._started
        lagging = min(_LAGGING_SHARE + waited / _SECONDS_TO_FULL_SHARE, _MOST_LAGGING_SHARE)
        unsolved = self._best == math.inf
        most_on_trial = _EARLY_TRIAL_SHARE if unsolved else 1.0
        for member in self._members:
            leads = member.leads or (member.leads_to_first and unsolved)
            member.share = 1.0 if leads else lagging
            if member.seconds < member.trial:
                member.share += min(member.trial_share, most_on_trial)


def _renew(member: Member) -> None:
    if member.trial:
        member.trial = max(member.trial, member.seconds + _RENEWAL_SECONDS)
        member.trial_share = 1.0
