"""What release 0.1.0 pickled opens whole and still works. The files are never made again."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from reference import DECAY, decay

import fraccore as fc

TIMES = np.linspace(0, 4, 9)


def released(name):
    return pickle.loads((Path(__file__).parent / f"fixtures/pickles-1/{name}.pickle").read_bytes())


def test_models():
    sir = released("model")
    assert (sir.infected, sir.params["beta"]) == (("I",), 0.4)
    np.testing.assert_allclose(sir(0, [500, 100, 400]), [-20, 10, 10])
    assert released("shipped") == fc.models.Dengue(b=0.6)


def test_scenario(tmp_path):
    scenario = released("scenario")
    assert scenario == fc.Scenario(DECAY, [1], (0, 4), 0.5, options={"rtol": 1e-8}, title="decay")
    np.testing.assert_allclose(scenario.solve()(TIMES)[0], decay(TIMES, 0.5), rtol=1e-7)
    scenario.save(tmp_path / "again.toml")
    assert fc.Scenario.load(tmp_path / "again.toml") == scenario


@pytest.mark.parametrize(("name", "bound"), [("solution", 1e-6), ("fixed_step", 1e-2)])
def test_solutions(name, bound, tmp_path):
    sol = released(name)
    assert abs(sol(TIMES)[0] - decay(TIMES, 0.5)).max() < bound
    assert 0 < sol.error_estimate().item() < bound
    assert "alpha 0.5" in repr(sol) and sol.plot().axes
    sol.save(tmp_path / "again.npz")
    np.testing.assert_array_equal(fc.Solution.load(tmp_path / "again.npz")(0.3), sol(0.3))


def test_events():
    assert released("with_events").t_events[0] == pytest.approx([np.log(2)])
    assert released("event") == fc.Event("y < 0.5", True, 1)
    assert fc.solve(DECAY, (0, 4), 1, 1, events=released("event")).t[-1] == pytest.approx(np.log(2))


def test_ensemble(tmp_path):
    runs = released("ensemble")
    np.testing.assert_allclose(runs["y"], [decay(TIMES, 0.5, k) for k in (1, 2)], rtol=1e-6)
    assert runs.ok.all() and not runs.reasons and runs.plot().axes
    runs.save(tmp_path / "again.npz")
    np.testing.assert_array_equal(fc.Ensemble.load(tmp_path / "again.npz").y, runs.y)


def test_fit():
    result = released("fit")
    assert result.estimates == pytest.approx({"k": 2, "alpha": 0.5}, rel=1e-2)
    assert "AIC" in result.summary() and result.order_one.aic > result.aic and result.plot().axes
    assert released("free") == fc.Free(0.1, 1, 0.5)


def test_series():
    series = released("series")
    assert series(0.01).item() == pytest.approx(decay(0.01, 0.5), rel=1e-8)
    assert series.valid_until() > 0.01 and series.to_sympy()


def test_analysis():
    report = released("analysis")
    assert report.reproduction_number.value == pytest.approx(4)
    assert "R0" in str(report) and report.to_dict()
    number = released("reproduction_number")
    assert number.value == pytest.approx(4) and number.sensitivity["beta"] == pytest.approx(1)
    assert released("equilibrium").y == pytest.approx([0.5])
    assert released("equilibrium").is_stable(0.9)


def test_a_failure():
    error = released("error")
    assert error.t == pytest.approx(1) and error.solution.y[0] == pytest.approx([1, 2])
