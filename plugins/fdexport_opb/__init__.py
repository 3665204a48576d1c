"""OPB, for pseudo-Boolean solvers, in the narrow form that all of them read.

Rows use ``>=`` only, since clasp can give false solutions to an equality, and no ``~``, which
MiniSat+ refuses. The objective is minimised and has no constant.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np

from fdexport.plugin import (
    BinaryModel,
    Block,
    Context,
    ExportScanner,
    Linear,
    Option,
    OutputFormat,
    Source,
    Target,
    hookimpl,
    integer_tokens,
    join_tokens,
    mended_for_solvers,
    parse_integers,
    read_binary_answer,
    run_sums,
    term_tokens,
    warn_of_weights,
)

_TARGET = Target("pb", max_weight=2**31 - 1, max_objective=2**31 - 1)
_SIDES = {"ge": (1,), "le": (-1,), "eq": (1, -1)}
_TERMS = rb"(?:[+-]\d+ x[1-9]\d* )+"
# A row then reads as pairs of numbers: each weight and variable, and last the bound and 0.
_TO_PAIRS = bytes.maketrans(b"x>=;", b"   0")


@hookimpl
def fdexport_outputs() -> list[OutputFormat]:
    header = "The 2024 header adds #equal and intsize. RoundingSat's proofs need it; clasp refuses."
    return [
        OutputFormat(
            "opb",
            "Linear rows over 0/1 variables, for pseudo-Boolean solvers.",
            write,
            read,
            read_binary_answer,
            options=[Option("header", "2016", header, ["2016", "2024"])],
            suffixes=[".opb"],
            target=_TARGET,
        )
    ]


def write(binary: BinaryModel, stream: IO[bytes], context: Context) -> None:
    binary = mended_for_solvers(binary)
    warn_of_weights(binary, _TARGET, "where clasp refuses or misreads them", context)
    cost = (binary.objective or Linear([], [])).over_variables()
    count = sum(len(block) * len(_SIDES[block.relation]) for block in binary.blocks)
    stream.write(b"* #variable= %d #constraint= %d" % (binary.size, count))
    if context.option("opb.header") == "2024":
        bits = max(cost.magnitude, *map(_largest_sum, _plain_rows(binary))).bit_length()
        stream.write(b" #equal= 0 intsize= %d" % bits)
    stream.write(b"\n")
    if len(cost.literals):
        terms = term_tokens(cost.literals, -cost.weights if binary.maximize else cost.weights)
        stream.write(join_tokens(np.array([len(terms)]), terms, b"min: ", b";\n"))
    done = 0
    for rows in _plain_rows(binary):
        for side in _SIDES[rows.relation]:
            terms = term_tokens(rows.literals, side * rows.weights)
            ends = integer_tokens(side * rows.bounds, b">= ", b">= -", b" ;\n")
            stream.write(join_tokens(rows.lengths, terms, tail=ends))
            done += len(rows)
            context.progress(done, count)


def read(source: Source, context: Context) -> BinaryModel:
    scanner = ExportScanner(source)
    header = rb"\* #variable= (\d{1,9}) #constraint= (\d{1,18})(?: #equal= 0 intsize= \d+)?\n"
    scanner.size, count = map(int, scanner.take(header, "'* #variable= V #constraint= C'").groups())
    terms = scanner.take(rb"(?:min: (%b);\n)?" % _TERMS, "the objective")[1] or b""
    pairs = parse_integers(terms.translate(_TO_PAIRS))
    cost = Linear(scanner.variables(pairs[1::2]), pairs[::2]) if terms else None
    for piece in scanner.pieces(_TERMS + rb">= -?\d+ ;\n"):
        scanner.rows(parse_integers(piece.translate(_TO_PAIRS)), "ge")
    blocks = scanner.finish("a row such as '+1 x1 -2 x2 >= -1 ;'", count)
    return BinaryModel(scanner.size, blocks, objective=cost)


def _plain_rows(binary: BinaryModel) -> Iterator[Block]:
    return (chunk.over_variables() for block in binary.blocks for chunk in block.chunks(2**15))


def _largest_sum(rows: Block) -> int:
    sums = run_sums(np.abs(rows.weights), rows.lengths).astype(np.uint64)
    return int((sums + np.abs(rows.bounds).astype(np.uint64)).max())
