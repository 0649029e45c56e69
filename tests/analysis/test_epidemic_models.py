"""R0 of published and textbook models. The values are from separate SymPy and mpmath code."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import fraccore as fc

STORED = Path(__file__).parents[1] / "fixtures" / "epidemic-models.json"
CASES = {case["name"]: case for case in json.loads(STORED.read_text())}


def load(name):
    case = CASES[name]
    return fc.Model(case["equations"], case["params"], definitions=case["definitions"]), case["y0"]


@pytest.mark.parametrize("name", CASES)
def test_stored_values_with_the_infected_inferred(name):
    number = fc.reproduction_number(*load(name))
    assert number.value == pytest.approx(CASES[name]["R0"], rel=1e-7)
    assert set(number.infected) <= set(CASES[name]["infected"])


@pytest.mark.parametrize(
    ("shedding", "params"),
    [
        ("xi*I", {"xi": 0.01}),
        ("xi*I", {"xi": 0.25}),  # as fast as recovery
        ("p*g*I", {"p": 0.5}),
        ("0.01*I", {}),
        ("100*I", {}),
    ],
)
def test_pathogens_and_counts_are_not_hosts(shedding, params):
    equations = {"S": "-b*S*W", "I": "b*S*W - g*I", "R": "g*I", "W": f"{shedding} - W"}
    model = fc.Model(equations | {"C": "b*S*W"}, {"b": 0.002, "g": 0.25} | params)
    number = fc.reproduction_number(model, [990, 10, 0, 5000, 10])
    assert number.disease_free[:4] == pytest.approx([1000, 0, 0, 0])


def test_vectors_return_to_their_own_population():
    model = fc.Model(
        {"S": "-a*S*V", "I": "a*S*V - g*I", "M": "c*V - b*M*I", "V": "b*M*I - c*V"},
        {"a": 0.001, "b": 0.002, "g": 0.1, "c": 0.2},
    )
    assert fc.reproduction_number(model, [90, 10, 700, 300]).disease_free == pytest.approx(
        [100, 0, 1000, 0]
    )


@pytest.mark.parametrize("gain", ["0.2*I", "n*d*I"])
def test_asks_where_a_state_may_be_hosts_or_a_pathogen(gain):
    equations = {"S": "-0.001*S*X", "I": "0.001*S*X - d*I", "X": f"{gain} - 0.1*X"}
    model = fc.Model(equations, {"d": 0.5, "n": 0.4})
    with pytest.raises(ValueError, match="whether X holds cases"):
        fc.reproduction_number(model, [999, 1, 50])
    assert fc.reproduction_number(model, [999, 1, 0]).value == pytest.approx(4)


@pytest.mark.parametrize("infected", [None, ["I"], ["I", "Q"]])
def test_the_quarantined_are_cases(infected):
    number = fc.reproduction_number(*load("siqr_mid_outbreak"), infected=infected)
    assert number.value == pytest.approx(3)


def test_the_immune_who_age_are_no_cases():
    equations = {"S": "-b*S*I - a*S", "I": "b*S*I - g*I", "R": "g*I - a*R"}
    model = fc.Model(equations | {"S2": "a*S", "R2": "a*R"}, {"b": 0.001, "g": 0.1, "a": 0.01})
    assert fc.reproduction_number(model, [499, 1, 500, 0, 0]).initial_value == pytest.approx(5)


def test_a_stage_that_may_be_quarantine_or_immunity_leaves_the_start_open():
    equations = {"S": "w*R - 3*S*I", "I": "3*S*I - I", "X": "I - k*X", "R": "k*X - w*R"}
    model, y0 = fc.Model(equations, {"k": 0.2, "w": 0.1}), [0.4, 0.1, 0.5, 0]
    number = fc.reproduction_number(model, y0)
    assert (number.value, number.initial_value) == pytest.approx((3, math.nan), nan_ok=True)
    assert "whether X holds cases" in number.note
    assert fc.reproduction_number(model, y0, infected=["I", "X"]).initial_value == pytest.approx(3)


def test_both_numbers_where_vaccination_moves_the_susceptibles():
    model, y0 = load("svir_leaky_closed")
    report = fc.analyze(model, 0.9, y0)
    number = pickle.loads(pickle.dumps(report.reproduction_number))
    assert (number.value, number.initial_value) == pytest.approx((0.3, 3))
    assert "0.3 at rest, but 3 at the start" in str(report)
    assert "S moves from 1000 to 0" in number.note
    assert "3 at the start" in repr(number)
    assert report.to_dict()["reproduction_number"]["initial_value"] == pytest.approx(3)
    assert number.at(v=[0, 0.1]) == pytest.approx([3, 0.3])


def test_no_note_where_the_numbers_agree(seir):
    number = fc.reproduction_number(fc.models.SIR(), [999, 1, 0])
    assert (number.initial_value, number.note) == (pytest.approx(4), "")
    assert fc.reproduction_number(seir).initial_value is None


def test_growing_population_with_vaccination():
    model = fc.Model(
        {"S": "b*N - (d + v)*S - beta*S*I/N", "I": "beta*S*I/N - g*I", "V": "v*S - d*V"},
        {"b": 0.03, "d": 0.01, "v": 0.06, "beta": 0.6, "g": 0.1},
        definitions={"N": "S + I + V"},
    )
    number = fc.reproduction_number(model, [99, 1, 0])  # S/N tends to b/(b + v)
    assert (number.value, number.initial_value) == pytest.approx((2, 6))
    assert "never rests" in number.note
    assert number.sensitivity["v"] == pytest.approx(-2 / 3)
    assert number.at(v=[0.03, 0.06], beta=0.3) == pytest.approx([1.5, 1])


@pytest.mark.parametrize(("y0", "formula"), [([999, 1, 0], "1"), ([499, 1, 500], "1/2")])
def test_a_population_that_adds_up_to_n_follows_it(y0, formula):
    number = fc.reproduction_number(fc.models.SIR(), y0)
    assert str(number.expression.subs({"beta": 1, "gamma": 1})) == formula
    assert number.sensitivity["N"] == 0
    assert number.at(N=5) == pytest.approx(number.value)


def test_a_count_of_cases_is_no_part_of_that_population():
    equations = {"S": "-b*S*I/N", "I": "b*S*I/N - g*I", "R": "g*I", "C": "b*S*I/N"}
    model = fc.Model(equations, {"b": 0.4, "g": 0.1, "N": 1000})
    assert str(fc.reproduction_number(model, [990, 10, 0, 10]).expression) == "b/g"


def test_the_formula_has_no_n_where_cases_recover_or_die():
    equations = {"S": "-b*S*I/N", "I": "b*S*I/N - g*I", "H": "g*I - 3*H", "R": "2*H", "D": "H"}
    model = fc.Model(equations, {"b": 0.4, "g": 0.1, "N": 1000})
    assert str(fc.reproduction_number(model, [990, 5, 5, 0, 0]).expression) == "b/g"


def test_a_population_of_another_size_does_not():
    assert fc.reproduction_number(fc.models.SIR(), [499, 1, 0]).sensitivity["N"] == -1


def test_a_continuum_is_listed_once():
    (rest,) = fc.equilibria(*load("ndairou_covid"))
    assert (rest["Susceptible"], rest.dimension) == (pytest.approx(44000), 4)


@pytest.mark.parametrize(
    "equations",
    [
        {"x": "x*(1 - x) - x*y", "y": "0.5*x*y - 0.1*y"},
        {"x": "x*(1 - x - 0.5*y)", "y": "y*(1 - y - 0.5*x)"},
        {"S": "1 - S*E + C", "E": "-S*E + 3*C", "C": "S*E - 3*C"},
    ],
)
def test_predators_rivals_and_enzymes_are_not_infected(equations):
    with pytest.raises(ValueError, match="which states are infected"):
        fc.reproduction_number(fc.Model(equations))


@pytest.mark.parametrize("mu", [0, 0.01])
def test_groups_beyond_the_limit_of_the_search(mu):
    random = np.random.default_rng(0)
    contacts, sizes = random.uniform(0, 0.1, (21, 21)), random.uniform(1e3, 1e4, 21)

    def sir(t, y, beta, gamma):
        S, I, R = y
        new = beta * S * (contacts @ (I / y.sum(axis=0)))
        return [mu * (sizes - S) - new, new - (gamma + mu) * I, gamma * I - mu * R]

    model = fc.Model.from_function(sir, ["S", "I", "R"], {"beta": 0.5, "gamma": 0.1}, groups=21)
    number = fc.reproduction_number(model, None if mu else [sizes - 5, [5] * 21, [0] * 21])
    expected = 0.5 / (0.1 + mu) * abs(np.linalg.eigvals(contacts)).max()
    assert number.value == pytest.approx(expected, rel=1e-10)
    assert number.disease_free[:21] == pytest.approx(sizes)
    assert number.at(beta=[0.25, 1]) == pytest.approx([expected / 2, 2 * expected], rel=1e-10)


def test_at_most_500_states():
    with pytest.raises(ValueError, match="up to 500 states"):
        fc.reproduction_number(fc.Model({f"y{i}": "1" for i in range(501)}))


def test_at_broadcasts_and_moves_the_disease_free_state(vaccination):
    number = fc.reproduction_number(vaccination)
    beta, phi = np.array([0, 1, 4]), np.array([[0], [0.1], [2]])
    expected = beta / 1.01 * (0.02 + 0.2 * phi) / (0.02 + phi)
    assert number.at(beta=beta, phi=phi) == pytest.approx(expected, rel=1e-10)
    assert type(number.at(beta=4)) is float
    assert number.at() == pytest.approx(number.value)
    assert number.at(beta=[]).shape == (0,)


def test_at_without_a_closed_form():
    equations = {"S": "1 - S*exp(k*S) - b*S*I", "I": "b*S*I - I"}
    number = fc.reproduction_number(fc.Model(equations, {"k": 1, "b": 3}))
    S = np.array([0.2, 0.5, 0.9])
    assert number.at(k=-np.log(S) / S) == pytest.approx(3 * S, rel=1e-10)


def test_at_with_a_route_that_was_switched_off(waterborne):
    number = fc.reproduction_number(waterborne.with_params(c=0))
    assert number.at(c=[0, 0.5]) == pytest.approx(np.array([0.1, 50.1]) / 0.2501)
    number = fc.reproduction_number(fc.models.SIR(beta=0), [999, 1, 0])
    assert number.at(beta=0.2, N=[10, 1000]) == pytest.approx([2, 2])


def test_at_gives_nan_where_there_is_no_number():
    number = fc.reproduction_number(fc.models.SIR(), [999, 1, 0])
    values = number.at(gamma=[0.2, 0, -1, math.nan, 0.4])
    assert values == pytest.approx([2, math.nan, math.nan, math.nan, 1], nan_ok=True)


def test_at_takes_the_order():
    equations = {"S": "1 - S - b**a*S*I", "I": "b**a*S*I - 0.5**a*I"}
    number = fc.reproduction_number(fc.Model(equations, {"b": 2}, order="a"), alpha=0.9)
    assert number.at(alpha=[0.5, 1]) == pytest.approx([2, 4])
    own = fc.Model({"S": "1 - S - S*I", "I": "S*I - alpha*I"}, {"alpha": 1})
    assert fc.reproduction_number(own).at(alpha=20) == pytest.approx(0.05)
    for values, message in [
        ({"a": 1}, "follows the order"),
        ({"alpha": 0}, "above 0"),
        ({"c": 1}, "not a parameter"),
        ({"b": [1, 2], "alpha": [1, 1, 1]}, "do not broadcast"),
    ]:
        with pytest.raises(ValueError, match=message):
            number.at(**values)


def test_contours_mark_the_threshold():
    axes = pytest.importorskip("matplotlib.figure").Figure().add_subplot()
    number = fc.reproduction_number(fc.models.SIR(), [999, 1, 0])
    number.plot(beta=(0.05, 0.6), gamma=(0.05, 0.3), axes=axes)
    beta, gamma = axes.collections[-1].get_paths()[0].vertices.T
    assert beta == pytest.approx(gamma, rel=1e-3)
    assert [text.get_text() for text in axes.texts] == ["$R_0 = 1$"]
    with pytest.raises(TypeError, match="two parameters"):
        number.plot(beta=(0.1, 0.6))
    with pytest.raises(ValueError, match="low < high"):
        number.plot(beta=(0.6, 0.1), gamma=(0.05, 0.3))


HOSTS = {"S": "-b*S*Y/N", "I": "b*S*Y/N - 0.1*I", "Y": "b*X*I/N - 0.1*Y"}


def with_vectors(growth, **more):
    return fc.Model(HOSTS | {"X": f"{growth} - b*X*I/N"} | more, {"b": 0.3, "N": 1000, "K": 4000})


@pytest.mark.parametrize("vectors", [1e-6, 1000, 2000, 9000])
def test_logistic_vectors_reach_their_capacity(vectors):
    model, y0 = with_vectors("(X + Y)*(1 - (X + Y)/K)"), [990, 10, 0, vectors]
    number = fc.reproduction_number(model, y0)
    assert number.value == pytest.approx(6, rel=1e-10)
    assert number.at(K=[1000, 16000]) == pytest.approx([3, 12])
    found = [e.y for e in fc.equilibria(model, y0)]
    assert np.array(found) == pytest.approx(np.array([[1000, 0, 0, 4000], [1000, 0, 0, 0]]))


def test_vectors_with_an_aquatic_stage():
    model = with_vectors("0.1*A - 0.1*X", A="K/4000*(X + Y)*(1 - A/5000) - 0.2*A")
    number = fc.reproduction_number(model, [990, 10, 100, 900, 100])
    assert number.value == pytest.approx(6, rel=1e-10)
    assert number.at(K=[400, 1600, 4000]) == pytest.approx([0, 22.5**0.5, 6])


@pytest.mark.parametrize(("vectors", "value"), [(999, 0), (1001, 6), (2400, 6), (2700, 6)])
def test_the_start_chooses_between_two_stable_states(vectors, value):
    model, y0 = with_vectors("X*(X/1000 - 1)*(1 - X/K)"), [990, 10, 0, vectors]
    assert fc.reproduction_number(model, y0).value == pytest.approx(value)
    assert [e["X"] for e in fc.equilibria(model, y0)] == pytest.approx([4000, 1000, 0])


def test_absent_vectors_stay_absent_with_a_note():
    number = fc.reproduction_number(with_vectors("X*(1 - X/K)"), [990, 10, 0, 0])
    assert number.value == 0
    assert "unstable" in number.note


def test_a_population_that_cycles_has_no_number_from_its_start():
    prey = "S*(1 - S/4) - S*P/(1 + S) - S*I"
    model = fc.Model({"S": prey, "I": "S*I - 0.5*I", "P": "S*P/(1 + S) - 0.5*P"}, infected=["I"])
    with pytest.raises(ValueError, match="does not come to rest"):
        fc.reproduction_number(model, [2, 0.1, 1])
    assert fc.reproduction_number(model, [1, 0, 1.5]).value == pytest.approx(2)


def test_a_virus_with_a_rate_of_its_own_is_a_pathogen():
    equations = {"T": "-b*T*V", "I": "b*T*V - 2*I", "V": "p*I - 5*V"}
    number = fc.reproduction_number(fc.Model(equations, {"b": 1e-7, "p": 1}), [4e8, 0, 1e5])
    assert (number.value, number.note) == (pytest.approx(4, rel=1e-12), "")


def test_a_note_where_an_assumed_pathogen_matters():
    equations = {"S": "-0.001*S*I", "E": "0.001*S*I - k*E", "I": "s*E - 0.1*I"}
    number = fc.reproduction_number(fc.Model(equations, {"k": 0.5, "s": 0.2}), [890, 10, 100])
    assert number.value == pytest.approx(3.6)
    assert number.note.startswith("I is taken for a pathogen")
    assert "is 4, not 3.6" in number.note


@pytest.mark.parametrize("contacts", ["(N - I - R)*I/N", "I*(1 - (I + R)/N)"])
@pytest.mark.parametrize(("waning", "value"), [(0.01, 3), (0, 2.1)])
def test_susceptibles_that_are_a_remainder(contacts, waning, value):
    equations = {"I": f"0.3*{contacts} - 0.1*I", "R": "0.1*I - w*R"}
    number = fc.reproduction_number(fc.Model(equations, {"N": 1000, "w": waning}), [100, 300])
    assert number.infected == ("I",)
    assert (number.value, number.initial_value) == pytest.approx((value, 2.1))


def test_a_remainder_with_the_vaccinated():
    model = fc.Model({"I": "4*(1 - I - 0.5*V)*I - I", "V": "0.1*(1 - I - V) - 2*V*I - 0.1*V"})
    assert fc.reproduction_number(model).value == pytest.approx(3)
