"""All that a plugin needs from the host besides the DSL and `fdexport.nodes`."""

from fdexport._arrays import NumberArray, exact_array, run_sums, spans, starts_of
from fdexport._errors import suggest
from fdexport._forms.binary import FALSE, TRUE, BinaryModel, Block, Kind, Linear
from fdexport._forms.builder import Builder
from fdexport._forms.diagram import Diagram, check_budget
from fdexport._forms.mdd import operand_values
from fdexport._host.answers import read_binary_answer
from fdexport._host.context import Context
from fdexport._host.encoder import Encoder, Let
from fdexport._host.files import Source
from fdexport._host.items import (
    Answer,
    CardinalityEncoding,
    ConstraintKind,
    InputFormat,
    Option,
    OutputFormat,
    Problem,
    PseudoBooleanEncoding,
    Solver,
    Target,
    Transform,
)
from fdexport._host.reading import Scanner, integers
from fdexport._host.registry import hookimpl
from fdexport._host.rewriting import decomposition, rewrite
from fdexport._host.writing import numerals, portable, term_tokens, text_rows, warn_of_weights
from fdexport._model.domain import union
from fdexport._model.logic import conjuncts
from fdexport._model.model import Label, Objective
from fdexport._model.shape import shape_of, substitute
from fdexport._model.spelling import model_source
from fdexport._model.tabulate import grid_size, tabulate
from fdexport._model.terms import shown_value
from fdexport._model.totality import total_term
from fdexport._run.chain import run_chain
from fdexport._run.isolation import Child, dying_with_parent
from fdexport._run.search import count_solutions, find_values, minimizing

__all__ = [
    "FALSE",
    "TRUE",
    "Answer",
    "BinaryModel",
    "Block",
    "Builder",
    "CardinalityEncoding",
    "Child",
    "ConstraintKind",
    "Context",
    "Diagram",
    "Encoder",
    "InputFormat",
    "Kind",
    "Label",
    "Let",
    "Linear",
    "NumberArray",
    "Objective",
    "Option",
    "OutputFormat",
    "Problem",
    "PseudoBooleanEncoding",
    "Scanner",
    "Solver",
    "Source",
    "Target",
    "Transform",
    "check_budget",
    "conjuncts",
    "count_solutions",
    "decomposition",
    "dying_with_parent",
    "exact_array",
    "find_values",
    "grid_size",
    "hookimpl",
    "integers",
    "minimizing",
    "model_source",
    "numerals",
    "operand_values",
    "portable",
    "read_binary_answer",
    "rewrite",
    "run_chain",
    "run_sums",
    "shape_of",
    "shown_value",
    "spans",
    "starts_of",
    "substitute",
    "suggest",
    "tabulate",
    "term_tokens",
    "text_rows",
    "total_term",
    "union",
    "warn_of_weights",
]
