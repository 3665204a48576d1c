"""The built-in kinds of term and constraint, for plugins that take models apart or build them.

Their constructors trust their arguments. The DSL's functions are the checked way in.
"""

from fdexport._forms.mdd import Mdd
from fdexport._model.arithmetic import (
    Absolute,
    Element,
    Maximum,
    Minimum,
    NValues,
    Power,
    Product,
    Quotient,
    Remainder,
    Sum,
)
from fdexport._model.globals import (
    AllDifferent,
    Cardinality,
    Channel,
    Circuit,
    Cumulative,
    Lex,
    NoOverlap,
    Precedence,
)
from fdexport._model.logic import RELATIONS, And, Compare, Member, Not, Or, Xor
from fdexport._model.relations import STAR, Automaton, Predicate, Regular, Table, Tuples
from fdexport._model.terms import Constant

__all__ = [
    "RELATIONS",
    "STAR",
    "Absolute",
    "AllDifferent",
    "And",
    "Automaton",
    "Cardinality",
    "Channel",
    "Circuit",
    "Compare",
    "Constant",
    "Cumulative",
    "Element",
    "Lex",
    "Maximum",
    "Mdd",
    "Member",
    "Minimum",
    "NValues",
    "NoOverlap",
    "Not",
    "Or",
    "Power",
    "Precedence",
    "Predicate",
    "Product",
    "Quotient",
    "Regular",
    "Remainder",
    "Sum",
    "Table",
    "Tuples",
    "Xor",
]
