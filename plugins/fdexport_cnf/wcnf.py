"""Weighted CNF for MaxSAT: every clause is hard, and each term of the objective is a soft unit."""

from typing import IO

import numpy as np

from fdexport.plugin import (
    BinaryModel,
    Context,
    ExportScanner,
    Linear,
    Source,
    integer_tokens,
    join_tokens,
    mended_for_solvers,
    parse_integers,
)
from fdexport_cnf.dimacs import CLAUSE, COMMENTS, clause_lines


def write(binary: BinaryModel, stream: IO[bytes], context: Context) -> None:
    binary = mended_for_solvers(binary, clauses=True)
    terms = (binary.objective or Linear([], [])).over_variables()
    # A soft clause costs its weight when it fails, so it asks for the cheaper value.
    wishes = np.where((terms.weights > 0) == binary.maximize, terms.literals, -terms.literals)
    weights, top = np.abs(terms.weights), terms.magnitude + 1
    old = context.option("wcnf.dialect") == "old"
    if top >= 2**63 or (old and weights.max(initial=0) >= 2**31):
        context.warn(
            "the objective: its weights are too large for some MaxSAT solvers (clasp takes each "
            "below 2^31, most others their sum below 2^63). Scale the objective down."
        )
    if old:
        count = sum(map(len, binary.blocks)) + len(wishes)
        stream.write(b"p wcnf %d %d %d\n" % (binary.size, count, top))
    stream.writelines(clause_lines(binary, b"%d " % top if old else b"h ", context))
    stream.write(
        join_tokens(np.ones_like(wishes), integer_tokens(wishes), integer_tokens(weights), b"0\n")
    )


def read(source: Source, context: Context) -> BinaryModel:
    scanner = ExportScanner(source)
    scanner.take(COMMENTS, "comments")
    header = scanner.take(rb"(?:p wcnf (\d{1,9}) (\d{1,18}) (\d{1,4000})\n)?", "'p wcnf'")
    hard = header[3] + b" " if header[0] else b"h "
    scanner.size = int(header[1] or scanner.size)
    for piece in scanner.pieces(hard + CLAUSE):
        scanner.clauses(parse_integers((b"\n" + piece).replace(b"\n" + hard, b"\n")))
    soft = parse_integers(b"".join(scanner.pieces(rb"[1-9]\d* -?[1-9]\d* 0\n")))
    cost = Linear(-scanner.variables(soft[1::3]), soft[::3])
    blocks = scanner.finish(
        "a hard clause, or after them a soft clause of one literal",
        int(header[2]) - len(cost.literals) if header[0] else None,
    )
    if header[0] and cost.magnitude >= int(header[3]):
        raise scanner.error("the soft clauses together outweigh a hard one")
    used = [cost.literals, *(block.literals for block in blocks)]
    highest = max(np.abs(literals).max(initial=0) for literals in used)
    return BinaryModel(int(header[1] or highest), blocks, objective=cost if len(soft) else None)
