"""Solutions whose states jump: saved, pickled, tabulated and drawn."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from reference import DECAY, decay

import fraccore as fc

FIXTURE = Path(__file__).parents[1] / "fixtures/solution-2.npz"
TIMES = np.linspace(0, 2, 9)
EXACT = decay(TIMES, 0.5) + 2 * (TIMES >= 1) * decay(abs(TIMES - 1), 0.5)
JUMP = decay(1, 0.5) + np.array([0, 2])


@pytest.fixture
def dosed():
    return fc.solve(DECAY, (0, 2), 1, 0.5, events=fc.Event.at(1, {"y": "y + 2"}))


def test_format_2_opens_whole():
    loaded = fc.Solution.load(FIXTURE)
    assert loaded(TIMES)[0] == pytest.approx(EXACT, rel=1e-5)
    assert loaded["y"][loaded.t == 1] == pytest.approx(JUMP, rel=1e-5)
    assert loaded.t_events[0].tolist() == [1]


def test_only_a_jump_needs_format_2(tmp_path, dosed):
    for version, saved in enumerate([fc.solve(DECAY, (0, 2), 1, 0.5, events="y - 0.5"), dosed], 1):
        saved.save(tmp_path / "run.npz")
        with np.load(tmp_path / "run.npz") as arrays:
            assert arrays["format"] == version
        assert np.array_equal(fc.Solution.load(tmp_path / "run.npz")(TIMES), saved(TIMES))


def test_tables_hold_both_sides(tmp_path, dosed):
    dosed.save(tmp_path / "run.csv")
    loaded = fc.Solution.load(tmp_path / "run.csv")
    assert loaded.to_frame().equals(dosed.to_frame())
    assert loaded.to_frame().loc[1, "y"].tolist() == pytest.approx(JUMP, rel=1e-5)
    assert loaded(1) == dosed(1) == pytest.approx(JUMP[1], rel=1e-5)


def test_a_pickle_still_estimates_its_error(dosed):
    estimate = pickle.loads(pickle.dumps(dosed)).error_estimate()
    assert estimate == dosed.error_estimate()
    assert abs(dosed(TIMES) - EXACT).max() / 2 < estimate < 1e-5


def test_a_jump_is_drawn_upright(dosed):
    t, y = dosed.plot().axes[0].lines[0].get_data()
    pyplot.close("all")
    assert y[t == 1][[0, -1]] == pytest.approx(JUMP, rel=1e-5)
    assert (np.diff(t) >= 0).all() and (np.diff(y[t == 1]) >= 0).all()
