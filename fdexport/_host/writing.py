"""What the writers of binary models share: text from arrays, and rows that all solvers take.

Text is held as matrices of 8-byte words, one token a row, padded with zero bytes anywhere. Tokens
then have one width and move by array operations; one `bytes.translate` drops the padding.
"""

import functools
from dataclasses import replace

import numpy as np

from fdexport._arrays import NumberArray, run_sums, starts_of
from fdexport._forms.binary import BinaryModel, Kind
from fdexport._forms.builder import Builder
from fdexport._host.context import Context
from fdexport._host.items import Target

_WORD = np.dtype("<u8")
_GROUP = 10_000  # The last four digits come from one table, and all before them from another.
_FEW = 256
_MOST_NAMED = 5


def numerals(
    numbers: NumberArray, plus: bytes = b"", minus: bytes = b"-", after: bytes = b" "
) -> NumberArray:
    """A token for each integer: `plus` or `minus`, its digits, and up to four bytes `after`."""
    low, high = (int(numbers.min()), int(numbers.max())) if len(numbers) else (0, 0)
    if len(numbers) > _FEW and high - low < len(numbers) // 4 and numbers.dtype != object:
        table = numerals(np.arange(low, high + 1), plus, minus, after)
        return table.take(numbers - low, axis=0)
    tops = max(high, -low) // _GROUP + 1
    if len(numbers) < max(_FEW, tops) or numbers.dtype == object:
        listed = numbers.tolist()
        return _words([b"%b%d%b" % (minus if n < 0 else plus, abs(n), after) for n in listed])
    sizes = np.abs(numbers)
    top = sizes // _GROUP
    sizes -= (top - (top > 0)) * _GROUP
    top += (numbers < 0) * top.dtype.type(tops)
    tokens = _fronts(tops, plus, minus, 4 + len(after)).take(top, axis=0)
    tokens[:, -1] |= _last_digits(after).take(sizes)
    return tokens


def text_rows(
    lengths: NumberArray,
    cells: NumberArray,
    head: NumberArray | bytes = b"",
    tail: NumberArray | bytes = b"",
) -> bytes:
    """For each row its head, then its run of `cells`, then its tail. All come from `numerals`.

    A head or tail is one token a row, or the same bytes for all. `numpy.hstack` joins tokens.
    """
    head, tail = (_words([end]) if isinstance(end, bytes) else end for end in (head, tail))
    rows, before, after = len(lengths), head.shape[1], tail.shape[1]
    if rows and lengths.min() == lengths.max():
        inside = int(lengths[0]) * cells.shape[1]
        text = np.empty((rows, before + inside + after), _WORD)
        text[:, before : before + inside] = cells.reshape(rows, inside)
        text[:, :before], text[:, before + inside :] = head, tail
    else:
        widths = lengths.astype(np.intp) * cells.shape[1] + (before + after)
        starts = starts_of(widths)
        text = np.empty(cells.size + rows * (before + after), _WORD)
        free = np.ones(len(text), dtype=bool)
        for end, first in ((head, starts), (tail, starts + widths - after)):
            for column in range(end.shape[1]):
                places = first + column
                text[places], free[places] = end[:, column], False
        text[np.flatnonzero(free)] = cells.ravel()
    return text.tobytes().translate(None, b"\0")


def term_tokens(variables: NumberArray, weights: NumberArray, gap: bytes = b"") -> NumberArray:
    """A token such as ``-2 x7`` for each weighted variable, with `gap` after the sign."""
    plus, minus = b"+" + gap, b"-" + gap
    if weights.dtype != object and (np.abs(weights) == 1).all():
        return numerals(variables * weights.astype(np.int32), plus + b"1 x", minus + b"1 x")
    return np.hstack([numerals(weights, plus, minus), numerals(variables, b"x")])


def portable(binary: BinaryModel, clauses: bool = False) -> BinaryModel:
    """The same solutions, with what solvers trip over mended, by `clauses` only if asked.

    There is a variable (one fixed to 0 if there was none), no row is empty, and each variable is
    in some row, so that solvers report it.
    """
    extra = Builder(max(binary.size, 1))
    used = np.zeros(extra.size + 1, dtype=bool)
    blocks, possible = [], True
    for block in binary.blocks:
        if not block.lengths.all():
            possible &= bool(block.select(block.lengths == 0).satisfied(used).all())
            block = block.select(block.lengths > 0)
        blocks.append(block)
        for start in range(0, len(block.literals), 2**16):
            used[np.abs(block.literals[start : start + 2**16], dtype=np.intp)] = True
    if not possible:
        extra.clause([1])
    if not possible or binary.size == 0:
        extra.clause([-1])
        used[1] = True
    unused = np.flatnonzero(~used)[1:]
    if clauses:
        extra.clauses_of(unused, -unused)
    else:
        extra.rows(unused[:, None], 1, "ge", 0)
    return replace(binary, size=extra.size, blocks=(*blocks, *extra.build().blocks))


def warn_of_weights(binary: BinaryModel, target: Target, effect: str, context: Context) -> None:
    """Name the constraints and the objective that are too heavy for `target`, with the `effect`."""
    cost, most = binary.objective, target.max_objective
    if cost is not None and most is not None and cost.over_variables().magnitude > most:
        context.warn(f"the objective: its weights sum to over {most:,}, {effect}. Scale it down.")
    most = target.max_weight
    origins: set[int] = set()
    for block in binary.blocks:
        for chunk in block.chunks() if block.kind is Kind.ROW else ():
            sizes = run_sums(np.abs(chunk.weights), chunk.lengths)
            origins.update(chunk.origins[sizes > np.maximum(chunk.lengths, most)].tolist())
    if origins:
        names = [str(binary.labels[origin]) or "a domain" for origin in sorted(origins)]
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        context.warn(
            f"{', '.join(names[:_MOST_NAMED])}{more}: the weights of a row sum to over {most:,}, "
            f"{effect}. Scale the numbers down, or use the default chain."
        )


def _words(texts: list[bytes]) -> NumberArray:
    width = -(-max(map(len, texts), default=0) // 8)
    padded = b"".join([text.ljust(8 * width, b"\0") for text in texts])
    return np.frombuffer(bytearray(padded), _WORD).reshape(len(texts), width)


@functools.lru_cache(16)
def _fronts(tops: int, plus: bytes, minus: bytes, room: int) -> NumberArray:
    """Tokens for each sign and each number below `tops`, with `room` for the rest at the end."""
    digits = [b"", *(b"%d" % top for top in range(1, tops))]
    return _words([sign + top + bytes(room) for sign in (plus, minus) for top in digits])


@functools.cache
def _last_digits(after: bytes) -> NumberArray:
    """Words that end in each number below 10,000 and `after`; then the same with leading zeros."""
    numbers, places = np.arange(2 * _GROUP)[:, None], np.array([1000, 100, 10, 1])
    shown = (numbers >= places) | (places == 1)
    table = np.zeros((2 * _GROUP, 8), dtype=np.uint8)
    table[:, 4 - len(after) : 8 - len(after)] = (numbers // places % 10 + ord("0")) * shown
    table[:, 8 - len(after) :] = list(after)
    return table.view(_WORD).ravel()
