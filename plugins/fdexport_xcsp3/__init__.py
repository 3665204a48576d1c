"""XCSP3 XML and XCSP3-lite JSON, in and out."""

import re
from functools import partial
from importlib import import_module
from typing import IO

import fdexport as fd
from fdexport.plugin import Answer, Context, InputFormat, OutputFormat, Source, hookimpl

_HELP = {"xml": "XCSP3-core, in XML.", "json": "XCSP3-lite: XCSP3-core in JSON."}
_OPENINGS = {
    "xml": r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?instance\b",
    "json": r'(?s)(?:\s|(?://|#)[^\n]*|/\*.*?\*/)*+\{.*?"variables"\s*:',
}


def _detect(syntax: str, source: Source) -> bool:
    return re.match(_OPENINGS[syntax], source.text) is not None


def _read(syntax: str, source: Source, context: Context) -> fd.Model:
    from fdexport_xcsp3.builder import build

    return build(import_module(f"{__name__}.{syntax}_reader").read, source, context)[0]


@hookimpl
def fdexport_inputs() -> list[InputFormat]:
    return [
        InputFormat(
            name, text, partial(_read, name), suffixes=[f".{name}"], detect=partial(_detect, name)
        )
        for name, text in _HELP.items()
    ]
