"""Whatever a file holds, the parsers give a result or one of our own errors."""

import json
import re

from hypothesis import given, settings
from hypothesis import strategies as st
from xcsp3_fuzz import ANSWER_SEEDS, JSON_SEED, XML_SEEDS, outcome
from xcsp3_tools import instance

import fdexport as fd
from fdexport.plugin import Answer
from fdexport_xcsp3.document import CONSTRAINT_FIELDS
from fdexport_xcsp3.operators import OPERATORS

WORDS = ["", " ", "x", "y", "x[]", "x[0]", "x[2..1]", "x[", "s", "red", "*", "%0", "%...", "%9"]
WORDS += ["0", "1", "-1", "3.5", "1..2", "0x0", "1x3", "9" * 30, "٣", "(", ")", ",", "{1}", "()"]
WORDS += ["(le,1)", "(in,y)", "(0,1)", "(y)(y)", "le", "in", "true", "set", "div(y,0)", "\ud800"]
KEYS = sorted({key for keys in CONSTRAINT_FIELDS.values() for key in keys} | {"id", "sum"})
DECLARED = [
    {"id": "x", "size": [3], "domain": "0..2"},
    {"id": "y", "domain": [0, 1]},
    {"id": "s", "type": "symbolic", "domain": "red blue"},
]

words = st.sampled_from(WORDS)
values = st.recursive(
    words | st.integers(-1, 3) | st.sampled_from([None, True, 0.5, 1e300, {}]),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=6,
)
expressions = st.recursive(
    words,
    lambda inner: st.builds(
        lambda name, operands: f"{name}({','.join(operands)})",
        st.sampled_from([*OPERATORS, "set"]),
        st.lists(inner, max_size=3),
    ),
    max_leaves=6,
)


@st.composite
def mutated(draw, seeds):
    pieces = re.findall(r"\w+|\W", draw(st.sampled_from(seeds)))
    for _ in range(draw(st.integers(1, 3))):
        at = len(pieces) - 1 - draw(st.integers(0, len(pieces) - 1))
        pieces[at] = draw(words | st.sampled_from(pieces))
    return "".join(pieces).encode(errors="replace")


@st.composite
def constraints(draw):
    tag = draw(st.sampled_from(sorted(CONSTRAINT_FIELDS)))
    keys = draw(st.sets(st.sampled_from(CONSTRAINT_FIELDS[tag] or KEYS), min_size=1))
    return {"constraint": tag, **{key: draw(values) for key in sorted(keys)}}


@settings(max_examples=300)
@given(expressions)
def test_expressions(text):
    data = instance(f"<intension>{text}</intension>").encode(errors="replace")
    assert isinstance(outcome("xml", data), fd.Model | fd.InputError)


@settings(max_examples=300)
@given(mutated(XML_SEEDS) | st.binary(max_size=20))
def test_xml(data):
    assert isinstance(outcome("xml", data), fd.Model | fd.InputError)


@settings(max_examples=200)
@given(mutated([JSON_SEED]) | st.binary(max_size=20))
def test_json_text(data):
    assert isinstance(outcome("json", data), fd.Model | fd.InputError)


@settings(max_examples=400)
@given(constraints())
def test_json_fields(constraint):
    data = json.dumps({"variables": DECLARED, "constraints": [constraint]}).encode()
    assert isinstance(outcome("json", data), fd.Model | fd.InputError)


@settings(max_examples=200)
@given(mutated(ANSWER_SEEDS))
def test_answers(data):
    assert isinstance(outcome("answer", data), Answer | fd.InputError | fd.AnswerError)
