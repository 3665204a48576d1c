"""CPLEX LP, for MIP solvers, in the narrow form that all of them read.

Columns are x1, x2, ... and rows c1, c2, ..., so no name of the user's can clash with a keyword.
The objective lists every column in order, with 0 if need be. That declares unused ones, and
fixes the order in which solvers number them, which is all that GLPK's solution file gives.
"""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from fdexport.plugin import (
    BinaryModel,
    Context,
    ExportScanner,
    Linear,
    NumberArray,
    OutputFormat,
    Source,
    Target,
    hookimpl,
    integer_tokens,
    join_tokens,
    mended_for_solvers,
    parse_integers,
    read_binary_answer,
    term_tokens,
    warn_of_weights,
)

# Solvers let a variable be 10^-5 off an integer, and an optimum 10^-7 of its size off the best.
_TARGET = Target("mip", max_weight=10**5, max_objective=10**7)
_LINE = 200  # lp_solve stops at 255 characters, and a row's name and bound need the rest.
_CHUNK = 2**15
_SIGNS = {"ge": b">=", "le": b"<=", "eq": b"="}
_RELATIONS = {sign: relation for relation, sign in _SIGNS.items()}
_TERM = rb"[+-] \d+ x[1-9]\d*[ \n]"


@hookimpl
def fdexport_outputs() -> list[OutputFormat]:
    return [
        OutputFormat(
            "lp",
            "A 0/1 linear program in CPLEX LP form, for MIP solvers.",
            write,
            read,
            read_binary_answer,
            suffixes=[".lp"],
            target=_TARGET,
        )
    ]


def write(binary: BinaryModel, stream: IO[bytes], context: Context) -> None:
    binary = mended_for_solvers(binary)
    warn_of_weights(binary, _TARGET, "where MIP solvers can give wrong answers", context)
    cost = (binary.objective or Linear([], [])).over_variables()
    weights = np.zeros(binary.size + 1, dtype=cost.weights.dtype)
    weights[cost.literals] = cost.weights
    stream.write(b"Maximize\n obj: " if binary.maximize else b"Minimize\n obj: ")
    for columns in _columns(binary.size):
        stream.write(_lines(term_tokens(columns, weights[columns], b" ")))
    stream.write(b"Subject To\n")
    done, total = 0, sum(map(len, binary.blocks))
    for block in binary.blocks:
        sign = _SIGNS[block.relation]
        for chunk in block.chunks(_CHUNK):
            rows = chunk.over_variables()
            terms = term_tokens(rows.literals, rows.weights, b" ")
            if rows.lengths.max() > (step := _per_line(terms)):
                # Only within long rows, and never between the last term and the bound.
                inner = np.repeat(rows.lengths > step, rows.lengths)
                inner[np.cumsum(rows.lengths) - 1] = False
                _end_lines(terms, step * np.flatnonzero(inner[::step]))
            names = integer_tokens(np.arange(done + 1, done + len(rows) + 1), b"c", after=b": ")
            bounds = integer_tokens(rows.bounds, sign + b" ", sign + b" -", b"\n")
            stream.write(join_tokens(rows.lengths, terms, names, bounds))
            done += len(rows)
            context.progress(done, total)
    stream.write(b"Binary\n")
    stream.writelines(_lines(integer_tokens(columns, b"x")) for columns in _columns(binary.size))
    stream.write(b"End\n")


def read(source: Source, context: Context) -> BinaryModel:
    scanner = ExportScanner(source)
    maximize = scanner.take(rb"(Min|Max)imize\n obj: ", "'Minimize' or 'Maximize'")[1] == b"Max"
    pairs = parse_integers(_numbers(b"".join(scanner.pieces(_TERM))))
    columns = np.arange(1, len(pairs) // 2 + 1)
    scanner.take(rb"Subject To\n", "a term such as '+ 2 x1', or 'Subject To'")
    if not np.array_equal(pairs[1::2], columns):
        raise scanner.error("the objective does not list the columns in order")
    cost = Linear(columns, pairs[::2]).over_variables()
    scanner.size = len(columns)
    while sign := scanner.take(rb"(?=c[^<>=]*([<>]?=)|)", "a row")[1]:
        row = rb"c\d+: (?:%b)+%b -?\d+\n" % (_TERM, sign)
        scanner.take(b"(?=%b)" % row, "a row such as 'c1: + 1 x1 - 2 x2 >= -1'")
        for piece in scanner.pieces(row, rb"= .*\n"):
            # Each row's name, and one more at the end, becomes the 0 that closes the row before.
            unnamed = re.sub(rb"c\d+:", b"0\n", piece + b"c0:")
            scanner.rows(parse_integers(_numbers(unnamed))[1:], _RELATIONS[sign])
    scanner.take(rb"Binary\n", "a row, or 'Binary'")
    binaries = parse_integers(_numbers(b"".join(scanner.pieces(rb"x\d+[ \n]"))))
    scanner.take(rb"End\n", "'End'")
    blocks = scanner.finish("nothing after 'End'")
    if not np.array_equal(binaries, columns):
        raise scanner.error("not every column is declared binary")
    objective = cost if len(cost.literals) else None
    return BinaryModel(scanner.size, blocks, objective=objective, maximize=maximize)


def _numbers(text: bytes) -> bytes:
    """`text` with nothing but its numbers: "- 2 x7 >= 1" gives "-2 7 1"."""
    packed = text.translate(bytes.maketrans(b"x=+", b"   "), b" <>")
    return packed.replace(b"-", b" -")


def _columns(size: int) -> Iterator[NumberArray]:
    return (np.arange(at, min(at + _CHUNK, size + 1)) for at in range(1, size + 1, _CHUNK))


def _per_line(tokens: NumberArray) -> int:
    return max(_LINE // (tokens.itemsize * tokens.shape[1]), 1)


def _end_lines(tokens: NumberArray, chosen: NumberArray) -> None:
    """Put a line end for the space that closes each chosen token."""
    text = tokens.view(np.uint8)
    last = text.shape[1] - 1 - np.argmax(text[chosen, ::-1] != 0, axis=1)
    text[chosen, last] = ord("\n")


def _lines(tokens: NumberArray) -> bytes:
    step = _per_line(tokens)
    _end_lines(tokens, np.append(np.arange(step - 1, len(tokens), step), len(tokens) - 1))
    return join_tokens(np.array([len(tokens)]), tokens)
