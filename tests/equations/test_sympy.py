"""SymPy as input, as output, and as an independent check of Jacobians."""

import pickle

import pytest
import sympy as sp

import fraccore as fc

x, y, k, t = sp.symbols("x y k t", real=True)
POINT = {x: 0.7, y: 1.9, k: 1.3, t: 2.5}
EXPRESSIONS = [
    *(f(k * x / y) for f in (sp.exp, sp.log, sp.sqrt, sp.sin, sp.cos, sp.tan, sp.tanh, sp.erf)),
    sp.sinh(x * sp.sin(y)),
    sp.cosh(x**y),
    sp.Abs(x - y) * t,
    x**y - (x + y) ** -3 + (-x) ** 5 + 2**x,
    k * x * y - x / (k + y) / t + sp.Rational(2, 3) * y - sp.pi * x + sp.E,
    sp.Min(x, y) * sp.Max(x, y**2, k),
    sp.Piecewise((x, t < 1), (x * y, (t >= 2) & (x < y)), (y, True)),
    sp.Piecewise((x, (t < 1) | (x > y)), (y**2, True)),
    sp.Heaviside(t - 2) * x + sp.Heaviside(t - 3) * y,
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=str)
def test_values_jacobians_and_the_way_back(expression):
    model = fc.Model({x: expression, y: x}, {k: 1.3})
    exact = pytest.approx(float(expression.subs(POINT)), rel=1e-13)
    slopes = [float(expression.diff(state).subs(POINT)) for state in (x, y)]
    for each in (model, pickle.loads(pickle.dumps(model))):
        assert each(2.5, [0.7, 1.9])[0] == exact
        jacobian = each.jacobian([0.7, 1.9], t=2.5).ravel()
        assert jacobian == pytest.approx([*slopes, 1, 0], rel=1e-13)
        assert float(each.equations["x"].subs({s.name: v for s, v in POINT.items()})) == exact


def test_sinh_keeps_its_digits_near_zero():
    assert fc.Model({x: sp.sinh(x)})(0, [1e-12])[0] == pytest.approx(1e-12, rel=1e-14, abs=0)


def test_functions_of_time_are_states():
    state = sp.Function("S")(t)
    assert fc.Model({state: -t * state})(2, [3]) == [-6]


@pytest.mark.parametrize("name", ["E", "pi"])
def test_a_constant_is_not_taken_for_the_name_that_it_hides(name):
    with pytest.raises(ValueError, match=f"SymPy's constant {name}"):
        fc.Model({"x": sp.sympify(f"{name}*x")}, {name: 2})
    constant = getattr(sp, name)
    both = fc.Model({"x": sp.Symbol(name) + constant}, {name: 2})
    assert both(0, [0])[0] == pytest.approx(2 + float(constant))


@pytest.mark.parametrize("expression", [sp.I * x, sp.zeta(x), x + sp.oo, sp.Piecewise((1, x > 0))])
def test_what_cannot_be_computed_is_refused(expression):
    with pytest.raises(ValueError, match="equation of x"):
        fc.Model({x: expression})
