"""The diagram of a table: a trie of its rows, or with stars, the sets of rows still matching."""

import numpy as np

from fdexport.nodes import STAR, Table
from fdexport.plugin import Diagram, NumberArray, check_budget


def table_diagram(table: Table, values: list[NumberArray], budget: int) -> Diagram:
    """The diagram of `table` over these values of its operands."""
    rows = table.tuples.rows
    for at, column in enumerate(values):
        rows = rows[(rows[:, at] == STAR) | np.isin(rows[:, at], column)]
    listed = (_matching_rows if (rows == STAR).any() else _trie)(rows, values, budget)
    return listed if table.supports else listed.complement()


def _trie(rows: NumberArray, values: list[NumberArray], budget: int) -> Diagram:
    states, width = np.zeros(len(rows), dtype=np.int64), 1
    layers, cells = [], 0
    for at, column in enumerate(values):
        cells += width * len(column)
        check_budget(cells, budget)
        layer = np.full(width * len(column), -1, dtype=np.int32)
        used, states = np.unique(
            states * len(column) + np.searchsorted(column, rows[:, at]), return_inverse=True
        )
        layer[used] = np.arange(len(used))
        layers.append(layer.reshape(width, len(column)))
        width = len(used)
    return Diagram(values, layers, np.full(width, len(rows) > 0))


def _matching_rows(rows: NumberArray, values: list[NumberArray], budget: int) -> Diagram:
    def bit_set(chosen: NumberArray) -> int:
        return int.from_bytes(np.packbits(chosen, bitorder="little").tobytes(), "little")

    # A state is a bit per row, so a cell costs more as the table grows.
    budget //= len(rows) // 512 + 1
    check_budget(sum(map(len, values)), budget)
    stars = rows == STAR
    matching = [
        {value: bit_set(stars[:, at] | (rows[:, at] == value)) for value in column.tolist()}
        for at, column in enumerate(values)
    ]
    complete = [bit_set(stars[:, at + 1 :].all(axis=1)) for at in range(len(values))]

    def step(depth: int, alive: int, value: int) -> int | None:
        alive &= matching[depth][value]
        # One row with nothing but stars ahead makes the others irrelevant.
        return complete[depth] if alive & complete[depth] else alive or None

    return Diagram.from_states(values, (1 << len(rows)) - 1, step, bool, budget)
