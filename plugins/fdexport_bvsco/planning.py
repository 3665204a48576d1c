"""Decisions that need a look at the whole model: how wide is too wide, and what the user forces."""

import re
from collections import Counter
from collections.abc import Iterable

import fdexport as fd
from fdexport import nodes as n
from fdexport.plugin import Context, suggest

_ALWAYS_NARROW = 128
_NEVER_NARROW = 20_000
_VIEWS = ("value", "order", "bits")


def widest_domain(constraints: Iterable[fd.Constraint], context: Context) -> int:
    """The largest domain that gets a literal per value or bound; larger ones get bits.

    A comparison over order literals costs a clause per value, so the widest variables give way
    until the comparisons fit ``bvsco.order_clauses``.
    """
    load: Counter[int] = Counter()
    for constraint in constraints:
        uses = len(constraint.scope) // 2 if type(constraint) is n.NoOverlap else 1
        for variable in constraint.variables:
            size = variable.domain.size
            if size > _ALWAYS_NARROW:
                load[size] += uses * size
    left = context.option("bvsco.order_clauses")
    for size, clauses in sorted(load.items()):
        left -= clauses
        if left < 0:
            return min(size - 1, _NEVER_NARROW)
    return _NEVER_NARROW


def forced_views(variables: list[fd.Variable], context: Context) -> dict[str, str]:
    """The view that options force on variables, by name."""
    default = context.option("bvsco.integers")
    views = {} if default == "auto" else {variable.name: default for variable in variables}
    for view in _VIEWS:
        views |= dict.fromkeys(
            matching(f"bvsco.{view}", (v.name for v in variables), context), view
        )
    return views


def matching(option: str, names: Iterable[str], context: Context) -> set[str]:
    """The names that an option's patterns match. An array's name stands for all its cells."""
    patterns = [part.strip() for part in context.option(option).split(",") if part.strip()]
    known = set(names) if patterns else set()
    found: set[str] = set()
    for pattern in patterns:
        wild = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
        matched = set(filter(re.compile(rf"{wild}(\[.*)?", re.DOTALL).fullmatch, known))
        if not matched:
            raise fd.InputError(
                f"nothing is called '{pattern}' in {option}", suggest(pattern, known)
            )
        found |= matched
    return found
