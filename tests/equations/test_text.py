"""What equation text means, and what is refused."""

import math

import numpy as np
import pytest

import fraccore as fc

X, K, T = 0.7, 1.3, 2.5


def value(text, x=X):
    return fc.Model({"x": text}, {"k": K})(T, [x])[0]


@pytest.mark.parametrize("name", ["exp", "log", "sqrt", "sin", "cos", "tan", "tanh", "erf"])
@pytest.mark.parametrize(("argument", "number"), [("x", X), ("k", K), ("t", T), ("0.3", 0.3)])
def test_functions_of_states_parameters_time_and_numbers(name, argument, number):
    assert value(f"{name}({argument})") == pytest.approx(getattr(math, name)(number), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x + k*t", X + K * T),
        ("x - k - t", X - K - T),
        ("x/k/t", X / K / T),
        ("x/k*t", X / K * T),
        ("-x**2", -(X**2)),
        ("-x^2 + 1", 1 - X**2),
        ("k*x^2", K * X**2),
        ("t^k^x", T ** (K**X)),
        ("t**-x*k", T**-X * K),
        ("(-x)**3 + x**-2 + x**0", -(X**3) + X**-2 + 1),
        ("x**65", X**65),
        ("x - -k + +t", X + K + T),
        ("1e-1 + .5 + 2. + 1E1 + 1/2", 13.1),
        ("pi*x", math.pi * X),
        ("abs(-x) + min(t, x, k) + max(x, t, k)", 2 * X + T),
        ("x + 1 > k", 1),
        ("x < k < t", 1),
        ("x < t < k", 0),
        ("where(t > 2, x, k) + where(t > 3, x, k)", X + K),
        ("where(x > 1, log(x - 1), 4)", 4),
        ("x\n\t+ k", X + K),
    ],
)
def test_operators_and_precedence(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("symbol", "truth"),
    [("<", "100"), ("<=", "110"), (">", "001"), (">=", "011"), ("==", "010"), ("!=", "101")],
)
def test_comparisons_below_at_and_above(symbol, truth):
    assert [value(f"x {symbol} 1", x) for x in (0, 1, 2)] == list(map(int, truth))


@pytest.mark.parametrize("text", ["min(log(x), 1)", "min(1, log(x))", "max(1, sqrt(x))", "x**0.3"])
def test_an_undefined_value_is_not_hidden(text):
    assert np.isnan(value(text, -1))


@pytest.mark.parametrize("name", ["lambda", "I", "E", "S", "N", "gamma", "β", "pi", "exp", "self"])
def test_any_identifier_is_a_name(name):
    assert fc.Model({name: f"-2*{name}"})(0, [3]) == [-6]
    assert fc.Model({"y": f"{name}*y"}, {name: 2}).with_params(**{name: 5})(0, [3]) == [15]


def test_micro_sign_and_mu_are_one_name():
    assert fc.Model({"y": "\u00b5*y"}, {"\u03bc": 2})(0, [3]) == [6]


def test_a_superscript_is_not_read_as_part_of_a_name():
    with pytest.raises(ValueError, match=r"x\*\*2"):
        fc.Model({"x": "-x²", "x2": "x"})


def test_definitions_in_any_order_keep_their_brackets():
    model = fc.Model({"a": "share", "b": "-N"}, definitions={"share": "a/N", "N": "a + b"})
    assert model(0, [1, 3]).tolist() == [0.25, -4]


def test_a_misspelt_name_gets_its_equation_and_the_nearest_name():
    with pytest.raises(ValueError, match=r"equation of I.*'gama'.*Did you mean 'gamma'"):
        fc.Model({"I": "-gama*I"}, {"gamma": 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("2x", r"write \* to multiply"),
        ("np.exp(x)", "without a module"),
        ("(x", r"expected '\)'"),
        ("x if t else k", "where"),
        ("exp(x, k)", "takes 1"),
        ("min(x)", "two or more"),
        ("x/0", "divides by zero"),
        ("sqrt(-1)", "no real value"),
        ("1e999", "too large"),
        ("9**9**9**9", "too large"),
        pytest.param("(" * 5000 + "x" + ")" * 5000, "nested", id="brackets"),
        pytest.param("x**" * 5000 + "x", "nested", id="powers"),
        pytest.param("x*" * 5000 + "x", "nested", id="products"),
        pytest.param("x+" * 50_000 + "x", "limit", id="length"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        value(text)


def test_definitions_can_neither_circle_nor_explode():
    with pytest.raises(ValueError, match="circle"):
        fc.Model({"y": "a"}, definitions={"a": "b", "b": "a"})
    doubling = {"d0": "y"} | {f"d{i + 1}": f"d{i} + d{i}" for i in range(60)}
    with pytest.raises(ValueError, match="written out"):
        fc.Model({"y": "d60"}, definitions=doubling)


@pytest.mark.parametrize(
    "text", ["open('made', 'w')", "__import__('os').mkdir('made')", "x.real", "eval(x)", "[x][0]"]
)
def test_text_runs_no_code(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=r"not allowed|not a function"):
        value(text)
    assert not list(tmp_path.iterdir())


def test_a_models_names_hide_the_newer_functions():
    names = {"D": 2, "Gamma": 3, "gamma": 5, "sign": 7, "floor": 11, "not": 13, "and": 1, "exp": 17}
    model = fc.Model({"y": " * ".join(names) + " * exp(0)"}, names)
    assert model(0, [0]) == 2 * 3 * 5 * 7 * 11 * 13 * 17
    with pytest.raises(ValueError, match="a parameter of the model"):
        fc.Model({"y": "gamma(3)"}, {"gamma": 1})
    assert fc.Model({"y": "gamma(4) + ln(1) + -7 % 3"})(0, [0]) == 8
