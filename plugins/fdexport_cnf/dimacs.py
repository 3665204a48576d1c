"""DIMACS CNF, with the projection lines of the model counting competition."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from fdexport.plugin import (
    BinaryModel,
    Context,
    ExportScanner,
    Source,
    integer_tokens,
    join_tokens,
    mended_for_solvers,
    parse_integers,
)

CLAUSE = rb"(?:-?[1-9]\d* )*0\n"
COMMENTS = rb"(?:c[^\n]*\n)*"
_SHOWN_PER_LINE = 100


def write(binary: BinaryModel, stream: IO[bytes], context: Context) -> None:
    binary = mended_for_solvers(binary, clauses=True)
    # Sat4j refuses a comment after the header, so these lines come first.
    stream.writelines(_counting_lines(binary, context))
    stream.write(b"p cnf %d %d\n" % (binary.size, sum(map(len, binary.blocks))))
    stream.writelines(clause_lines(binary, b"", context))


def clause_lines(binary: BinaryModel, head: bytes, context: Context) -> Iterator[bytes]:
    """The clauses, each behind `head`."""
    done, total = 0, sum(map(len, binary.blocks))
    for block in binary.blocks:
        for chunk in block.chunks(2**15):
            yield join_tokens(chunk.lengths, integer_tokens(chunk.literals), head, b"0\n")
            done += len(chunk)
            context.progress(done, total)


def _counting_lines(binary: BinaryModel, context: Context) -> Iterator[bytes]:
    style = context.option("cnf.projection")
    if style == "none":
        return
    if context.option("cnf.exact_count"):
        yield b"c t mc\n"
        return
    # An empty list is written too: it counts 1 or 0, as a model without a choice does.
    shown = binary.projection
    full, rest = divmod(len(shown), _SHOWN_PER_LINE)
    lengths = np.array([_SHOWN_PER_LINE] * full + [rest] * (rest > 0 or not full))
    yield b"c t pmc\n"
    yield join_tokens(
        lengths, integer_tokens(shown), b"c ind " if style == "ind" else b"c p show ", b"0\n"
    )


def read(source: Source, context: Context) -> BinaryModel:
    scanner = ExportScanner(source)
    scanner.take(COMMENTS, "comments")
    header = scanner.take(rb"p cnf (\d{1,9}) (\d{1,18})\n", "'p cnf'")
    scanner.size = int(header[1])
    for piece in scanner.pieces(CLAUSE):
        scanner.clauses(parse_integers(piece))
    return BinaryModel(scanner.size, scanner.finish("a clause", int(header[2])))
