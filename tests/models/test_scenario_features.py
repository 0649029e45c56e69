"""Scenarios with tables, tied orders, a history, higher derivatives and events: format 2."""

import dataclasses
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import sympy
from reference import DECAY, EXTENDED, extended_case

import fraccore as fc

FIXTURE = Path(__file__).parents[1] / "fixtures/scenario-2.toml"
DELAYED = fc.Model({"y": "-y(t - 1)"})
KINDS = ("delay-", "terms-", "table-", "order-", "reset-", "slide-")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "inner").mkdir()
    for folder in (tmp_path, tmp_path / "inner"):
        shutil.copy(FIXTURE.with_suffix(".csv"), folder)
    return tmp_path / "inner/mine.toml"


def test_format_2_opens_whole():
    solution, t = fc.Scenario.load(FIXTURE).solve(), 2.5
    exact = [1 + t**2, 1.5 * t + t**2 / 2 + 3 * (t - 1) + 20, t**0.5, t + t**2]
    assert solution(t) == pytest.approx(exact, rel=1e-5)
    assert solution.t[-1] == pytest.approx(3)


def test_a_saved_file_needs_no_other(tmp_path):
    scenario = fc.Scenario.load(FIXTURE)
    scenario.save(tmp_path / "moved.toml")
    assert fc.Scenario.load(tmp_path / "moved.toml") == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario


@pytest.mark.parametrize("name", [name for name in EXTENDED if name.startswith(KINDS)])
def test_a_file_solves_as_solve_does(path, name):
    (model, span, y0, alpha), options = extended_case(name)
    expected = fc.solve(model, span, y0, alpha, **options)
    is_new = options.keys() - {"dy0"} or name.startswith(("table-", "order-"))
    slopes = {key: options.pop(key, None) for key in ("dy0", "initial_derivatives")}
    scenario = fc.Scenario(model, y0, span, alpha, options=options, **slopes)
    scenario.save(path)
    loaded = fc.Scenario.load(path)
    assert loaded == scenario and np.array_equal(loaded.solve().y, expected.y)
    assert path.read_text().startswith(f"format = {2 if is_new else 1}\n")


@pytest.mark.parametrize(
    "options",
    [
        {"max_step": 0.5},
        {"history": 0},
        {"history": [sympy.sin(sympy.Symbol("t"))]},
        {"events": "y < 0.5"},
        {"events": fc.Event(sympy.Symbol("y"), 2, -3, {sympy.Symbol("y"): sympy.Rational(1, 3)})},
    ],
)
def test_options_of_any_form_round_trip(path, options):
    scenario = fc.Scenario(DELAYED, 1, (0, 3), 0.9, options=options)
    scenario.save(path)
    assert fc.Scenario.load(path) == scenario and path.read_text().startswith("format = 2")
    assert np.array_equal(scenario.solve().y, fc.solve(DELAYED, (0, 3), 1, 0.9, **options).y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"history": np.sin}, "history is a function"),
        ({"history": {"y": np.sin}}, "history of y is a function"),
        ({"events": ["y", lambda t, y: t]}, r"events\[1\] is a function"),
        ({"events": fc.Event("y", reset=lambda t, y: y)}, r"reset of events\[0\] is a function"),
    ],
)
def test_functions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fc.Scenario(DELAYED, 1, (0, 3), 0.9, options=options)


def test_another_method_drops_neither_events_nor_history():
    past = fc.Scenario(DELAYED, 1, (0, 1), 1, options={"history": 3, "rtol": 1e-8})
    assert past.solve(method="pece", h=0.001)(0.5) == pytest.approx([-0.5])
    dosed = fc.Scenario(DECAY, 1, (0, 1), 1, options={"events": fc.Event.at(0.5, {"y": 2})})
    with pytest.raises(ValueError, match="'pece' cannot use events"):
        dosed.solve(method="pece", h=0.01)
    assert dosed.solve(events=None)(1) == pytest.approx([np.exp(-1)])


def test_either_form_of_the_derivatives_overrides_the_other():
    scenario = fc.Scenario(fc.Model({"y": "0"}), 0, (0, 1), 2, dy0=1)
    assert scenario.solve(alpha=3, initial_derivatives=[2, 4])(1) == pytest.approx([4])
    scenario = dataclasses.replace(scenario, dy0=None, initial_derivatives=[1])
    assert scenario.solve(dy0=5)(1) == pytest.approx([5])


def test_a_parameter_may_have_the_name_of_a_newer_argument():
    scenario = fc.Scenario(fc.Model({"y": "history"}, {"history": 1}), 0, (0, 1), 1)
    assert scenario.solve(history=3)(1) == pytest.approx([3])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"scenario-2.csv"', '"../scenario-2.csv"', "inside the scenario's folder"),
        ('"scenario-2.csv"', '"link.csv"', "inside the scenario's folder"),
        ('"scenario-2.csv"', '"absent.csv"', "no file 'absent.csv'"),
        ('"scenario-2.csv"', '"gap.csv"', "no value of 'mm' at 2021-03-15"),
        ('file = "scenario-2.csv"', "", "a file is needed"),
        ("origin = 2021-03-14", "", "origin = 2021-03-13"),
        ('"mm"', '"cm"', "tables.rain.*'cm'"),
        ("kind =", "kinds =", "tables.dose.*unknown key 'kinds'"),
        ("[0, 3]", "[0, true]", "no true or false"),
        ("at = [1, 2]", "", "number 1: give either condition"),
        ("at = [1, 2]", "at = 1\ndirection = 1", "direction needs a condition"),
        ("terminal", "terminl", "number 2.*Did you mean 'terminal'"),
        ('"u + 10"', "true", "reset takes no true or false"),
        ('"u + 10"', '"w"', "unknown name 'w'"),
        ("x(t - 4)", "x", "nothing is delayed"),
        ("max_step", "history", r"does not go in \[solver\]"),
        (", { z = 2 }]", "]", "first 2 derivatives"),
    ],
)
def test_refusals(path, old, new, message):
    path.with_name("link.csv").symlink_to(path.parents[1] / "scenario-2.csv")
    path.with_name("gap.csv").write_text(FIXTURE.with_suffix(".csv").read_text().replace("2.5", ""))
    path.write_text(FIXTURE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"mine.toml.*{message}"):
        fc.Scenario.load(path)


@pytest.mark.parametrize("value", ["true", '"x"', "[]", "[[1]]", "{ a = [] }", "nan", "2020-01-01"])
def test_any_value_for_any_key(path, value):
    text = FIXTURE.read_text()
    for line in (line for line in text.splitlines() if "=" in line):
        path.write_text(text.replace(line, f"{line.partition('=')[0]}= {value}"))
        try:
            assert isinstance(fc.Scenario.load(path), fc.Scenario)
        except ValueError as error:
            assert str(error).startswith(str(path))
