"""Seeded random text: a model or a clear error, and the value that Python gives."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fraccore as fc
from fraccore.equations.model import compiled
from fraccore.equations.printer import to_text

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=200)
WORDS = st.sampled_from(
    [
        *"xkt()+-*/^%,<09. ²",
        "**",
        "==",
        "1e308",
        "exp(",
        "where(",
        "min(",
        "Gamma(",
        "floor(",
        " and ",
        " or ",
        "not ",
        "x(t - ",
        "D(x, ",
        "rain(",
        "sum(",
    ]
)
FORMS = ["{} + {}", "{} - {}", "{}*{}", "-({})*({})", "{}/(2 + ({})**2)", "max({}, sin({}))"]
FORMS += ["({}) % (2.3 + ({})**2)", "floor(0.37 + {}) - ceil({} + 0.41)", "atan({})*erfc({})"]
FORMS += ["({} < 0.33 and not {} > 0.77)", "({} > 0.33 or 0.1 < {} < 0.9)"]
FORMS += ["log1p(({})**2) + Gamma(2 + sin({}))", "rain({})*sign({} + 0.123)"]
TABLES = {"rain": fc.Table([0, 1, 3], [2, 5, 4], outside="hold")}
NAMES = vars(math) | {"x": 0.7, "k": 1.3, "t": 2.5, "Gamma": math.gamma, "sign": np.sign}
NAMES["rain"] = lambda x: np.interp(x, [0, 1, 3], [2, 5, 4])
FORMULAS = st.recursive(
    st.sampled_from(["x", "k", "t", "1", "0.5", "-x", "k**-2", "(x < k)"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=12,
)


@SEEDED
@given(st.text(max_size=20) | st.lists(WORDS, max_size=12).map("".join))
def test_any_text_gives_a_model_or_names_its_equation(text):
    try:
        model = fc.Model({"x": text}, {"k": 2}, tables=TABLES)
    except ValueError as error:
        assert str(error).startswith("in the equation of x")
    else:
        built = compiled(model)
        again = fc.Model({"x": to_text(built.graph, built.outputs[0])}, {"k": 2}, tables=TABLES)
        assert compiled(again).has_delays == built.has_delays
        assert built.has_delays or built.has_derivatives or model(1, [0.5]).shape == (1,)


@SEEDED
@given(FORMULAS)
def test_formulas_and_their_printed_form_agree_with_python(text):
    expected = float(eval(text, dict(NAMES)))
    system = compiled(fc.Model({"x": text}, {"k": 1.3}, tables=TABLES))
    for form in (text, to_text(system.graph, system.outputs[0])):
        model = fc.Model({"x": form}, {"k": 1.3}, tables=TABLES)
        assert model(2.5, [0.7])[0] == pytest.approx(expected, 1e-12)


@SEEDED
@given(
    st.lists(
        st.sampled_from(["x(t - k)", "x(t - 2*k - sin(t)/2)", "D(x, 0.5)", "D(x, k/4)"]),
        min_size=2,
        max_size=2,
    ),
    st.sampled_from(FORMS),
)
def test_the_past_survives_printing(parts, form):
    first = compiled(fc.Model({"x": form.format(*parts)}, {"k": 1.3}, tables=TABLES))
    text = to_text(first.graph, first.outputs[0])
    graph, (node,) = first.extend([text], "the printed form")
    assert to_text(graph, node) == text
