"""Whose turn it is. Each member has a share of the effort, and more while it narrows the gap."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from fdexport_auto.descent.bounding import from_above, from_below
from fdexport_auto.descent.cores import by_cores
from fdexport_auto.descent.neighbourhoods import in_neighbourhoods
from fdexport_auto.descent.on_clauses import OnClauses
from fdexport_auto.descent.standing import Standing
from fdexport_auto.descent.starting import from_values
from fdexport_auto.news import News

_SHARES = {"above": 2.0, "neighbourhoods": 2.0, "cores": 0.5}
_SHARES_WITHOUT_PROOF = _SHARES | {"neighbourhoods": 5.0}
MEMBERS = tuple(_SHARES)
_BONUS = 3.0
"""The further share of the member that narrows the gap fastest."""
_MEMORY_TURNS = 2
_SLOWEST_PACE = 0.01
"""A gain of less than this part of the gap in recent turns earns only part of the bonus."""
_WORTH_OF_BOUNDS = 0.1
"""Beside that of a solution. A bound helps only if it goes on to meet the best."""
_PATIENT_TURNS = 6
_LEAST_PATIENCE = 0.15
"""When no better solution comes, the best may be optimal, and only "above" keeps its share.
Where another process is there for the proof, "neighbourhoods" does too."""

_Offered = Callable[[int], Mapping[str, int] | None]


@dataclass
class _Member:
    name: str
    start: Callable[[], Iterator[None]]
    steps: Iterator[None] | None = None
    clock: float = 0.0
    """Its effort so far, each part divided by the share that it had then."""
    pace: float = 0.0
    """The part of the gap that it has closed lately."""


class Role(NamedTuple):
    """What a worker is there for."""

    members: Sequence[str]
    proves: bool = True
    """False if another process works on the proof."""


def descend(
    standing: Standing, role: Role, hint: Mapping[str, int], seed: int, offered: _Offered
) -> Iterator[News]:
    """Each better solution and bound, until they meet.

    ``offered(cost)`` gives a new solution from elsewhere that costs less, if there is one.
    """
    encoded = standing.encoded
    declared = len(encoded.model.declared)
    best, lower = standing.best, None
    for name in _steps(standing, role, hint, seed, offered):
        if standing.best < best and standing.assignment is not None:
            best = standing.best
            yield News(name, best, encoded.formula.decode(standing.assignment)[:declared])
        if not standing.gap:
            return
        if standing.lower != lower:
            lower = standing.lower
            yield News(name, lower)


def _steps(
    standing: Standing, role: Role, hint: Mapping[str, int], seed: int, offered: _Offered
) -> Iterator[str]:
    """The name of the member after each of its steps."""
    if hint:
        from_values(standing, hint)
        yield "hint"
    first = standing.from_nothing()
    turns = _turns(standing, role, seed)
    while True:
        if values := offered(standing.best):
            from_values(standing, values)
            yield "above"
        if standing.assignment is None:
            next(first)
            yield "first"
        else:
            yield next(turns)


def _starts(standing: Standing, seed: int) -> dict[str, Callable[[], Iterator[None]]]:
    """The members that this engine has, by name."""
    starts: dict[str, Callable[[], Iterator[None]]] = {
        "above": standing.from_nothing,
        "neighbourhoods": partial(in_neighbourhoods, standing, seed),
    }
    if isinstance(standing, OnClauses):
        proving = by_cores if len(standing.encoded.terms) > 1 else from_below
        starts |= {"above": partial(from_above, standing), "cores": partial(proving, standing)}
    return starts


def _turns(standing: Standing, role: Role, seed: int) -> Iterator[str]:
    starts, engine = _starts(standing, seed), standing.engine
    members = [_Member(name, starts[name]) for name in role.members if name in starts]
    shares = _SHARES if role.proves else _SHARES_WITHOUT_PROOF
    lasting = {"above"} if role.proves else {"above", "neighbourhoods"}
    best, improved_at = standing.best, engine.effort
    while True:
        if standing.best < best:
            best, improved_at = standing.best, engine.effort
        idle_turns = (engine.effort - improved_at) / engine.turn
        standing.before_step(idle_turns)
        # Neighbourhoods run out on a model with few variables, and the search must still end.
        members = members or [_Member("above", starts["above"])]
        member = min(members, key=lambda member: member.clock)
        gap, lower, effort = standing.gap, standing.lower, engine.effort
        member.steps = member.steps or member.start()
        try:
            next(member.steps)
        except StopIteration:
            members.remove(member)
        spent = engine.effort - effort
        gain = (best - standing.best) / gap + _WORTH_OF_BOUNDS * ((standing.lower - lower) / gap)
        for other in members:
            other.pace *= 0.5 ** (spent / (_MEMORY_TURNS * engine.turn))
        # Beside a weak bound, any better solution would look like a small gain.
        member.pace += max(gain, _SLOWEST_PACE / 2 * (standing.best < best))
        fastest = max([_SLOWEST_PACE, member.pace, *(other.pace for other in members)])
        share = shares[member.name] + _BONUS * member.pace / fastest
        if member.name not in lasting:
            share *= max(1 - idle_turns / _PATIENT_TURNS, _LEAST_PATIENCE)
        member.clock += spent / share
        yield member.name
