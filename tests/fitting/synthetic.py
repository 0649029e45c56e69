"""Seeded outbreaks with known parameters, and how often bands and intervals hold the truth."""

import numpy as np

import fraccore as fc

TRUTH = {"beta": 0.6, "gamma": 0.2, "alpha": 0.85}
MODEL, Y0 = fc.models.SIR(N=10_000, beta=0.6, gamma=0.2), [9980, 20, 0]
RATE, SEEN, AHEAD = "beta*S*I/N", 35, 14
NOISES = {
    "squares": lambda rng, mean: rng.normal(mean, 15),
    "poisson": lambda rng, mean: rng.poisson(mean),
    "negative_binomial": lambda rng, mean: rng.negative_binomial(20, 20 / (20 + mean)),
}


def coverage(loss, outbreaks, draws, profile):
    """The shares held by the 90% bands, and by the intervals, for each outbreak."""
    days = np.arange(SEEN + AHEAD + 1)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    times = (days[:-1, None] + (nodes + 1) / 2).ravel()
    truth = fc.solve(MODEL, (0, days[-1]), Y0, 0.85, t_eval=times, rtol=1e-10)
    mean = (0.6 * truth["S"] * truth["I"] / 10_000).reshape(-1, 8) @ weights / 2
    rates = {"beta": fc.Free(0.1, 3), "gamma": fc.Free(0.02, 2)}
    bands, intervals, ratios = [], [], []
    for seed in range(outbreaks):
        counts = NOISES[loss](np.random.default_rng(seed), mean)
        data = days[1 : SEEN + 1], {RATE: counts[:SEEN]}
        options = {"new_cases": "rate", "profile": profile, "starts": 2}
        result = fc.fit(MODEL, *data, Y0, fc.Free(0.5, 1), rates, 0, loss, **options)
        ahead, later = result.forecast(days[SEEN + 1 :], 0.9, draws, seed), counts[SEEN:]
        bands.append(np.mean((ahead.low[RATE] <= later) & (later <= ahead.high[RATE])))
        intervals.append([a <= TRUTH[name] <= b for name, (a, b) in result.intervals.items()])
        low, high = result.interval("beta/gamma")
        ratios.append(low <= 3 <= high)
    return np.array(bands), np.array(intervals), np.array(ratios)
