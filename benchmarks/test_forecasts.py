"""How often bands and intervals hold the truth, on synthetic and on real outbreaks."""

import numpy as np
import pytest
from fitting.outbreaks import austria, data_file
from fitting.synthetic import NOISES, coverage

import fraccore as fc

OUTBREAKS, HELD_BACK = 60, 21


@pytest.mark.parametrize("loss", NOISES)
def test_coverage(loss, report):
    bands, intervals, ratios = coverage(loss, OUTBREAKS, 400, profile=True)
    report(f"{loss}: later counts in the 90% bands", bands.mean(), at_least=0.85)
    report(f"{loss}: true values in the 95% profile intervals", intervals.mean())
    report(f"{loss}: true beta/gamma in its 95% interval", ratios.mean())
    assert 0.85 <= bands.mean() <= 0.95
    assert min(intervals.mean(), ratios.mean()) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / OUTBREAKS)


def girardot():
    """Zika, as an SEIR outbreak of which the share rho is reported. Some days have no row."""
    cases = fc.read_series(data_file("zika_girardot_2015.csv"), "date", "cases")["cases"]
    model = fc.Model(
        {"S": "-beta*S*I/N", "E": "beta*S*I/N - sigma*E", "I": "sigma*E - gamma*I"},
        {"beta": 0.5, "sigma": 0.2, "gamma": 0.2, "N": 102_225},
    )
    return {
        "model": model,
        "t": cases.index.to_numpy(),
        "data": {"rho*sigma*E": cases.to_numpy()},
        "y0": ["N - I", 0, fc.Free(1, 5000)],
        "alpha": fc.Free(0.5, 1),
        "params": {"beta": fc.Free(0.2, 3), "rho": fc.Free(0.001, 1)},
        "t0": -1,
        "loss": "negative_binomial",
        "new_cases": "rate",
        "period": 1,
    }


@pytest.mark.parametrize("outbreak", [austria, girardot])
def test_the_last_three_weeks(outbreak, report):
    arguments = outbreak()
    t, ((key, counts),) = arguments["t"], arguments["data"].items()
    seen = t <= t[-1] - HELD_BACK
    result = fc.fit(**arguments | {"t": t[seen], "data": {key: counts[seen]}})
    ahead, later, name = result.forecast(t[~seen], 0.9), counts[~seen], outbreak.__name__
    low, median, high = ahead.low[key], ahead.median[key], ahead.high[key]
    report(f"{name}: counts held back", len(later))
    report(f"{name}: of these, in the 90% band", np.sum((low <= later) & (later <= high)))
    report(f"{name}: sum of the medians / sum of the counts", median.sum() / later.sum())
    report(f"{name}: mean absolute error", abs(median - later).mean())
    report(f"{name}: that of the last week's mean", abs(counts[seen][-7:].mean() - later).mean())
    assert (low <= median).all() and (median < high).all()
