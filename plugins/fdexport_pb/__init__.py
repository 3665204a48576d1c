"""Pseudo-Boolean encodings: Pindakaas's, an adder circuit, and a choice among them by size."""

from functools import partial

from fdexport.plugin import Builder, Linear, PseudoBooleanEncoding, hookimpl

# Pindakaas computes in fixed-width integers and panics where they overflow.
_LARGEST_SUM = 2**31 - 1
_LARGEST_DIAGRAM = 20_000


def _adder(builder: Builder, literals: list[int], weights: list[int], bound: int) -> None:
    builder.bits_at_most(builder.binary_sum(Linear(literals, weights))[0], bound)


def _diagram_nodes(weights: list[int], bound: int) -> int:
    """An upper bound on the size of the row's decision diagram."""
    widest = min(bound, sum(weights) - bound) + 1
    return sum(
        min(2 ** min(depth, len(weights) - depth, 62), widest) for depth in range(len(weights))
    )


def _with_pindakaas(
    name: str, builder: Builder, literals: list[int], weights: list[int], bound: int
) -> None:
    from pysat.pb import EncType, PBEnc

    if sum(weights) > _LARGEST_SUM:
        return _adder(builder, literals, weights, bound)
    if name == "bdd":
        builder.reserve(5 * _diagram_nodes(weights, bound))
    formula = PBEnc.atmost(literals, weights, bound, builder.size, encoding=getattr(EncType, name))
    builder.new_array(max(formula.nv - builder.size, 0))
    for clause in formula.clauses:
        builder.clause(clause)


def _auto(builder: Builder, literals: list[int], weights: list[int], bound: int) -> None:
    if _diagram_nodes(weights, bound) <= _LARGEST_DIAGRAM:
        return _with_pindakaas("bdd", builder, literals, weights, bound)
    _with_pindakaas("mixedradix", builder, literals, weights, bound)


@hookimpl
def fdexport_encodings() -> list[PseudoBooleanEncoding]:
    return [
        PseudoBooleanEncoding(
            "auto", "A decision diagram if it is small, else mixed radix.", _auto
        ),
        PseudoBooleanEncoding("adder", "A circuit of full adders.", _adder, exact=True),
        PseudoBooleanEncoding("bdd", "A decision diagram.", partial(_with_pindakaas, "bdd")),
        PseudoBooleanEncoding(
            "mixedradix", "Totalizers over a mixed radix.", partial(_with_pindakaas, "mixedradix")
        ),
    ]
