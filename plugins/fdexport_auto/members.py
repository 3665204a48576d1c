"""Who takes part in the search for one solution or a best one, given the model and the cores."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec

import fdexport as fd
from fdexport.plugin import Context, Solver, suggest
from fdexport_auto.crew import Member
from fdexport_auto.descent.encoding import Encoded, Presolved
from fdexport_auto.descent.on_clauses import OnClauses
from fdexport_auto.descent.on_rows import OnRows
from fdexport_auto.descent.standing import Standing
from fdexport_auto.descent.turns import MEMBERS, Role, descend
from fdexport_auto.guests import as_guest
from fdexport_auto.inviting import Makeup, is_mostly_sums, literals_in
from fdexport_auto.news import News, Noticeboard

CADICAL, CLASP = "cadical", "clasp"
_MOST_WORKERS = 4
_MOST_LITERALS = 20_000_000
"""In all copies of the clauses together. A literal takes some 100 bytes in a running solver."""
_SEEDS_PER_RUN = 16
_ENGINE_TRIAL_SECONDS, _GUEST_TRIAL_SECONDS = 0.45, 0.8
"""What a member that does not lead gets to show its worth, besides the time to encode the model."""
_ENGINE_WAIT, _GUEST_WAIT, _SHORT_WAIT = 4, 5, 0.5
"""On one core, the head starts that they wait for each second of trial, so that it costs little."""
_ENGINE_LONG_SHOT, _GUEST_LONG_SHOT = 0.25, 0.08
"""Their shares where the formula is mostly clauses. A trial seldom pays, so it is spread out."""
_TOO_LARGE = (fd.LimitError, MemoryError)


class Cast:
    """The members for one model. `scratch` is a folder for files, which outlives them."""

    def __init__(
        self, model: fd.Model, context: Context, board: Noticeboard, scratch: str | None
    ) -> None:
        self._context, self._board, self._scratch = context, board, scratch
        self._names = [] if model.objective is None else _searches(context)
        self._engines = _engines(self._names, scratch, context)
        self._presolved = Presolved(model, context)
        self._clauses, self._rows = cache(self._presolved.clauses), cache(self._presolved.rows)
        self._too_large = False
        self._makeup: Makeup | None = None
        """That of the rows, if clasp may lead."""
        # Options for the clauses are meant to count, so with them CaDiCaL leads.
        tuned = any(name.startswith("cnf.") for name in context.options)
        started = time.monotonic()
        if self._minimises_a_sum and CLASP in self._engines and not tuned:
            with suppress(*_TOO_LARGE):
                self._makeup = Makeup.of(self._rows().formula)
        self._encoding_seconds = time.monotonic() - started

    def workers(self, taking_turns: bool) -> list[Member]:
        """Those of `descent`, the leading one first. Unless `taking_turns`, one for each core."""
        clasp = Member(CLASP, partial(self._descend, self._on_rows, Role(self._names), 0))
        cores = self._context.jobs if hasattr(os, "fork") else 1
        if CADICAL not in self._engines:
            return [clasp]
        if self._makeup is not None and self._makeup.suits_clasp:
            copies = self._on_cadical(self._clauses, self._makeup.as_clauses, cores - 1)
            for member in copies:
                member.delay = self._head_start / 2
            if cores == 1:
                self._put_on_trial(copies[0], _ENGINE_TRIAL_SECONDS, _ENGINE_WAIT, taking_turns)
                copies[0].leads_to_first = True
            return [clasp, *copies]
        started = time.monotonic()
        try:
            clauses = self._clauses().formula
        except _TOO_LARGE as failure:
            # A model that is too large as clauses may be small as rows. If not, this is the cause.
            self._too_large = True
            cause = Member(CADICAL, partial(_fail, failure), delay=float("inf"))
            return [clasp, cause] if CLASP in self._engines else [cause]
        self._encoding_seconds = time.monotonic() - started
        members = self._on_cadical(self._clauses, literals_in(clauses), cores)
        worthwhile = self._makeup.may_suit_clasp if self._makeup else is_mostly_sums(clauses)
        if CLASP in self._engines and worthwhile:
            self._put_on_trial(clasp, _ENGINE_TRIAL_SECONDS, _ENGINE_WAIT, taking_turns)
            clasp.trial_share = _ENGINE_LONG_SHOT
            members.append(clasp)
        return members

    def guests(self) -> list[Member]:
        """The solvers that ``auto.guests`` names. By default, only where they may help."""
        model, makeup, context = self._presolved.model, self._makeup, self._context
        solvers = {solver.name: solver for solver in context.registry.all(Solver)}
        others = [name for name in solvers if name not in ("auto", "descent")]
        asked_for = "auto.guests" in context.options
        may_help = self._minimises_a_sum and not (makeup and makeup.is_huge)
        # Without fork, a guest could not be stopped.
        able = hasattr(os, "fork") and len(model.declared) == len(model.variables)
        members = [
            Member(name, partial(as_guest, solvers[name], self._presolved, context))
            for name in _chosen("auto.guests", others, context)
            if able and (asked_for or may_help or self._too_large) and not solvers[name].missing()
        ]
        promising = asked_for or (makeup and makeup.is_linear)
        wait = _SHORT_WAIT if promising else _GUEST_WAIT
        for member in members:
            self._put_on_trial(member, _GUEST_TRIAL_SECONDS, wait, at_all=True)
            if not promising and not (makeup and makeup.suits_clasp):
                member.trial_share = _GUEST_LONG_SHOT
        return members

    @property
    def _minimises_a_sum(self) -> bool:
        """A lone term, which is mostly a maximum, gains little from rows or their relaxation."""
        return len(self._presolved.terms) > 1

    @property
    def _head_start(self) -> float:
        return float(self._context.option("auto.head_start"))

    def _put_on_trial(self, member: Member, seconds: float, wait: float, at_all: bool) -> None:
        """If not `at_all`, it runs only once the others have failed."""
        member.leads, member.trial = False, seconds + self._encoding_seconds
        member.delay = wait * self._head_start * member.trial / self._context.jobs
        if not at_all:
            member.delay = float("inf")

    def _on_cadical(
        self, clauses: Callable[[], Encoded], literals: int, cores: int
    ) -> list[Member]:
        """With several cores, the second worker proves, and the others improve the solution."""
        count = max(min(cores, _MOST_WORKERS, _MOST_LITERALS // (literals + 1)), 1)
        improving = Role([name for name in self._names if name != "cores"], proves=False)
        proving = Role([name for name in self._names if name != "neighbourhoods"])
        roles = [improving, proving, *[improving] * (count - 2)]
        if count == 1:
            roles = [Role(self._names)]

        def on_clauses(role: Role, number: int, seed: int) -> Standing:
            guided = "neighbourhoods" in role.members or "cores" not in role.members
            # With no objective there are no members, and every other worker is steady for variety.
            steady = count > 1 and (number != 1 if role.members else number % 2 == 1)
            return OnClauses(clauses(), self._context, seed, guided, steady)

        return [
            Member(
                CADICAL,
                partial(self._descend, partial(on_clauses, role, number), role, number),
                delay=number and self._head_start / 2,
            )
            for number, role in enumerate(roles)
        ]

    def _on_rows(self, seed: int) -> Standing:
        assert self._scratch is not None
        return OnRows(self._rows(), self._context, seed, self._scratch)

    def _descend(self, load: Callable[[int], Standing], role: Role, number: int) -> Iterator[News]:
        seed = self._context.seed * _SEEDS_PER_RUN + number
        return descend(load(seed), role, self._context.hint, seed, self._board.better_than)


def _searches(context: Context) -> list[str]:
    names = _chosen("descent.members", MEMBERS, context)
    if not {"above", "cores"} & set(names):
        raise fd.InputError("neighbourhoods alone prove nothing", "Add above or cores to them.")
    return names


def _engines(searches: list[str], scratch: str | None, context: Context) -> list[str]:
    """Those that the option names, with CaDiCaL in the place of a clasp that cannot work."""
    engines = _chosen("descent.engines", (CADICAL, CLASP), context)
    if not engines:
        raise fd.InputError("descent.engines is empty", f"Name {CADICAL}, {CLASP} or both.")
    clasp_proves = not searches or "above" in searches
    return engines if clasp_proves and scratch and find_spec("clingo") else [CADICAL]


def _chosen(option: str, known: Sequence[str], context: Context) -> list[str]:
    names = [name.strip() for name in context.option(option).split(",") if name.strip()]
    for name in names:
        if name not in known and option in context.options:
            raise fd.InputError(f"{option} cannot name '{name}'", suggest(name, known))
    return [name for name in dict.fromkeys(names) if name in known]


def _fail(failure: Exception) -> Iterator[News]:
    raise failure
