"""Constraints that other plugins register, as JSON models use them."""

import inspect
from typing import Any

import fdexport as fd
from fdexport.plugin import ConstraintKind, Context, suggest
from fdexport_xcsp3 import syntax
from fdexport_xcsp3.document import REMARKS
from fdexport_xcsp3.fields import Fields


def registered_constraint(kind: ConstraintKind, context: Context, fields: Fields) -> Any:
    """``kind.build(list, **other_keys)``."""
    terms = fields.terms()
    keys = [key for key in fields.contents if key != "list" and key not in REMARKS]
    keywords = {key: fields.read(key, _value, fields) for key in keys}
    signature = inspect.signature(kind.build)
    try:
        signature.bind(terms, **keywords)
    except TypeError as error:
        known = list(signature.parameters)[1:]
        for key in keys:
            if key not in known:
                cause = f"{key!r:.60} is not supported in {kind.name}"
                raise fd.InputError(cause, suggest(key, known), fields.entry.where(key)) from None
        raise fd.InputError(f"{kind.name} is {error}", "Add that key.") from None
    with context.registry.blaming(kind):
        return kind.build(terms, **keywords)


def _value(content: Any, fields: Fields) -> Any:
    """JSON's own value, with integers as such and variables in place of their names."""
    if isinstance(content, list):
        return [item for part in content for item in _items(part, fields)]
    items = _items(content, fields)
    cells = fields.names.cells(content)
    return items if cells is not None and cells.ndim else items[0]


def _items(content: Any, fields: Fields) -> list[Any]:
    names = fields.names
    if isinstance(content, list):
        return [_value(content, fields)]
    if syntax.is_integer(content):
        return [syntax.integer(content, names.limits)]
    if content.lstrip("+-").replace(".", "", 1).isdecimal():
        raise fd.InputError(f"{content:.60} is not an integer", "Scale fractions to be whole.")
    if names.cells(content) is not None or type(names.atoms.get(content)) is fd.Variable:
        return fields.as_terms([content])
    return [{"true": True, "false": False}.get(content, content)]
