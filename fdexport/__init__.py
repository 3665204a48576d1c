"""Finite-domain constraint models to CNF, OPB and LP, and the answers back.

This module is for those who write and solve models. Plugin authors also use `fdexport.plugin`,
`fdexport.nodes`, `fdexport.hookspecs` and `fdexport.testing`.
"""

from fdexport._api import count, export, load, solutions, solve
from fdexport._errors import (
    AnswerError,
    Error,
    ExportWarning,
    InputError,
    LimitError,
    PluginError,
    SolverError,
    TimeLimitError,
)
from fdexport._host.items import Status
from fdexport._limits import Limits
from fdexport._model.array import Array, array
from fdexport._model.catalogue import (
    all_different,
    all_different_lists,
    all_equal,
    bin_packing,
    cardinality,
    channel,
    circuit,
    cumulative,
    knapsack,
    lex,
    mdd,
    no_overlap,
    ordered,
    precedence,
    predicate,
    regular,
    table,
)
from fdexport._model.domain import Domain
from fdexport._model.functions import (
    all_of,
    any_of,
    div,
    element,
    if_then_else,
    lexicographic,
    maximum,
    minimum,
    mod,
    n_values,
    occurrences,
    scalar,
)
from fdexport._model.model import Model
from fdexport._model.terms import Constraint, Term, Variable
from fdexport._run.results import Result, Solution

__all__ = [
    "AnswerError",
    "Array",
    "Constraint",
    "Domain",
    "Error",
    "ExportWarning",
    "InputError",
    "LimitError",
    "Limits",
    "Model",
    "PluginError",
    "Result",
    "Solution",
    "SolverError",
    "Status",
    "Term",
    "TimeLimitError",
    "Variable",
    "all_different",
    "all_different_lists",
    "all_equal",
    "all_of",
    "any_of",
    "array",
    "bin_packing",
    "cardinality",
    "channel",
    "circuit",
    "count",
    "cumulative",
    "div",
    "element",
    "export",
    "if_then_else",
    "knapsack",
    "lex",
    "lexicographic",
    "load",
    "maximum",
    "mdd",
    "minimum",
    "mod",
    "n_values",
    "no_overlap",
    "occurrences",
    "ordered",
    "precedence",
    "predicate",
    "regular",
    "scalar",
    "solutions",
    "solve",
    "table",
]
