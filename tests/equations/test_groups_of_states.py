"""Groups of states, through solving, events, ensembles, plots, files, fits and the analysis."""

import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import erfcx

import fraccore as fc

RATES, Y0 = np.array([1.0, 2, 3]), np.array([[1.0, 2, 3], [4, 5, 6]])
LABELS = ["young", "adult", "old"]


@pytest.fixture(scope="module")
def decay():
    return fc.Model.from_function(
        lambda t, y, k: -k * RATES * y, ["u", "v"], {"k": 1}, groups=LABELS, infected="v"
    )


def test_names_and_shapes(decay):
    assert decay.infected == decay.states[3:] == ("v_young", "v_adult", "v_old")
    assert_allclose(decay(0, Y0), -RATES * Y0)
    sol = fc.solve(decay, (0, 1), Y0, [0.5, 1], rtol={"u": 1e-8, "v": 1e-9}, atol=[1e-9, 1e-10])
    assert_allclose(sol["u"][:, -1], Y0[0] * erfcx(RATES), rtol=1e-6)
    assert_allclose(sol["v_old"][-1], 6 * np.exp(-3), rtol=1e-6)
    assert "u" in sol and "u_old" in sol


@pytest.mark.parametrize(
    "y0",
    [
        {"u": [1, 2, 3], "v": 4},
        [[1, 2, 3], 4],
        {"u": {"old": 3, "young": 1, "adult": 2}, "v": 4},
        {"u_young": 1, "u": [0, 2, 3], "v": 4},
    ],
)
def test_initial_values(decay, y0):
    assert_array_equal(fc.solve(decay, (0, 1), y0, 1).y[:, 0], [1, 2, 3, 4, 4, 4])


@pytest.mark.parametrize("y0", [Y0.T, [1, 2], {"u": [1, 2], "v": 1}])
def test_initial_values_of_another_shape_are_refused(decay, y0):
    with pytest.raises(ValueError, match="groups"):
        fc.solve(decay, (0, 1), y0, 1)


def test_totals_in_equations_events_and_resets():
    model = fc.Model({"y_0": "-sum(y)", "y_1": "0"}, groups=2)
    event = fc.Event("sum(y) < 1", terminal=True, reset={"y": "2*y + sum(y)"})
    sol = fc.solve(model, (0, 5), [[2.5, 0.5]], 1, events=event)
    assert_allclose(sol.t_events[0], np.log(3), rtol=1e-5)
    assert_allclose(sol["y"][:, -1], 2, rtol=1e-5)
    with pytest.raises(ValueError, match=r"write sum\(y\)"):
        fc.solve(model, (0, 5), [[1, 1]], 1, events="y < 1")
    with pytest.raises(ValueError, match="but a parameter"):
        fc.Model({"y_0": "sum(y)"}, {"sum": 1}, groups=1)


def test_a_reset_for_all_groups_counts_against_the_limit_on_text():
    model = fc.Model.from_function(lambda t, y: -y, ["y"], groups=200)
    with pytest.raises(ValueError, match="above the limit"):
        fc.solve(model, (0, 1), {"y": 1}, 1, events=fc.Event.at(0.5, {"y": "y+" * 30_000 + "y"}))


def test_ensembles(decay, tmp_path):
    starts, orders = np.stack([Y0, 2 * Y0]), [[1, 0.5]]
    for y0 in (starts, {"u": 0, "v": starts[:, 1]}):
        runs = fc.solve_many(decay, (0, 1), y0, orders, {"k": [1, 2]}, [1], states="v")
        assert_allclose(runs["v"][..., 0], starts[:, 1] * erfcx([RATES, 2 * RATES]), rtol=1e-5)
    runs.save(tmp_path / "runs.npz")
    assert_array_equal(fc.Ensemble.load(tmp_path / "runs.npz")["v"], runs["v"])
    (panel,) = runs.plot().axes
    assert_allclose(panel.lines[0].get_ydata(), runs["v"].sum(axis=1).mean())
    assert fc.solve_many(decay, (0, 1), Y0, 1)["u"].shape == (1, 3, 101)
    pyplot.close("all")


def test_files_and_pickles(decay, tmp_path):
    scenario = fc.Scenario(decay, Y0, (0, 1), [0.5, 1], options={"rtol": {"u": 1e-7, "v": 1e-6}})
    scenario.save(tmp_path / "s.toml")
    assert (tmp_path / "s.toml").read_text().startswith("format = 2")
    assert fc.Scenario.load(tmp_path / "s.toml") == scenario == pickle.loads(pickle.dumps(scenario))
    sol = scenario.solve()
    sol.save(tmp_path / "s.npz")
    for copy in (fc.Solution.load(tmp_path / "s.npz"), pickle.loads(pickle.dumps(sol))):
        assert_array_equal(copy["v"], sol.y[3:])


def test_plots_have_a_panel_per_state(decay):
    sol = fc.solve(decay, (0, 1), Y0, 1)
    assert [[line.get_label() for line in p.lines] for p in sol.plot().axes] == [LABELS] * 2
    assert [p.lines[1].get_ydata()[0] for p in sol.plot(sol).axes] == [6, 15]
    pyplot.close("all")


def test_a_total_is_fitted(decay):
    t = np.linspace(0.1, 2, 12)
    data = {"share*sum(u)": 0.5 * np.exp(-0.7 * np.outer(t, RATES)) @ Y0[0]}
    result = fc.fit(decay, t, data, Y0, 1, {"k": fc.Free(0.1, 2), "share": 0.5}, t0=0, starts=1)
    assert_allclose(result.params["k"], 0.7, rtol=1e-4)


def test_the_groups_of_a_state_share_a_free_order(decay):
    t = np.linspace(0.1, 2, 12)
    data = {"sum(u)": erfcx(np.outer(np.sqrt(t), RATES)) @ Y0[0]}
    result = fc.fit(decay, t, data, Y0, {"u": fc.Free(0.3, 1), "v": 1}, t0=0, starts=1)
    assert len(result.intervals) == 1
    assert_allclose(result.solution.alpha, [0.5] * 3 + [1] * 3, rtol=1e-4)


def test_reproduction_number_is_that_of_the_contact_matrix():
    contacts = np.array([[3.0, 1], [1, 2]])

    def sis(t, y, beta):
        new = beta * y[0] * (contacts @ (y[1] / y.sum(axis=0)))
        return [y[1] - new, new - y[1]]

    model = fc.Model.from_function(sis, ["S", "I"], {"beta": 0.5}, groups=2, infected="I")
    number = fc.reproduction_number(model, {"S": 1, "I": 0})
    assert_allclose(number.value, 0.5 * (5 + 5**0.5) / 2)
