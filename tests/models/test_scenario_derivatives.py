"""Scenarios with another derivative or a variable order."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy

import fraccore as fc

FIXTURES = Path(__file__).parents[1] / "fixtures"
DERIVATIVE, VARIABLE = (FIXTURES / f"scenario-2-{name}.toml" for name in ("derivative", "variable"))
DECAY = fc.Scenario(fc.Model({"y": "-y"}), 1, (0, 2), 0.5)


def test_the_file_with_a_derivative():
    scenario = fc.Scenario.load(DERIVATIVE)
    assert scenario.options["derivative"] == fc.CaputoFabrizio("4*alpha", start="continuous")
    assert scenario.solve(method="radau")(2) == pytest.approx(np.exp(-0.4), rel=1e-6)
    assert scenario.solve(derivative="caputo", alpha=1)(2) == pytest.approx(np.exp(-2), rel=1e-6)
    with pytest.raises(ValueError, match="'pece' cannot use derivative"):
        scenario.solve(method="pece", h=0.1)


def test_the_file_with_a_variable_order():
    scenario = fc.Scenario.load(VARIABLE)
    assert scenario.alpha == ("1 - c*t", 0.5)
    assert scenario.solve(c=0.3)(2) == pytest.approx([4, 4], rel=1e-6)
    with pytest.raises(ValueError, match="cannot take a variable order"):
        scenario.solve(method="pece", h=0.1)


@pytest.mark.parametrize(
    ("alpha", "derivative", "version"),
    [
        (0.5, "Caputo", 1),
        (0.5, "atangana-baleanu", 2),
        (0.5, fc.AtanganaBaleanu(1), 2),
        (0.5, {"name": "caputo-fabrizio", "start": "continuous"}, 2),
        ("1 - t/4", None, 2),
        (1 - sympy.Symbol("t") / 4, None, 2),
    ],
)
def test_saving(tmp_path, alpha, derivative, version):
    scenario = replace(DECAY, alpha=alpha, options={"derivative": derivative})
    scenario.save(path := tmp_path / "mine.toml")
    assert path.read_text().startswith(f"format = {version}")
    assert fc.Scenario.load(path) == scenario


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("fabrizio", "fabrizo", "Did you mean 'caputo-fabrizio'"),
        ("-fabrizio", "", "caputo has no normalization"),
        ('name = "caputo-fabrizio",', "", "needs a name"),
        ("start", "begin", "unknown key 'begin'"),
        ('"4*alpha"', "true", "no true or false"),
        ("derivative", "solver.derivative", r"does not go in \[solver\]"),
        ("y0", 'solver.variable_order = "t"\ny0', "not a solver option"),
        ("0.5", '"1 - t/4"', "cannot have a variable order"),
        ("0.5", '"1 - q"', "unknown name 'q'"),
        ("0.5", "1.5\ndy0 = 0", "up to 1, not 1.5"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    (path := tmp_path / "mine.toml").write_text(DERIVATIVE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"mine.toml.*{message}"):
        fc.Scenario.load(path)


def test_a_function_is_not_kept():
    with pytest.raises(ValueError, match="alpha is a function"):
        replace(DECAY, alpha=lambda t: 0.5)


@pytest.mark.parametrize("name", ["derivative", "variable_order"])
def test_a_parameter_keeps_its_name(name):
    scenario = fc.Scenario(fc.Model({"y": name}, {name: 1}), 0, (0, 2), 1)
    assert scenario.solve(**{name: 3})(2) == pytest.approx(6)
