import numpy as np
import pytest

import fraccore as fc
from fraccore import Free

MODEL = fc.Model({"S": "-k*S"}, {"k": 1})
T = np.array([0.5, 1, 2, 2.25, 3, 4])
EXPRESSIONS = {"total": "100 - S", "rate": "k*S"}


def counted(kind, t):
    """Up to t, for k = 0.6 and the order 0.7."""
    z = -0.6 * t**0.7
    if kind == "total":
        return 100 - 100 * fc.mittag_leffler(z, 0.7)
    return 60 * t * fc.mittag_leffler(z, 0.7, 2)


def fit(kind, t, counts, **options):
    data = {EXPRESSIONS[kind]: counts}
    options = {"t0": 0, "new_cases": kind} | options
    return fc.fit(MODEL, t, data, 100, Free(0.3, 1), {"k": Free(0, 5)}, **options)


@pytest.mark.parametrize("kind", EXPRESSIONS)
def test_uneven_unsorted_intervals_with_a_missing_count(kind):
    counts = np.diff(counted(kind, T), prepend=0)
    counts[2] = np.nan  # its time still begins the next interval
    order = [3, 0, 5, 1, 2, 4]
    result = fit(kind, T[order], counts[order])
    assert result.estimates == pytest.approx({"k": 0.6, "alpha": 0.7})
    np.testing.assert_allclose(result.fitted[EXPRESSIONS[kind]], counts[order])
    assert "since the previous row, which is 0.25 to 1" in result.notes[0]
    assert result.solution.names == ("S",)


@pytest.mark.parametrize("kind", EXPRESSIONS)
def test_period_is_the_interval_whatever_the_gaps(kind):
    result = fit(kind, T, counted(kind, T) - counted(kind, T - 0.25), period=0.25)
    assert result.estimates == pytest.approx({"k": 0.6, "alpha": 0.7})


def test_a_count_at_t0_is_left_out_and_said_to_be():
    result = fit("total", [0, *T], [999, *np.diff(counted("total", T), prepend=0)], t0=None)
    assert result.estimates == pytest.approx({"k": 0.6, "alpha": 0.7})
    assert "1 count(s) left out" in result.notes[0]


def test_a_long_wait_for_the_first_count_is_ambiguous():
    with pytest.raises(ValueError, match="Give period"):
        fit("rate", T + 10, T)


def test_new_cases_beside_prevalence():
    data = {"S": 100 - counted("total", T), "k*S": np.diff(counted("rate", T), prepend=0)}
    params = {"k": Free(0, 5)}
    result = fc.fit(MODEL, T, data, 100, Free(0.3, 1), params, 0, new_cases={"k*S": "rate"})
    assert result.estimates == pytest.approx({"k": 0.6, "alpha": 0.7})


def test_a_total_that_falls_is_reported():
    model = fc.Model({"C": "t < 1"})  # below order 1, C falls back after the pulse
    result = fc.fit(model, T, {"C": [1, 1, 0, 0, 0, 0]}, 0, 0.5, t0=0, new_cases="total")
    assert "negative count at t = 2" in result.notes[0]
