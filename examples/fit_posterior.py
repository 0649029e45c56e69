"""Sample the posterior of an influenza outbreak's rates with emcee. Writes posterior.png."""

import emcee
import matplotlib.pyplot as plt
import numpy as np

import fraccore as fc

# Boys in bed on days 1 to 14, in a boarding school of 763 (British Medical Journal, 1978)
in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
rates = {"beta": fc.Free(0.1, 5), "gamma": fc.Free(0.01, 2)}
result = fc.fit(fc.models.SIR(N=763), range(1, 15), {"I": in_bed}, [762, 1, 0], 1, rates, t0=0)

# The likelihood is 0 outside the bounds, so alone it is the posterior of a uniform prior.
# For another prior, add its logarithm.
walkers, best = 16, list(result.estimates.values())
random = np.random.RandomState(0)
start = emcee.State(
    random.multivariate_normal(best, result.covariance, walkers), random_state=random.get_state()
)
sampler = emcee.EnsembleSampler(walkers, len(best), result.log_likelihood, vectorize=True)
sampler.run_mcmc(start, 250)

beta, gamma = sampler.get_chain(discard=50, flat=True).T
low, median, high = np.quantile(beta / gamma, [0.025, 0.5, 0.975])
print(f"R0 = {median:.2f}, with the 95% credible interval {low:.2f} to {high:.2f}")
print("The profile likelihood gives {:.2f} to {:.2f}".format(*result.interval("beta/gamma")))

figure, (cloud, histogram) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
cloud.plot(beta, gamma, ".", markersize=3, alpha=0.3)
cloud.set(xlabel=r"infection rate $\beta$", ylabel=r"recovery rate $\gamma$")
histogram.hist(beta / gamma, 30, density=True)
histogram.axvspan(low, high, color="0.9", zorder=0, label="95% interval")
histogram.set(xlabel="$R_0$", ylabel="posterior density")
histogram.legend(frameon=False)
figure.savefig("posterior.png", dpi=100)
