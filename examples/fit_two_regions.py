"""Two regions share the recovery rate and the order. Writes two_regions.png.

One model holds both regions. A name that both use is shared, and any other is a region's own.
"""

import numpy as np

import fraccore as fc

sizes = {"north": 50_000, "south": 20_000}
equations, y0 = {}, {}
for region, size in sizes.items():
    infections = f"beta_{region}*S_{region}*I_{region}/{size}"
    equations[f"S_{region}"] = f"-{infections}"
    equations[f"I_{region}"] = f"{infections} - gamma*I_{region}"
    y0 |= {f"S_{region}": size - 20, f"I_{region}": 20}
model = fc.Model(equations, {"beta_north": 0.5, "beta_south": 0.35, "gamma": 0.2})

# Simulated counts of the ill on 50 days, at order 0.9
days, random = np.arange(1, 51), np.random.default_rng(0)
truth = fc.solve(model, (0, 50), y0, 0.9, t_eval=days)
data = {f"I_{region}": random.poisson(truth[f"I_{region}"]) for region in sizes}

free = dict.fromkeys(model.params, fc.Free(0.05, 2))
result = fc.fit(model, days, data, y0, fc.Free(0.5, 1), free, t0=0, loss="poisson")
print(result.summary())
print("beta_north/beta_south: {:.3f} to {:.3f}".format(*result.interval("beta_north/beta_south")))
result.forecast(range(51, 79)).plot().savefig("two_regions.png", dpi=100)
