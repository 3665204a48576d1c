"""A document as XCSP3's XML."""

import re
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from fdexport_xcsp3.document import Document, Entry

_ATTRIBUTES = ("id", "note", "size", "type", "for", "zeroIgnored")
_BARE = ("domain", "function")
_NOT_PRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def lines(document: Document) -> Iterator[str]:
    """The file, line by line."""
    kind = "COP" if document.objectives else "CSP"
    yield f'<instance format="XCSP3" type="{kind}"{_attributes(document.head)}>'
    yield from _section("variables", document.variables)
    yield from _section("constraints", document.constraints)
    if document.objectives:
        yield from _section("objectives", document.objectives)
    yield "</instance>"


def _section(tag: str, entries: Iterable[Entry]) -> Iterator[str]:
    yield f"  <{tag}>"
    for entry in entries:
        yield from _element(entry, "    ")
    yield f"  </{tag}>"


def _attributes(entry: Entry) -> str:
    pairs = []
    for key, value in entry.fields.items():
        if key in _ATTRIBUTES:
            text = "".join(f"[{length}]" for length in value) if key == "size" else _text(value)
            pairs.append(f' {key}="{escape(_NOT_PRINTABLE.sub(" ", text))}"')
    return "".join(pairs)


def _text(value: Any) -> str:
    if not isinstance(value, list):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if value and isinstance(value[0], list):
        return "".join([f"({','.join(map(str, row))})" for row in value])
    return " ".join(map(str, value))


def _element(entry: Entry, indent: str) -> Iterator[str]:
    opening, closing = f"{indent}<{entry.tag}{_attributes(entry)}>", f"</{entry.tag}>"
    parts = {key: value for key, value in entry.fields.items() if key not in _ATTRIBUTES}
    if len(parts) == 1:
        ((key, value),) = parts.items()
        if key in _BARE or not isinstance(value[0], list):
            yield f"{opening} {_text(value)} {closing}"
            return
    yield opening
    covered = parts.pop("covered", False)
    for key, value in parts.items():
        flag = ' covered="true"' if covered and key == "values" else ""
        several = key == "list" and isinstance(value[0], list)
        for content in value if several else [[value]] if key == "condition" else [value]:
            yield f"{indent}  <{key}{flag}> {_text(content)} </{key}>"
    for member in entry.members:
        yield from _element(member, indent + "  ")
    for arguments, _ in entry.arguments:
        yield f"{indent}  <args> {_text(arguments)} </args>"
    yield indent + closing
