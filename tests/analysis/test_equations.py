"""The analysis of tied orders, delays, tables and the rarer functions, against closed forms."""

import json
import math
import pickle

import numpy as np
import pytest

import fraccore as fc

RATES = {"L": 10, "b": 0.01, "mu": 0.1, "g": 0.2, "tau": 3}
TIED = fc.Model({"S": "L - b**a*S*I - mu*S", "I": "b**a*S*I - g*I"}, RATES, order="a")
LATENT = fc.Model(
    {"S": "L - b*S*I - mu*S", "E": "b*S*I - ripe - mu*E", "I": "ripe - g*I"},
    RATES,
    definitions={"ripe": "b*exp(-mu*tau)*S(t - tau)*I(t - tau)"},
)
IMMUNE = fc.Model(
    {"S": "g*I(t - tau) - b*S*I", "I": "b*S*I - g*I", "R": "g*I - g*I(t - tau)"}, RATES
)


@pytest.mark.parametrize("alpha", [0.6, 0.9])
def test_tied_parameters_follow_the_order(alpha):
    report = fc.analyze(TIED, alpha)
    case = fc.Scenario(TIED, [99, 1], (0, 1), alpha)
    number = fc.reproduction_number(TIED, alpha=alpha)
    for found in (number, report.reproduction_number, fc.reproduction_number(case)):
        assert found.value == pytest.approx(500 * 0.01**alpha)
    assert number.sensitivity["b"] == pytest.approx(alpha)
    assert float(number.expression.subs({**RATES, "a": 1})) == pytest.approx(5)
    endemic = fc.equilibria(TIED, alpha=alpha)[-1]
    assert endemic["S"] == pytest.approx(0.2 / 0.01**alpha)
    assert endemic.is_stable(alpha)
    assert math.isnan(endemic.critical_order)
    assert "endemic, stable" in repr(report)
    with pytest.raises(ValueError, match="call equilibria with that alpha"):
        endemic.stability(1)


@pytest.mark.parametrize("function", [fc.equilibria, fc.reproduction_number])
def test_a_tied_model_needs_the_order(function):
    with pytest.raises(ValueError, match="give alpha"):
        function(TIED)


def test_a_latent_period_keeps_its_survival_factor():
    r0 = 5 * math.exp(-0.3)
    report = fc.analyze(LATENT, 0.9)
    number = pickle.loads(pickle.dumps(report.reproduction_number))
    assert number.value == pytest.approx(r0)
    assert number.sensitivity["tau"] == pytest.approx(-0.3)
    assert fc.reproduction_number(LATENT, new_infections={"I": "ripe"}).value == pytest.approx(r0)
    assert report.equilibria[-1]["S"] == pytest.approx(100 / r0)
    assert report.positivity.invariant is None  # a history can drain E
    assert json.loads(json.dumps(report.to_dict()))["equilibria"][1]["stability"] == "undecided"


def test_stability_is_not_that_without_the_lag():
    model = fc.Model({"y": "y*(1 - y(t - 2))"})  # unstable from a lag of pi/2 on
    rest = fc.equilibria(model)[-1]
    assert rest["y"] == pytest.approx(1)
    assert rest.stability(1) == "undecided"
    assert np.isnan(rest.eigenvalues).all()
    with pytest.raises(ValueError, match="not computed for a model with delays"):
        rest.is_stable(1)
    assert "orthant: invariant" in repr(fc.analyze(model, 1))


def test_positivity_and_bounds_hold_for_every_history():
    report = fc.analyze(fc.Model({"y": "1 - y(t - 2)"}), 1)
    assert (report.positivity.invariant, report.bounds) == (None, ())
    report = fc.analyze(fc.Model({"x": "y(t - 1) - x", "y": "x - y"}), 1)
    assert (report.positivity.invariant, report.bounds) == (True, ())


def test_y0_chooses_no_point_where_a_total_is_under_way():
    with pytest.raises(ValueError, match="depends on the lags and the history"):
        fc.equilibria(IMMUNE, [99, 1, 0])
    report = fc.analyze(IMMUNE, 1, [99, 1, 0])
    assert report.reproduction_number.value == pytest.approx(5)
    assert [(b.states, b.conserved) for b in report.bounds] == [(("S", "I", "R"), True)]
    assert "given without y0" in report.notes[0]


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (
            {"S": "L - b*S*I - mu*S", "I": "b*S*I - 0.5*b*S(t - tau)*I(t - tau) - mu*I"},
            "I has a delayed loss",
        ),
        (
            {"S": "S(t - 1) - S - b*S*I", "I": "b*S*I - g*I"},
            "the uninfected move with a delay",
        ),
        ({"S": "L - b*S*I - mu*S", "I": "b*S*I(t - 2 - sin(t)) - g*I"}, "contains t"),
    ],
)
def test_an_r0_that_depends_on_the_lag_is_refused(equations, message):
    with pytest.raises(ValueError, match=message):
        fc.reproduction_number(fc.Model(equations, RATES, infected=["I"]), [99, 1])


def test_tables_and_derivatives():
    tables = {"u": fc.Table([0, 1, 2], [1, 3, 2])}
    report = fc.analyze(fc.Model({"y": "u(t) - y"}, tables=tables), 0.9)
    assert (report.equilibria, report.positivity.invariant) == (None, True)
    assert report.bounds[0].limit == 3
    assert fc.equilibria(fc.Model({"y": "u(0.5) - y"}, tables=tables))[0]["y"] == pytest.approx(2)
    for equation, name in [("u(y) - y", "a table of a state"), ("-D(y, 0.5)", r"D\(y, 0.5\)")]:
        with pytest.raises(ValueError, match=name):
            fc.analyze(fc.Model({"y": equation}, tables=tables), 0.9)


@pytest.mark.parametrize(
    ("incidence", "slope"),
    [
        *((f"{name}(I)", 1) for name in ("sinh", "asin", "atan", "expm1", "log1p")),
        *((f"I*{name}(I)", 1) for name in ("cosh", "erfc", "heaviside", "sign", "ceil")),
        ("I*acos(I)", math.pi / 2),
        ("I*log10(100 + I)", 2),
        ("I*Gamma(3 + I)", 2),
        ("I*floor(2.5 + I)", 2),
        ("I*floor(tau/2)", 1),
        ("I % 7", 1),
    ],
)
def test_functions_in_the_incidence(incidence, slope):
    new = f"b*S*({incidence})"
    model = fc.Model({"S": f"L - {new} - mu*S", "I": f"{new} - g*I"}, RATES, infected=["I"])
    number = fc.reproduction_number(model)
    assert number.value == pytest.approx(5 * slope)
    if number.expression is not None:
        assert float(number.expression.subs(RATES)) == pytest.approx(5 * slope)


def test_an_equilibrium_on_a_jump_is_not_called_stable():
    with pytest.warns(fc.AccuracyWarning, match="switch"):
        found = fc.equilibria(fc.Model({"y": "sign(y) - y"}))
    assert [(round(e["y"], 9), e.stability(1)) for e in found] == [(0, "undecided"), (1, "stable")]


def test_resets_are_not_left_out_in_silence():
    case = fc.Scenario(fc.Model({"y": "1 - y"}), 1, (0, 9), 1)
    vars(case)["options"] = {"events": [fc.Event.at([1], reset={"y": -5})]}
    report = fc.analyze(case)
    assert "resets are left out" in report.notes[0]
    assert (report.positivity.invariant, report.bounds) == (None, ())
    with pytest.warns(fc.AccuracyWarning, match="resets are left out"):
        fc.equilibria(case)
