"""Seeded random text: a model or a clear error, and the value that Python gives."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fraccore as fc
from fraccore.equations.model import compiled
from fraccore.equations.printer import to_text

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=200)
WORDS = st.sampled_from([*"xkt()+-*/^,<09. ²", "**", "==", "1e308", "exp(", "where(", "min("])
FORMS = ["{} + {}", "{} - {}", "{}*{}", "-({})*({})", "{}/(2 + ({})**2)", "max({}, sin({}))"]
FORMULAS = st.recursive(
    st.sampled_from(["x", "k", "t", "1", "0.5", "-x", "k**-2", "(x < k)"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=12,
)


@SEEDED
@given(st.text(max_size=20) | st.lists(WORDS, max_size=12).map("".join))
def test_any_text_gives_a_model_or_names_its_equation(text):
    try:
        model = fc.Model({"x": text}, {"k": 2})
    except ValueError as error:
        assert str(error).startswith("in the equation of x")
    else:
        assert model(1, [0.5]).shape == (1,)


@SEEDED
@given(FORMULAS)
def test_formulas_and_their_printed_form_agree_with_python(text):
    expected = float(eval(text, {"x": 0.7, "k": 1.3, "t": 2.5, "sin": math.sin}))
    system = compiled(fc.Model({"x": text}, {"k": 1.3}))
    for form in (text, to_text(system.graph, system.outputs[0])):
        assert fc.Model({"x": form}, {"k": 1.3})(2.5, [0.7])[0] == pytest.approx(expected, 1e-12)
