"""The member that keeps most of the best solution by assumptions, and searches the rest.

A way to search is a set of variables, what to keep of them, and a rule for which to set free. Each
adapts how many it frees to what a short search can settle, and is drawn more often while it pays.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

import fdexport as fd
from fdexport.plugin import NumberArray, conjuncts
from fdexport_auto.descent.keeping import Facts, Precedences, Values
from fdexport_auto.descent.on_clauses import OnClauses
from fdexport_auto.descent.standing import Standing

_MOST_ARRAYS = 3
_FEWEST_VARIABLES = 5
_FIRST_SHARE = 0.15
_GROWTH = 1.25
_MOST_WIDENINGS = 3
_BUDGETS = (0.03, 0.12)
"""In turns. Many quick searches suit some models, and only larger neighbourhoods help on others."""
_BONUS, _MEMORY_TURNS = 2.0, 4
_LARGEST_GAIN = 2**62
"""A cost may be too large for a float."""
_NEIGHBOURS_PER_CONSTRAINT = 12
_IDLE_SCORE = 0.1

_Keeping = Values | Precedences


@dataclass
class _Way:
    keeping: _Keeping
    pool: list[int]
    """The places of the variables that it may keep."""
    choose: Callable[[list[int], int], list[int]]
    share: float = _FIRST_SHARE
    score: float = 0.5


@dataclass
class _Budget:
    turns: float
    ways: list[_Way]
    clock: float = 0.0
    """Its effort so far, of which less counts while it pays."""
    gain: float = 0.0
    """By how much it has lowered the cost lately."""
    effort: float = 0.0
    """What that took."""

    @property
    def pace(self) -> float:
        return self.gain / (self.effort + 1)


def in_neighbourhoods(standing: Standing, seed: int) -> Iterator[None]:
    return _Neighbourhoods(standing, Random(seed)).steps()


class _Neighbourhoods:
    def __init__(self, standing: Standing, random: Random) -> None:
        self._standing, self._random = standing, random
        encoded = standing.encoded
        self._variables = encoded.model.declared
        place = {variable: at for at, variable in enumerate(self._variables)}
        constraints = [part for whole in encoded.model.constraints for part in conjuncts(whole)]
        self._scopes = [[place[v] for v in c.variables if v in place] for c in constraints]
        self._watching: list[list[int]] = [[] for _ in place]
        for number, scope in enumerate(self._scopes):
            for at in scope:
                self._watching[at].append(number)

        readouts = [encoded.readout(variable) for variable in self._variables]
        self._known: NumberArray | None = None
        self._facts: dict[_Keeping, Facts] = {}

        movable = [v for v, r in zip(self._variables, readouts, strict=True) if len(r.literals)]
        values = Values(readouts)
        pools: list[tuple[_Keeping, list[int]]] = [
            (values, [place[variable] for variable in pool])
            for pool in _pools(movable, set(encoded.decisions), set(encoded.terms))
        ]
        # Only CaDiCaL's solutions tell the values of helpers.
        if isinstance(standing, OnClauses):
            precedences = Precedences(encoded.formula, readouts)
            if len(precedences.ordered) >= _FEWEST_VARIABLES:
                pools.append((precedences, precedences.ordered))
        rules = self._at_random, self._along_constraints, self._in_a_row, self._by_value
        self._budgets = [
            _Budget(turns, [_Way(keeping, pool, rule) for keeping, pool in pools for rule in rules])
            for turns in (_BUDGETS if pools else ())
        ]

    def steps(self) -> Iterator[None]:
        standing, engine = self._standing, self._standing.engine
        while self._budgets:
            budget = min(self._budgets, key=lambda budget: budget.clock)
            best, effort = standing.best, engine.effort
            self._step(budget)
            spent = engine.effort - effort
            fading = 0.5 ** (spent / (_MEMORY_TURNS * engine.turn))
            budget.gain = fading * budget.gain + min(best - standing.best, _LARGEST_GAIN)
            budget.effort = fading * budget.effort + spent
            pays = budget.pace >= max(other.pace for other in self._budgets) > 0
            budget.clock += spent / (1 + _BONUS * pays)
            yield

    def _step(self, budget: _Budget) -> None:
        scores = [way.score + _IDLE_SCORE for way in budget.ways]
        way = self._random.choices(budget.ways, scores)[0]
        outcome = self._search(way, budget.turns)
        way.score = 0.7 * way.score + 0.3 * bool(outcome)
        if outcome is None:
            way.share = max(way.share / _GROWTH, 1 / len(way.pool))
        elif not outcome:
            way.share = min(way.share * _GROWTH, 0.9)

    def _search(self, way: _Way, turns: float) -> bool | None:
        literals, owners = self._read_best(way.keeping)
        size = max(round(way.share * len(way.pool)), 2)
        kept = np.zeros(len(self._variables), dtype=bool)
        kept[way.pool] = True
        kept[way.choose(way.pool, size)] = False
        for _ in range(_MOST_WIDENINGS):
            assumed = kept[owners].all(axis=1)
            outcome = self._standing.solve(literals[assumed].tolist(), turns)
            if outcome is not False or not self._standing.gap:
                return outcome
            # No better solution keeps all of the core, so only freeing some of that can help.
            in_core = assumed & np.isin(literals, self._standing.engine.core())
            at_fault = np.unique(owners[in_core]).tolist()
            kept[self._random.sample(at_fault, min(len(at_fault), size // 4 + 1))] = False
        return False

    def _read_best(self, keeping: _Keeping) -> Facts:
        assignment = self._standing.assignment
        assert assignment is not None
        if assignment is not self._known:
            self._known, self._facts = assignment, {}
            self._values = self._standing.encoded.formula.decode(assignment)
        if keeping not in self._facts:
            self._facts[keeping] = keeping.facts(assignment)
        return self._facts[keeping]

    def _at_random(self, pool: list[int], size: int) -> list[int]:
        return self._random.sample(pool, size)

    def _in_a_row(self, pool: list[int], size: int) -> list[int]:
        """Two runs of neighbours, so that something can move from one to the other."""
        starts = [self._random.randrange(len(pool)) for _ in range(2)]
        if self._random.random() < 0.5:
            starts[1] = starts[0] + size // 2
        return [pool[(start + at) % len(pool)] for start in starts for at in range(size // 2)]

    def _by_value(self, pool: list[int], size: int) -> list[int]:
        """Those with like values: a span of time, or all that share a bin or a machine."""
        shuffled = self._random.sample(pool, len(pool))
        return self._in_a_row(sorted(shuffled, key=self._values.__getitem__), size)

    def _along_constraints(self, pool: list[int], size: int) -> list[int]:
        random, wanted = self._random, set(pool)
        reached = [random.choice(pool)]
        seen, chosen = set(reached), list(reached)
        for _ in range(8 * size):
            if len(chosen) >= size:
                break
            watching = self._watching[random.choice(reached)]
            scope = self._scopes[random.choice(watching)] if watching else pool
            for at in random.sample(scope, min(len(scope), _NEIGHBOURS_PER_CONSTRAINT)):
                if at not in seen:
                    seen.add(at)
                    reached.append(at)
                    chosen += [at] * (at in wanted)
        return chosen[:size]


def _pools(
    movable: list[fd.Variable], deciding: set[fd.Variable], terms: set[fd.Variable]
) -> list[list[fd.Variable]]:
    """The sets of variables worth keeping: all decisions, and each of the first arrays alone.

    Keeping a variable that follows from others, such as a cost, would pin those too.
    """
    decisions = [variable for variable in movable if variable in deciding]
    if len(decisions) < _FEWEST_VARIABLES:
        decisions = movable
    outside_cost = [variable for variable in decisions if variable not in terms]
    if 3 * len(outside_cost) >= len(decisions):
        decisions = outside_cost
    arrays = defaultdict(list)
    for variable in decisions:
        arrays[variable.name.partition("[")[0]].append(variable)
    parts = [part for part in arrays.values() if _FEWEST_VARIABLES <= len(part) < len(decisions)]
    return [decisions, *parts[:_MOST_ARRAYS]] if len(decisions) >= _FEWEST_VARIABLES else []
