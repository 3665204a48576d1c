"""Feeds the parsers. Run as a program, it fuzzes them with atheris: ``xcsp3_fuzz.py FOLDER``."""

import sys
import warnings
from pathlib import Path

from xcsp3_forms import FORMS
from xcsp3_tools import instance

import fdexport as fd
from fdexport.plugin import Context, InputFormat, OutputFormat, Source

CONTEXT = Context({"limits.variables": 2000, "limits.encoding": 200_000})
XML_SEEDS = [instance(text, variables, "<minimize> y </minimize>") for text, variables, _ in FORMS]
JSON_SEED = Path(__file__).with_name("version1.json").read_text()
ANSWER_SEEDS = [
    "s OPTIMUM FOUND\nv <instantiation cost='9'> <list> y x[] </list>\n"
    "v <values> 7 2 3 0x1 1 </values> </instantiation>",
    '{"status": "SAT", "objective": 9, "solutions": [{"y": 7, "x[0]": 2}]}',
]
_OUTPUT = CONTEXT.registry.get(OutputFormat, "json")
_EXPORT = _OUTPUT.read(Source("export", JSON_SEED.encode()), CONTEXT)


def outcome(kind, data):
    """What the parser for `kind` gives, or its refusal. Any other exception is a fault."""
    source = Source("fuzzed", data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fd.ExportWarning)
        try:
            if kind == "answer":
                return _OUTPUT.read_answer(source, _EXPORT, CONTEXT)
            reader = CONTEXT.registry.get(InputFormat, kind)
            reader.detect(source)
            return reader.read(source, CONTEXT)
        except (fd.InputError, fd.AnswerError) as error:
            return error


def _any_parser(data):
    opening = data[:2]
    outcome("xml" if opening == b"<i" else "json" if b'"variables"' in data else "answer", data)


if __name__ == "__main__":
    import atheris

    for number, seed in enumerate([*XML_SEEDS, JSON_SEED, *ANSWER_SEEDS]):
        Path(sys.argv[1], f"seed{number}").write_text(seed)
        _any_parser(seed.encode())
    atheris.instrument_all()
    atheris.Setup(sys.argv, _any_parser)
    atheris.Fuzz()
