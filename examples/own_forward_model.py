"""A forward model of your own under `oh.inverse.solve`: Archie's law, fitted to core plugs."""

import numpy as np

import ohmstrata as oh

rng = np.random.default_rng(0)
porosity, saturation = rng.uniform(0.08, 0.3, 30), rng.uniform(0.2, 1, 30)


def resistivity(parameters):
    rw, m, n = parameters
    return rw / (porosity**m * saturation**n)


truth = [0.05, 1.9, 2.2]
measured = resistivity(truth) * rng.lognormal(0, 0.05, 30)
measured[7] *= 3  # a misread plug, which the Huber loss keeps from pulling the fit

fit = oh.inverse.solve(
    resistivity,
    measured,
    start=[0.1, 2, 2],
    error=0.05,
    transform=["log", "linear", "linear"],
    data_transform="log",
    loss="huber",
)
for name, value, std in zip(("rw", "m", "n"), fit.model, fit.std, strict=True):
    print(f"{name} = {value:.3f}, give or take", f"{std:.0%}" if name == "rw" else f"{std:.2f}")
print(f"The estimates of rw and m have a correlation of {fit.correlation[0, 1]:.2f}.")
