"""Seeded generators, one per family. The same arguments always give the same instance."""

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby, product
from operator import ne
from random import Random

from benchmarks.xcsp import Cells, Instance, join

BACKWARDS = [(2, 1), (3, 1), (3, 2)]
# At most p cars in any q in a row have the option: the ratios of CSPLib's problem 1.
CAR_OPTIONS = [(1, 2), (2, 3), (1, 3), (2, 5), (1, 5)]


def latin(order: int, seed: int = 0) -> Instance:
    """Complete a Latin square of which a tenth is given."""
    random, model = Random(seed), Instance()
    x = model.array("x", (order, order), range(order))
    model.latin(x)
    rows, columns, symbols = (random.sample(range(order), order) for _ in range(3))
    given = sorted(random.sample(list(product(range(order), repeat=2)), order * order // 10))
    values = [symbols[(rows[i] + columns[j]) % order] for i, j in given]
    model.instantiation(join(x[cell] for cell in given), values)
    return model


def quasigroup(order: int, clues: int, seed: int = 0) -> Instance:
    """Complete a Latin square whose broken diagonals hold each symbol once too.

    The diagonals make small orders hard. The clues come from a cyclic square, which is a
    solution when the order is prime to 6; for other orders there is none.
    """
    random, model = Random(seed), Instance()
    x = model.array("x", (order, order), range(order))
    model.latin(x)
    model.all_different(
        join(x[i, (start + step * i) % order] for i in range(order))
        for step in (1, -1)
        for start in range(order)
    )
    given: dict[tuple[int, int], int] = {}
    for i, j in random.sample(list(product(range(order), repeat=2)), order * order):
        value = (2 * i + j) % order
        clash = any(
            other == value and 0 in (i - a, (i - a + j - b) % order, j - b)
            for (a, b), other in given.items()
        )
        if len(given) < clues and not clash:
            given[i, j] = value
    model.instantiation(join(x[cell] for cell in given), list(given.values()))
    return model


def colouring(nodes: int, edges: int, colours: int, seed: int = 0) -> Instance:
    """Colour a uniform random graph."""
    random, model = Random(seed), Instance()
    x = model.array("x", (nodes,), range(colours))
    graph: set[tuple[int, ...]] = set()
    while len(graph) < edges:
        graph.add(tuple(sorted(random.sample(range(nodes), 2))))
    model.intension("ne(%0,%1)", ne, [(x[a], x[b]) for a, b in sorted(graph)])
    return model


def tables(count: int, rows: int = 1500, seed: int = 0) -> Instance:
    """Random tables of arity 4 over as many variables of domain 8, with a planted solution."""
    random, model = Random(seed), Instance()
    x = model.array("x", (count,), range(8))
    planted = random.choices(range(8), k=count)
    every = list(product(range(8), repeat=4))
    for _ in range(count):
        scope = random.sample(range(count), 4)
        kept = tuple(planted[i] for i in scope)
        others = [row for row in random.sample(every, rows) if row != kept]
        model.table("supports", [kept, *others[: rows - 1]], [join(x[i] for i in scope)])
    return model


def nonogram(size: int, black: float = 0.5, flawed: bool = False, seed: int = 0) -> Instance:
    """The clues of a random picture as automata. A flawed one's columns lack one black cell."""
    random, model = Random(seed), Instance()
    x = model.array("x", (size, size), range(2))
    picture = [[random.random() < black for _ in range(size)] for _ in range(size)]
    columns = [list(column) for column in zip(*picture, strict=True)]
    if flawed:
        column = random.choice([column for column in columns if any(column)])
        column[column.index(True)] = False
    for i in range(size):
        _clue(model, x[i, :], picture[i])
        _clue(model, x[:, i], columns[i])
    return model


def _clue(model: Instance, cells: Cells, line: Sequence[bool]) -> None:
    word = [bit for black, run in groupby(line) if black for bit in [1] * len(list(run)) + [0]]
    moves = {("q0", 0): "q0"}
    for state, bit in enumerate(word):
        moves[f"q{state}", bit] = f"q{state + 1}"
        if not bit:
            moves[f"q{state + 1}", 0] = f"q{state + 1}"
    model.regular(cells, moves, "q0", [f"q{s}" for s in range(len(word) + 1)[-2:]])


def sums(count: int, seed: int = 0) -> Instance:
    """Weighted sums of 8 terms over as many variables in 0..9, with a planted solution."""
    random, model = Random(seed), Instance()
    x = model.array("x", (count,), range(10))
    planted = random.choices(range(10), k=count)
    for _ in range(count):
        scope, weights = random.sample(range(count), 8), random.choices(range(1, 10), k=8)
        total = sum(weight * planted[i] for weight, i in zip(weights, scope, strict=True))
        model.sum([join(x[i] for i in scope)], weights, random.choice(["le", "ge"]), total)
    return model


def roster(weeks: int, longest: Sequence[int] = (4, 4, 4, 3)) -> Instance:
    """The model of examples/roster.py. `longest` bounds the runs of each shift."""
    model = Instance()
    plan = model.array("plan", (weeks, 7), range(4))
    days = [plan[divmod(day, 7)] for day in range(7 * weeks)]

    def windows(width: int) -> list[list[Cells]]:
        return [[days[(d + k) % len(days)] for k in range(width)] for d in range(len(days))]

    model.intension("eq(%0,%1)", int.__eq__, [(plan[w, 5], plan[w, 6]) for w in range(weeks)])
    model.table("conflicts", BACKWARDS, map(join, windows(2)))
    model.intension("or(eq(%0,%1),eq(%1,%2))", lambda a, b, c: b in (a, c), windows(3))
    for run in sorted(set(longest)):
        too_long = [(shift,) * (run + 1) for shift in range(4) if longest[shift] == run]
        model.table("conflicts", too_long, map(join, windows(run + 1)))
    model.cardinality([plan[:, d] for d in range(7)], [range(weeks // 4, weeks // 4 + 2)] * 4)
    return model


def roster_rules(weeks: int) -> Iterator[tuple[list[int], list[tuple[int, ...]]]]:
    """All rules but staffing, as days and the shifts forbidden on them, for the peers' own APIs."""
    unequal = [(a, b) for a, b in product(range(4), repeat=2) if a != b]
    lone = [(a, b, c) for a, b in unequal for c in range(4) if b != c]
    too_long = [(shift,) * 5 for shift in range(3)]
    daily: list[Sequence[tuple[int, ...]]] = [BACKWARDS, lone, [(3,) * 4], too_long]
    for day in range(7 * weeks):
        for rows in [*daily, unequal] if day % 7 == 5 else daily:
            yield [(day + k) % (7 * weeks) for k in range(len(rows[0]))], list(rows)


def job_shop(jobs: int, machines: int, longest: int, deadline: int, seed: int = 0) -> Instance:
    """Each job visits each machine once, in a random order, for 1 to `longest` time units."""
    random, model = Random(seed), Instance()
    start = model.array("s", (jobs, machines), range(deadline))
    routes = [random.sample(range(machines), machines) for _ in range(jobs)]
    times = [random.choices(range(1, longest + 1), k=machines) for _ in range(jobs)]
    for job in range(jobs):
        model.ordered(start[job, :], times[job][:-1])
    last = [(start[job, machines - 1], deadline - times[job][-1]) for job in range(jobs)]
    model.intension("le(%0,%1)", int.__le__, last)
    for machine in range(machines):
        tasks = [(job, routes[job].index(machine)) for job in range(jobs)]
        model.no_overlap(join(start[task] for task in tasks), [times[j][k] for j, k in tasks])
    return model


def golomb(marks: int, length: int) -> Instance:
    """A ruler of at most this length on which no two pairs of marks are equally far apart."""
    model = Instance()
    x = model.array("x", (marks,), range(length + 1))
    model.instantiation(x[0], [0])
    model.ordered(x[:], [1] * (marks - 1))
    pairs = list(combinations(range(marks), 2))
    gap = model.array("d", (len(pairs),), range(1, length + 1))
    rows = [(x[j], x[i], gap[k]) for k, (i, j) in enumerate(pairs)]
    model.intension("eq(%0,add(%1,%2))", lambda far, near, d: far == near + d, rows)
    model.all_different([gap[:]])
    return model


def market_split(rows: int, items: int, planted: bool, seed: int = 0) -> Instance:
    """Equality knapsacks over 0/1 variables: half of each total, or that of a planted choice."""
    random, model = Random(seed), Instance()
    x = model.array("x", (items,), range(2))
    chosen = random.sample(range(items), items // 2)
    for _ in range(rows):
        weights = random.choices(range(1, 100), k=items)
        total = sum(weights[i] for i in chosen) if planted else sum(weights) // 2
        model.sum([x[:]], weights, "eq", total)
    return model


def car_sequencing(cars: int, load: float, seed: int = 0) -> Instance:
    """Order cars with random options, each of which uses the share `load` of its station."""
    random, model = Random(seed), Instance()
    having = [set(random.sample(range(cars), round(load * cars * p / q))) for p, q in CAR_OPTIONS]
    orders = [tuple(int(car in some) for some in having) for car in range(cars)]
    classes = sorted(set(orders))
    kind = model.array("c", (cars,), range(len(classes)))
    option = model.array("o", (cars, len(CAR_OPTIONS)), range(2))
    model.cardinality([kind[:]], [range(orders.count(c), orders.count(c) + 1) for c in classes])
    rows = [(number, *options) for number, options in enumerate(classes)]
    model.table("supports", rows, [join([kind[i], option[i, :]]) for i in range(cars)])
    for k, (p, q) in enumerate(CAR_OPTIONS):
        model.sum([option[i : i + q, k] for i in range(cars - q + 1)], [1] * q, "le", p)
    return model


def queens(size: int) -> Instance:
    """Queens that do not attack each other, one to a row."""
    model = Instance()
    q = model.array("q", (size,), range(size))
    model.all_different([q[:]])
    pairs = [(q[i], q[j], j - i) for i, j in combinations(range(size), 2)]
    model.intension("ne(dist(%0,%1),%2)", lambda a, b, gap: abs(a - b) != gap, pairs)
    return model


def addition(top: int) -> Instance:
    """x + y = z and x < y over 0..top."""
    model = Instance()
    v = model.array("v", (3,), range(top + 1))
    model.intension("eq(add(%0,%1),%2)", lambda x, y, z: x + y == z, [(v[0], v[1], v[2])])
    model.intension("lt(%0,%1)", int.__lt__, [(v[0], v[1])])
    return model


def factoring(number: int, top: int) -> Instance:
    """x * y = number over 2..top."""
    model = Instance()
    v = model.array("v", (2,), range(2, top + 1))
    model.intension("eq(mul(%0,%1),%2)", lambda x, y, n: x * y == n, [(v[0], v[1], number)])
    return model
