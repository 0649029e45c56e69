"""The search: values of any scale, threads, progress, and what it says of a poor fit."""

import numpy as np
import pytest
from fitting.outbreaks import school

import fraccore as fc
from fraccore import Free
from fraccore.fitting import threads

T = np.linspace(0, 4, 9)
DECAY = fc.Model({"y": "-k*y"}, {"k": 1})


@pytest.mark.parametrize("free", [Free(0, 0.1), Free(0, np.inf), Free(-1, 1), Free(1e-20, 1)])
def test_mass_action_in_a_large_population(free):
    """S hardly moves, so the least squares of exp((1.4e9 beta - 0.5) t) give the answer."""
    model = fc.Model({"S": "-beta*S*I", "I": "beta*S*I - 0.5*I"}, {"beta": 0.01})
    ill = [45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515]
    result = fc.fit(model, range(12), {"I": ill}, [1.4e9, 1], 1, {"beta": free})
    assert result.estimates["beta"] == pytest.approx(9.0956e-10, rel=1e-4, abs=0)
    assert result.rmse == pytest.approx(479.19, abs=0.01)


@pytest.mark.parametrize(("scale", "high"), [(1e-30, 1), (1e-12, 1e6), (1e18, np.inf)])
def test_bounds_from_zero_at_any_scale(scale, high):
    model = fc.Model({"y": "-k*y/s"}, {"k": 1, "s": scale})
    result = fc.fit(model, T, {"y": np.exp(-0.7 * T)}, 1, 1, {"k": Free(0, high)})
    assert result.estimates["k"] / scale == pytest.approx(0.7)


def test_two_tiny_values_that_hide_each_other():
    model = fc.Model({"y": "-1e12*(a + b*t)*y"}, {"a": 1, "b": 1})
    data = {"y": np.exp(-0.3 * T - 0.1 * T**2)}
    result = fc.fit(model, T, data, 1, 1, {"a": Free(0, 1), "b": Free(0, 1)})
    assert result.estimates == pytest.approx({"a": 3e-13, "b": 2e-13}, rel=1e-6, abs=0)


def test_a_fit_worse_than_a_constant_says_so():
    bad = fc.fit(DECAY, T, {"y": 5 + T}, 1, 1, {"k": Free(0, 5)})
    good = fc.fit(DECAY, T, {"y": np.exp(-T)}, 1, 1, {"k": Free(0, 5)})
    assert "worse than a constant" in bad.notes[0] and "constant" not in good.summary()


def test_a_lower_aic_with_a_larger_rmse_is_explained():
    rng = np.random.default_rng(1)
    data = {"y": fc.mittag_leffler(-(T**0.99), 0.99) + 0.02 * rng.standard_normal(9)}
    result = fc.fit(DECAY, T, data, 1, Free(0.5, 1), starts=2)
    assert result.rmse < result.order_one.rmse and result.aic > result.order_one.aic
    assert "to pay for its further free values" in result.notes[-2]
    # The small series is exact at order 0.5, and the large one nearly so at order 1.
    data = {"y": fc.mittag_leffler(-(T**0.5), 0.5), "99*y": 99 * np.exp(-T) + rng.normal(size=9)}
    result = fc.fit(DECAY, T, data, 1, Free(0.3, 1))
    assert result.rmse > result.order_one.rmse and result.aic < result.order_one.aic
    assert "each series by its own scatter" in result.notes[-2]


def test_workers_change_no_bit(monkeypatch):
    monkeypatch.setattr(threads, "_SECONDS_PER_THREAD", 1e-9)
    one, three = (fc.fit(**school(), starts=3, workers=workers) for workers in (1, 3))
    assert (one.estimates, one.intervals, one.aic) == (three.estimates, three.intervals, three.aic)
    first, second = (result.forecast([15, 16], draws=200).high["I"] for result in (one, three))
    np.testing.assert_array_equal(first, second)
    with pytest.raises(ValueError, match="workers must be from 1"):
        fc.fit(**school(), workers=0)


@pytest.mark.parametrize("progress", [True, False])
def test_progress(progress, capsys):
    fc.fit(DECAY, T, {"y": np.exp(-T)}, 1, 1, {"k": Free(0, 5)}, progress=progress)
    out, err = capsys.readouterr()
    assert not out and ("fitting" in err) == progress
