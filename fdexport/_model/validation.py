"""The checks on a term as it enters a model, so that transforms can trust it."""

from collections import Counter
from collections.abc import Mapping
from itertools import chain

from fdexport._errors import InputError, LimitError
from fdexport._limits import Limits
from fdexport._model.arithmetic import Power, Product, Sum
from fdexport._model.terms import Constant, Term, Variable, is_foreign, warm

_SHALLOW = 4
_DEEP = 100


def validate(root: Term, variables: Mapping[str, Variable], limits: Limits) -> None:
    """Refuse foreign variables, deep nesting and huge numbers, without recursion."""
    growing: list[Term] = []
    level: dict[Term, None] = {root: None}
    levels = []
    depth = nodes = 0
    while level:
        depth += 1
        nodes += len(level)
        if depth > limits.nesting:
            limits.check("nesting", depth)
        below: dict[Term, None] = {}
        for term in level:
            if type(term) is Variable:
                if variables.get(term.name) is not term:
                    raise InputError(
                        f"the variable '{term.name}' belongs to another model",
                        "Declare it in the model that uses it.",
                    )
            elif type(term) is Constant:
                limits.check("integer_bits", term.value.bit_length())
            elif isinstance(term, Term):
                below.update(dict.fromkeys(term.scope))
                if type(term) in (Sum, Product, Power):
                    growing.append(term)
                elif is_foreign(term):
                    _check_parameters(term)
            else:
                raise InputError(
                    f"a constraint's scope holds {term!r:.60}, which is not a term",
                    "Pass the operands to Constraint.__init__, which converts them.",
                )
        levels.append(level)
        level = below
    if depth > _SHALLOW or nodes > limits.expression:
        _check_unfolded(root, limits)
    for term in reversed(growing):
        limits.check("integer_bits", _least_bits(term))
        limits.check("integer_bits", term.domain.magnitude.bit_length())
    if depth > _DEEP:
        for term in chain.from_iterable(reversed(levels)):
            warm(term)


def _check_parameters(term: Term) -> None:
    parameters = term.parameters
    try:
        hash(parameters)
    except TypeError:
        raise InputError(
            f"{type(term).__module__}.{type(term).__qualname__}.parameters is "
            f"{parameters!r:.60}, which is not hashable",
            "Use tuples and frozensets in it.",
        ) from None


def _check_unfolded(root: Term, limits: Limits) -> None:
    """A term that reuses its parts at every level is small in memory, but vast written out."""
    level, nodes = Counter([root]), 0
    while level:
        nodes += level.total()
        below: Counter[Term] = Counter()
        for term, times in level.items():
            for operand in term.scope:
                below[operand] += times
        level = below
    try:
        limits.check("expression", nodes)
    except LimitError as error:
        error.remedy = f"Give the repeated parts variables of their own. {error.remedy}"
        raise


def _least_bits(term: Term) -> int:
    """A lower bound on the term's size, for terms whose bounds could take forever to compute."""
    if type(term) is Sum:
        return 0
    bits = [max(operand.domain.magnitude.bit_length() - 1, 0) for operand in term.scope]
    return bits[0] * term.scope[1].domain.high if type(term) is Power else sum(bits)
