"""Sample a thin clay with emcee: its conductance is known far better than its thickness."""

import emcee
import numpy as np

import ohmstrata as oh

ERROR, WALKERS = 0.03, 32
operator = oh.SoundingOperator(oh.arrays.schlumberger(np.geomspace(1, 300, 20)))
truth = np.log([100, 10, 300, 5, 3])  # three resistivities and two thicknesses
rng = np.random.default_rng(0)
measured = operator(np.exp(truth[:3]), np.exp(truth[3:])) * rng.lognormal(0, ERROR, 20)
low, high = np.log([1, 1, 1, 0.5, 0.5]), np.log([1000, 1000, 1000, 50, 50])


def log_posterior(x):
    """A row for each walker, all simulated in one call. The prior is flat within the limits."""
    inside = ((x > low) & (x < high)).all(axis=1)
    models = np.exp(x[inside])
    residuals = np.log(operator(models[:, :3], models[:, 3:]) / measured) / ERROR
    density = np.full(len(x), -np.inf)
    density[inside] = -0.5 * (residuals**2).sum(axis=1)
    return density


best = oh.invert_sounding(oh.Sounding(operator.array, measured), layers=3, error=ERROR).model
centre = np.log([*best.resistivity, *best.thickness]).clip(low + 0.1, high - 0.1)
start = emcee.State(
    centre + rng.normal(0, 0.01, (WALKERS, 5)), random_state=np.random.RandomState(0).get_state()
)
sampler = emcee.EnsembleSampler(WALKERS, 5, log_posterior, vectorize=True)
sampler.run_mcmc(start, 2000)

samples = np.exp(sampler.get_chain(discard=500, flat=True))
thickness = np.percentile(samples[:, 4], [5, 95])
conductance = np.percentile(samples[:, 4] / samples[:, 1], [5, 95])
print("90% intervals: thickness (m)", thickness.round(1), "conductance (S)", conductance.round(2))
