"""Repair a density log across a gap and a washout, in four rocks with their own relations."""

import numpy as np

import ohmstrata as oh

rng = np.random.default_rng(0)
depth = np.arange(2000, 2150, 0.15)
rock = np.searchsorted([2035, 2080, 2115], depth)
wiggle = np.convolve(rng.normal(0, 0.015, depth.size), np.ones(15), "same")
vp = np.array([2900, 3500, 3100, 4400])[rock] * np.exp(wiggle)
truth = np.array([0.318, 0.297, 0.316, 0.33])[rock] * vp**0.25

rhob = truth * rng.lognormal(0, 0.008, depth.size)
gap, washout = (depth > 2050) & (depth < 2062), (depth > 2092) & (depth < 2099)
rhob[gap] = np.nan
rhob[washout] -= rng.uniform(0.15, 0.4, washout.sum())
curves = {"DT": 304800 / vp, "RHOB": rhob, "CALI": np.where(washout, 13, 8.5)}
units = {"DT": "us/ft", "RHOB": "g/cm3", "CALI": "in"}

log = oh.WellLog(depth, curves, units=units, name="EXAMPLE")
result = oh.repair_density(log)

print("chosen:", result.held_back["chosen"])
print("changes of lithology (m):", result.changes.round(1))
for label, density in (("Gardner's own", oh.Gardner()(vp)), ("repaired", result.repaired)):
    print(f"{label}: off by {np.abs(density - truth)[gap | washout].mean():.3f} g/cm3")
result.save("ohmstrata-out", "example")
