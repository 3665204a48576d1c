"""A document as XCSP3-lite JSON, one entry a line."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from fdexport_xcsp3.document import Document, Entry


def lines(document: Document) -> Iterator[str]:
    """The file, line by line."""
    yield json.dumps({"format": "XCSP3-lite", "version": 1, **document.head.fields})[:-1] + ","
    yield from _section("variables", map(_variable, document.variables), ",")
    objectives = [{"objective": entry.tag, **entry.fields} for entry in document.objectives]
    yield from _section(
        "constraints", map(_constraint, document.constraints), "," * len(objectives)
    )
    if objectives:
        yield from _section("objectives", objectives, "")
    yield "}"


def _section(key: str, items: Iterable[Any], ending: str) -> Iterator[str]:
    line, comma = f' "{key}": [', ""
    for item in items:
        yield line + comma
        line, comma = f"  {json.dumps(item)}", ","
    yield f"{line}]{ending}"


def _variable(entry: Entry) -> dict[str, Any]:
    if entry.members:
        return {**entry.fields, "domain": [member.fields for member in entry.members]}
    return entry.fields


def _constraint(entry: Entry) -> dict[str, Any]:
    value = {"constraint": entry.tag, **entry.fields}
    if entry.tag == "block":
        value["constraints"] = list(map(_constraint, entry.members))
    elif entry.tag == "group":
        value[entry.members[0].tag] = entry.members[0].fields
        value["args"] = [arguments for arguments, _ in entry.arguments]
    return value
