"""A relation by its prime implicates: a clause against each least set of values that it forbids.

Variables: none.
Size: a clause per set, which may be more than there are tuples.
Strength: no claim. Once any variables are fixed, each value that is left is in an allowed tuple
with them. Where all have two values, that is domain consistency.
Source: Quine (1952); McCluskey (1956).
"""

import math

import numpy as np

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import FALSE, Builder, Encoder, NumberArray
from fdexport_encodings.limits import MOST_PARTIAL_TUPLES
from fdexport_encodings.relation import given


def size(constraint: fd.Constraint, encoder: Encoder) -> int | None:
    if math.prod(v.domain.size + 1 for v in constraint.variables) > MOST_PARTIAL_TUPLES:
        return None
    mdd = given.diagram(constraint, encoder)
    return None if mdd is None else int(np.count_nonzero(_least_forbidden(mdd)))


def encode(constraint: fd.Constraint, encoder: Encoder) -> None:
    encoder.stamp(given.known_diagram(constraint, encoder), _compile, whole=True)


def _compile(mdd: n.Mdd, literals: given.Literals, builder: Builder) -> None:
    places = np.argwhere(_least_forbidden(mdd))
    clauses = np.empty(places.shape, dtype=np.int32)
    for column, variable in enumerate(mdd.scope):
        clauses[:, column] = np.append(-literals[variable], FALSE)[places[:, column]]
    builder.clauses(clauses)


def _least_forbidden(mdd: n.Mdd) -> NumberArray:
    """Over partial tuples. Each axis has a place per value, and a last one for "any value"."""
    forbidden = np.ones([variable.domain.size for variable in mdd.scope], dtype=bool)
    if not mdd.diagram.empty:
        forbidden[tuple(given.places(mdd.scope, mdd.diagram.tuples()).T)] = False
    for axis in range(forbidden.ndim):
        whatever_its_value = forbidden.all(axis=axis, keepdims=True)
        forbidden = np.concatenate([forbidden, whatever_its_value], axis=axis)
    least = forbidden.copy()
    for axis in range(forbidden.ndim):
        np.moveaxis(least, axis, 0)[:-1] &= ~np.moveaxis(forbidden, axis, 0)[-1:]
    return least
