"""Dry soil, clay, a sand aquifer and shale, from a Schlumberger sounding and one drilled depth."""

import numpy as np

import ohmstrata as oh

truth = oh.Layers(resistivity=[250, 15, 180, 8], thickness=[2, 5, 35])
ab2 = np.geomspace(1, 500, 25)
array = oh.arrays.schlumberger(ab2, ab2 / 10)
noise = np.random.default_rng(0).lognormal(0, 0.03, ab2.size)
sounding = oh.Sounding(array, oh.simulate_sounding(truth, array) * noise, name="Example")

result = oh.invert_sounding(sounding, error=0.03)
print("resistivities (ohm-m):", result.model.resistivity.round(1))
print("bases (m):", result.model.depth.round(1))
print(*result.equivalence.statements, sep="\n")

# A borehole that finds the base of the clay separates its thickness from its resistivity.
drilled = oh.invert_sounding(sounding, error=0.03, fixed={"depth": {1: 7.0}})
for label, each in (("alone", result), ("with the borehole", drilled)):
    low, high = each.equivalence.ranges["resistivity"][1]
    print(f"The clay, {label}: {low:.1f} to {high:.1f} ohm-m")
result.save("ohmstrata-out", "example")
