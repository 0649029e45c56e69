import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib import pyplot

import fraccore as fc
from fraccore._support.resources import usable_cores

DECAY = fc.Model({"x": "-k*x", "y": "-y"}, {"k": 1})
T = np.linspace(0, 2, 9)


def test_members_differ_in_parameters_initial_values_and_orders():
    rng = np.random.default_rng(0)
    k, y0, alpha = (
        rng.uniform(0.1, 50, 30),
        rng.normal(size=(30, 2)),
        rng.uniform(0.1, 1.9, (30, 2)),
    )
    runs = fc.solve_many(DECAY, (0, 2), y0, alpha, {"k": k}, T, rtol=1e-9, dy0=0)
    assert runs.y.shape == (30, 2, 9) and runs.ok.all() and runs.reasons == {}
    for i in range(30):
        exact = y0[i, 0] * fc.mittag_leffler(-k[i] * T ** alpha[i, 0], alpha[i, 0])
        np.testing.assert_allclose(runs["x"][i], exact, atol=1e-8)


@pytest.mark.parametrize("options", [{}, {"method": "pece", "h": 0.1}])
def test_results_are_those_of_solve_for_any_workers_and_chunks(options):
    rng = np.random.default_rng(1)
    dengue = fc.scenario("dengue")
    alpha, b = rng.uniform(0.5, 1, (40, 5)), rng.uniform(0.1, 0.6, 40)
    alpha[::2], alpha[::5] = alpha[::2, :1], 1
    problem = (dengue.model, (0, 100), dengue.y0, alpha, {"b": b}, 50 * T)
    singly = [dengue.solve(alpha=alpha[i], b=b[i], t_eval=50 * T, **options).y for i in range(40)]
    for workers, size in [(1, None), (1, 40), (2, 1), (3, 7), (None, None)]:
        runs = fc.solve_many(*problem, workers=workers, chunk_size=size, **options)
        np.testing.assert_array_equal(runs.y, singly)
    with ThreadPoolExecutor(2) as pool:
        np.testing.assert_array_equal(fc.solve_many(*problem, executor=pool, **options).y, singly)


def test_switching_times_follow_each_members_parameters():
    model = fc.Model({"y": "where(on < t < on + 0.25, 4, 0)"}, {"on": 0})
    runs = fc.solve_many(model, (0, 100), 0, 1, {"on": [3, 50.1, 99.9]}, [100])
    np.testing.assert_allclose(runs["y"][:, 0], [1, 1, 0.4])


def test_mappings_and_kept_states():
    runs = fc.solve_many(DECAY, (0, 2), {"y": [1, 2, 3], "x": 1}, {"x": 0.5, "y": 1}, states="y")
    assert runs.names == ("y",) and len(runs) == 3
    np.testing.assert_allclose(runs["y"], np.outer([1, 2, 3], np.exp(-runs.t)), rtol=1e-6)


def test_a_python_function():
    runs = fc.solve_many(lambda t, y, k: -k * y, (0, 2), [[1], [2]], 1, t_eval=T, args=(3,))
    np.testing.assert_allclose(runs.y[:, 0], np.outer([1, 2], np.exp(-3 * T)), atol=1e-6)


def test_a_failing_member_harms_no_other():
    model = fc.Model({"y": "c*y**2"}, {"c": 0})
    with pytest.warns(fc.AccuracyWarning, match="2 of 4 members") as caught:
        runs = fc.solve_many(model, (0, 2), 1, 1, {"c": [-1, 1, 2, 0.1]}, T, chunk_size=4)
    assert len(caught) == 1 and runs.ok.tolist() == [True, False, False, True]
    assert np.isnan(runs.y[1:3]).all() and "blows up near t = 0.5" in runs.reasons[2]
    exact = 1 / (1 - np.outer([-1, 0.1], T))
    np.testing.assert_allclose(runs["y"][runs.ok], exact, rtol=1e-6)
    np.testing.assert_allclose(runs.quantile(0.5)[0], exact.mean(axis=0), rtol=1e-6)


def test_an_unstable_member_counts_as_failed():
    with pytest.warns(fc.AccuracyWarning, match="unstable"):
        runs = fc.solve_many(DECAY, (0, 2), 1, 0.3, {"k": [0.1, 10]}, method="pece", h=0.01)
    assert runs.ok.tolist() == [True, False]


def test_quantiles_plot_and_files(tmp_path):
    runs = fc.solve_many(DECAY, (0, 2), 1, 1, {"k": np.linspace(1, 3, 101)}, T)
    np.testing.assert_allclose(runs.quantile([0.25, 1])[:, 0], np.exp(-np.outer([2.5, 1], T)), 1e-5)
    figure = runs.plot()
    assert [len(panel.collections) for panel in figure.axes] == [2, 2]
    pyplot.close(figure)
    runs.save(tmp_path / "runs.npz")
    for other in (fc.Ensemble.load(tmp_path / "runs.npz"), pickle.loads(pickle.dumps(runs))):
        assert repr(other) == repr(runs) and other.names == runs.names
        for part in ("t", "y", "y0", "alpha", "ok"):
            np.testing.assert_array_equal(getattr(other, part), getattr(runs, part))
        np.testing.assert_array_equal(other.params["k"], runs.params["k"])


def test_progress_bar(capsys):
    fc.solve_many(DECAY, (0, 2), 1, 1, {"k": np.ones(7)}, progress=True)
    assert "7/7" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"alpha": [0.5, 0.6, 0.7]}, r"alpha\[:, None\]"),
        ({"alpha": [[0.5], [10.5]]}, r"\(0, 10\]"),
        ({"alpha": [[0.5], [1.5]]}, "dy0"),
        ({"alpha": [[0.5], [0.001]]}, "smallest order"),
        (
            {"alpha": [[0.5], [0.6]], "params": {"k": [1, 2, 3]}},
            "alpha has 2, the parameter k has 3",
        ),
        ({"params": {"K": [1, 2]}}, "Did you mean 'k'"),
        ({"params": {"k": [1, np.nan]}}, "member 1"),
        ({"params": {"k": []}}, "one or more members"),
        ({"params": {"k": np.ones((2, 2))}}, "ravel"),
        ({"workers": 0}, "workers"),
        ({"executor": 3}, "Executor"),
        ({"events": "x - 1"}, "events"),
        ({"h": 0.1}, "cannot use h"),
        ({"rtl": 1e-3}, "Did you mean 'rtol'"),
        ({"params": {"k": np.ones(10**6)}, "t_eval": np.linspace(0, 2, 10**6)}, "fewer times"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises((ValueError, TypeError), match=words):
        fc.solve_many(**{"model": DECAY, "t_span": (0, 2), "y0": 1, "alpha": 0.5, **changes})


@pytest.mark.parametrize(("setting", "cores"), [("", 6), ("2", 2), ("4,2", 4), ("64", 6), ("x", 6)])
def test_default_workers_respect_affinity_and_openmp(monkeypatch, setting, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(6)), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert usable_cores() == cores
