import math

import pytest
import sympy

import fraccore as fc


def assert_is(number, model, closed_form):
    """The value, the formula and the sensitivities are those of `closed_form(**params)`."""
    symbols = {name: sympy.Symbol(name) for name in model.params}
    expected = closed_form(**symbols)
    values = {symbols[name]: value for name, value in model.params.items()}
    assert number.value == pytest.approx(float(expected.subs(values)), rel=1e-11)
    others = {symbol: value * (0.9 + 0.03 * i) for i, (symbol, value) in enumerate(values.items())}
    assert float(number.expression.subs(others)) == pytest.approx(float(expected.subs(others)))
    for name, symbol in symbols.items():
        index = (symbol * expected.diff(symbol) / expected).subs(values)
        assert number.sensitivity[name] == pytest.approx(float(index), abs=1e-8)


@pytest.mark.parametrize(
    ("name", "infected", "closed_form"),
    [
        (
            "seir",
            ("E", "I"),
            lambda beta, sigma, gamma, mu, L: beta * sigma / (sigma + mu) / (gamma + mu),
        ),
        ("limited_treatment", ("I",), lambda L, beta, mu, g, r: beta * L / mu / (g + r)),
        ("waterborne", ("I", "W"), lambda mu, b, c, k, g, xi, d: (b + c * xi / (k * d)) / (g + mu)),
        (
            "vaccination",
            ("I",),
            lambda mu, beta, phi, g, theta, s: (
                beta / (mu + g) * (mu + theta + s * phi) / (mu + theta + phi)
            ),
        ),
        ("two_strains", ("I1", "I2"), lambda L, b1, b2, mu, g1, g2: b2 * L / (mu * g2)),
    ],
)
def test_closed_forms(request, name, infected, closed_form):
    model = request.getfixturevalue(name)
    number = fc.reproduction_number(model)
    assert number.infected == infected
    assert_is(number, model, closed_form)


def test_staged_infection_with_a_count_of_cases():
    model = fc.Model(
        {
            "S": "mu - force*S - mu*S",
            "A": "force*S - (k + mu)*A",
            "B": "p*k*A - g*B",
            "C": "force*S",
        },
        {"mu": 0.01, "a": 0.3, "b": 0.1, "k": 0.2, "g": 0.05, "p": 0.7},
        definitions={"force": "a*A + b*B"},
    )
    number = fc.reproduction_number(model)
    assert number.new_infections == {"A": "a*S*A + b*S*B", "B": "0"}
    assert_is(number, model, lambda mu, a, b, k, g, p: (a + b * p * k / g) / (k + mu))


def test_virus_that_is_used_up_by_infecting():
    model = fc.Model(
        {"T": "s - d*T - b*T*V", "I": "b*T*V - a*I", "V": "k*I - c*V - b*T*V"},
        {"s": 1e4, "d": 0.01, "b": 2.4e-8, "a": 1, "k": 3000, "c": 23},
        infected=["I", "V"],
    )
    number = fc.reproduction_number(model)
    assert_is(number, model, lambda s, d, b, a, k, c: k * b * s / (a * (c * d + b * s)))


def test_logistic_host_is_taken_at_its_capacity():
    model = fc.Model(
        {"S": "r*S*(1 - S/K) - b*S*I/(1 + I)", "I": "b*S*I/(1 + I) - g*I"},
        {"r": 1, "K": 100, "b": 0.1, "g": 2},
    )
    assert_is(fc.reproduction_number(model), model, lambda r, K, b, g: b * K / g)


def test_ross_macdonald_without_susceptible_states():
    equations = {"x": "m*a*y*(1 - x) - r*x", "y": "a*x*(1 - y) - g*y"}
    model = fc.Model(equations, {"m": 2, "a": 0.3, "r": 0.01, "g": 0.1})
    number = fc.reproduction_number(model)
    assert_is(number, model, lambda m, a, r, g: sympy.sqrt(m * a**2 / (r * g)))
    assert number.type_number("x") == pytest.approx(180)


def test_type_numbers(seir):
    number = fc.reproduction_number(seir)
    assert [number.type_number(state) for state in "EI"] == pytest.approx([number.value] * 2)
    both_ways = fc.reproduction_number(fc.models.Leptospirosis())
    (direct, from_vector), (to_vector, _) = both_ways.matrix
    assert both_ways.type_number("I_h") == pytest.approx(direct + from_vector * to_vector)
    assert both_ways.type_number("I_v") == math.inf  # humans sustain it alone
    assert both_ways.type_number("I_h", "I_v") == pytest.approx(both_ways.value)
    with pytest.raises(ValueError, match="not among the infected"):
        number.type_number("S")


def test_initial_values_settle_which_disease_free_state(sirs):
    with pytest.raises(ValueError, match="not unique"):
        fc.reproduction_number(fc.models.SIR())
    assert fc.reproduction_number(fc.models.SIR(), [999, 1, 0]).value == pytest.approx(4)
    assert fc.reproduction_number(fc.models.SIR(), [500, 0, 500]).value == pytest.approx(2)
    assert fc.reproduction_number(sirs, [499, 1, 500]).value == pytest.approx(4)  # immunity wanes
    case = fc.Scenario(fc.models.SEIR(), [740, 5, 5, 250], (0, 1), 0.9)
    assert fc.reproduction_number(case).value == pytest.approx(3)


def test_new_infections_can_be_named(waterborne):
    named = {"I": "S*(b*I + c*W/(k + W))", "W": "xi*I"}
    number = fc.reproduction_number(waterborne, new_infections=named)
    direct, indirect = 0.1 / 0.2501, 50 / 0.2501
    assert number.value == pytest.approx(direct / 2 + math.sqrt(direct**2 / 4 + indirect))
    assert float(number.expression.subs(dict(waterborne.params))) == pytest.approx(number.value)


def test_no_transmission_gives_zero():
    assert fc.reproduction_number(fc.models.Dengue(b=0)).value == 0


@pytest.mark.parametrize(
    ("infection", "options", "message"),
    [
        ("S*I - I + 0.1", {}, "no equilibrium was found"),
        ("S*sqrt(I) - I", {}, "no derivative"),
        ("S*I", {}, "do not all die out"),
        ("-I", {}, "no term was recognised"),
        ("S*I*(1 + sin(t)) - I", {}, "contains t"),
        ("S*I - I", {"new_infections": {"I": "-S*I"}}, "negative rate"),
        ("S*I - I", {"new_infections": {"S": "S*I"}}, "not infected"),
        ("S*I - I", {"new_infections": {"I": "__import__('os')"}}, "new_infections"),
        ("S*I - I", {"y0": [-1, 0]}, "negative"),
    ],
)
def test_refusals(infection, options, message):
    model = fc.Model({"S": "1 - S", "I": infection}, infected=["I"])
    with pytest.raises(ValueError, match=message):
        fc.reproduction_number(model, **options)
