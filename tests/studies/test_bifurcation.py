import numpy as np
import pytest

import fraccore as fc

VACCINATION = fc.Model(
    {
        "I": "beta*(N - I - (1 - sg)*V)*I/N - (mu + c)*I",
        "V": "phi*(N - I - V) - sg*beta*V*I/N - (mu + th)*V",
    },
    {"N": 1000, "mu": 0.01, "beta": 4, "phi": 0.3, "c": 1, "th": 0.01, "sg": 0.15},
    infected="I",
)
BRUSSELATOR = fc.Model({"x": "1 - (b + 1)*x + x*x*y", "y": "b*x - x*x*y"}, {"b": 1})


def points(diagram):
    return [(p.kind, pytest.approx(p.value, abs=1e-7), p.direction) for p in diagram.points]


@pytest.mark.parametrize(("span", "alpha"), [((1, 6), 0.9), ((0, 100), 1), ((1, 6), [0.7, 0.9])])
def test_a_backward_bifurcation(span, alpha):
    diagram = fc.bifurcation(VACCINATION, "beta", span, alpha)
    assert points(diagram) == [
        ("fold", 3.1973536, None),
        ("transcritical", 4.972307692, "backward"),
    ]
    free, endemic = diagram.branches
    assert (free.stable == (free.values < 4.9723)).all() and not free["I"].any()
    away = abs(endemic["I"] - diagram.points[0].y[0]) > 1e-6
    assert (endemic.stable == (endemic["I"] > diagram.points[0].y[0]))[away].all()


@pytest.mark.parametrize("alpha", [0.5, 0.9, 1, 1.3])
def test_the_hopf_point_moves_with_the_order(alpha):
    diagram = fc.bifurcation(BRUSSELATOR, "b", (0.5, 6), alpha)
    assert points(diagram) == [("hopf", 2 + 2 * np.cos(alpha * np.pi / 2), None)]


@pytest.mark.parametrize(
    ("alpha", "derivative"), [([0.8, 0.95], "caputo"), (0.9, "atangana-baleanu")]
)
def test_other_hopf_points_are_where_stability_changes(alpha, derivative):
    (hopf,) = fc.bifurcation(BRUSSELATOR, "b", (1, 3.5), alpha, derivative=derivative).points
    for shift in (-1e-6, 1e-6):
        jacobian = [[hopf.value + shift - 1, 1], [-hopf.value - shift, -1]]
        assert fc.is_stable(jacobian, alpha, derivative=derivative) == (shift < 0)


@pytest.mark.parametrize(
    ("parameter", "span", "value"), [("beta", (0, 1), 0.2), ("gamma", (0.01, 2), 0.5)]
)
def test_a_forward_bifurcation_with_a_conserved_total(parameter, span, value):
    model = fc.Model(
        {"S": "0.05*R - beta*S*I/1e6", "I": "beta*S*I/1e6 - gamma*I", "R": "gamma*I - 0.05*R"},
        {"beta": 1, "gamma": 0.1},
    )
    diagram = fc.bifurcation(model, parameter, span, 0.8, [5e5 - 1, 1, 0])
    assert points(diagram) == [("transcritical", value, "forward")]
    assert len(diagram.branches) == 2 and diagram.branches[1].stable.all()
    assert diagram.branches[1].y.sum(axis=0) == pytest.approx(5e5)


def test_without_births_only_the_healthy_state_remains():
    diagram = fc.bifurcation(fc.models.SIR(), "beta", (0.01, 1), 1, [999, 1, 0])
    assert [(p.kind, pytest.approx(p.value, abs=1e-7)) for p in diagram.points] == [
        ("transcritical", 0.1)
    ]


def test_hysteresis_a_closed_branch_and_a_crossing():
    cubic = fc.bifurcation(fc.Model({"x": "p + 3*(x - 3) - (x - 3)**3"}, {"p": 0}), "p", (-5, 5), 1)
    assert points(cubic) == [("fold", -2, None), ("fold", 2, None)] and len(cubic.branches) == 1
    circle = fc.bifurcation(fc.Model({"x": "1 - (x - 2)**2 - p*p"}, {"p": 0}), "p", (-2, 2), 1)
    assert points(circle) == [("fold", -1, None), ("fold", 1, None)] and len(circle.branches) == 1
    cross = fc.bifurcation(fc.Model({"x": "(x - 1)*(p - x)"}, {"p": 0}), "p", (0.2, 2), 1)
    assert points(cross) == [("transcritical", 1, None)] and len(cross.branches) == 2


def test_a_predator_invades_and_then_oscillates():
    model = fc.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(1 + x) - y/2"}, {"K": 1})
    assert points(fc.bifurcation(model, "K", (0.2, 5), 1)) == [
        ("transcritical", 1, "forward"),
        ("hopf", 3, None),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((BRUSSELATOR, "c", (0, 1), 1), "not a parameter"),
        ((BRUSSELATOR, "b", (1, 0), 1), "span"),
        ((BRUSSELATOR, "b", (0, 1)), "give alpha"),
        ((fc.Model({"y": "p - y(t - 1)"}, {"p": 1}), "p", (0, 1), 1), "delays"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        fc.bifurcation(*arguments)


def test_a_range_from_zero_adds_no_stray_branch():
    assert len(fc.bifurcation(fc.scenario("leptospirosis-hpm"), "b_1", (0, 2)).branches) == 2


MASS_ACTION = fc.Model(
    {"S": "1e3 - b*S*I - m*S", "I": "b*S*I - (0.1 + m)*I"}, {"b": 1e-8, "m": 1e-4}
)
PREDATOR = fc.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(1 + x) - y/2"}, {"K": 2})
SIS = fc.Model({"S": "I/10 - b*S*I", "I": "b*S*I - I/10"}, {"b": 1})
ROOT = fc.Model({"S": "1 - S - b*S*sqrt(I)", "I": "b*S*sqrt(I) - I"}, {"b": 1}, infected="I")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((MASS_ACTION, "b", (0, 1), 1), [("transcritical", 1.001e-8, "forward")]),
        ((MASS_ACTION, "m", (0, 1), 1), [("transcritical", (1.004**0.5 - 1) / 20, "forward")]),
        ((PREDATOR, "K", (0.1, 1e5), 1), [("transcritical", 1, "forward"), ("hopf", 3, None)]),
        ((BRUSSELATOR, "b", (0, 1000), 1), [("hopf", 2, None)]),
        ((SIS, "b", (0, 1), 1, [1e10 - 1, 1]), [("transcritical", 1e-11, "forward")]),
        ((ROOT, "b", (0, 1), 1), []),
    ],
)
def test_ranges_of_many_decades(arguments, expected):
    diagram = fc.bifurcation(*arguments)
    found = diagram.points
    assert len(diagram.branches) <= 3
    assert [(p.kind, pytest.approx(p.value, 1e-7, 0), p.direction) for p in found] == expected


def test_a_fold_at_a_kink():
    model = fc.Model({"S": "1 - S/10 - b*S*I", "I": "b*S*I - I/5 - min(0.8*I, 0.4)"}, {"b": 1})
    with pytest.warns(fc.AccuracyWarning, match="switch"):
        found = fc.bifurcation(model, "b", (0, 0.3), 1).points
    assert [p.kind for p in found if abs(p.value - 0.2) < 1e-3] in ([], ["fold"])
    assert [p.value for p in found if p.kind == "transcritical"] == [pytest.approx(0.1)]
