"""Every row of the table of functions, against SymPy and mpmath."""

import numpy as np
import pytest
import sympy

import fraccore as fc
from fraccore._core.rhs import functions as native
from fraccore._core.rhs.tape import OPCODES, Tape
from fraccore.analysis.ranges import _apply
from fraccore.equations.functions import FUNCTIONS
from fraccore.equations.graph import Graph

X, Y, Z = sympy.symbols("x y z")
OPERATORS = {"pow": "**", "lt": "<", "le": "<=", "eq": "==", "ne": "!="}
WRITTEN = [name for name in FUNCTIONS if name != "blend"]  # sliding solutions test that one
POINTS = [(0.3, 0.7, -1.1), (0.9, 0.4, 2.0)]


def model_of(name):
    arguments = ", ".join("xyz"[: FUNCTIONS[name].arity])
    text = f"x {OPERATORS[name]} y" if name in OPERATORS else f"{name}({arguments})"
    return fc.Model({"x": text, "y": "y", "z": "1"})


def test_both_halves_of_the_table_have_the_same_rows():
    arities = {name: arity for name, (_, arity) in native.ROWS.items()}
    assert arities == {name: row.arity for name, row in FUNCTIONS.items()}


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("name", WRITTEN)
def test_value_derivative_and_sympy(name, point):
    model = model_of(name)
    expression = model.equations["x"]

    def exact(values):
        return expression.subs(dict(zip((X, Y, Z), values, strict=True))).evalf(40)

    centre, h = sympy.Matrix([sympy.Rational(str(x)) for x in point]), sympy.Rational(1, 10**12)
    slopes = [
        (exact(centre + h * unit) - exact(centre - h * unit)) / (2 * h)
        for unit in map(sympy.eye(3).col, range(3))
    ]
    assert model(0, point)[0] == pytest.approx(float(exact(centre)), rel=1e-14)
    assert model.jacobian(point)[0] == pytest.approx(np.array(slopes, float), rel=1e-12)
    assert fc.Model(model.equations)(0, point) == pytest.approx(model(0, point), rel=1e-14)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_enclosures_hold_every_value(name):
    rng, arity = np.random.default_rng(0), FUNCTIONS[name].arity
    for _ in range(300):
        boxes = np.sort(rng.normal(size=(arity, 2)) * rng.choice([0.3, 5]), axis=1)
        boxes = np.round(boxes) if rng.random() < 0.3 else boxes
        low, high = native.enclose(name, *boxes)
        for point in rng.uniform(*boxes.T, (20, arity)):
            value = native.evaluate(name, *point)
            assert not np.isfinite(value) or low <= value <= high, (boxes, point)


@pytest.mark.parametrize("name", WRITTEN)
def test_series_agree_with_the_adaptive_method_or_are_refused(name):
    model, start = model_of(name), POINTS[0]
    if not FUNCTIONS[name].smooth or name == "Gamma":
        with pytest.raises(ValueError, match="needs a power series"):
            fc.series(model, start, 1)
        return
    expected = fc.solve(model, (0, 0.03), start, 1, rtol=1e-13, atol=1e-15)(0.03)
    transform = fc.solve(model, (0, 0.03), start, 1, method="msgdtm", h=0.03, terms=18)
    np.testing.assert_allclose(transform(0.03), expected, rtol=1e-11)
    np.testing.assert_allclose(fc.series(model, start, 1, 18)(0.03, rtol=None), expected, 1e-11)


def test_an_unknown_function_raises_everywhere():
    graph = Graph()
    for call in (
        lambda: graph.apply("sinc", graph.time()),
        lambda: native.evaluate("sinc", 1),
        lambda: native.enclose("sinc", (0, 1)),
        lambda: _apply("sinc", [(0, 1)]),
    ):
        with pytest.raises(KeyError, match="sinc"):
            call()
    with pytest.raises(ValueError, match="unknown opcode"):
        Tape(1, 1, 0, 3, {}, [], [[len(OPCODES), 1, 0, 0, 0, 0, 0]])
