"""Log a known well with three electric tools, then find its beds from the curves alone."""

import numpy as np

import ohmstrata as oh

truth = oh.Formation([1003, 1006.5, 1007.5, 1011, 1013, 1017], rt=[4, 60, 3, 25, 6, 150, 5])
depth = np.arange(1000, 1025, 0.1)
rng = np.random.default_rng(0)
curves = {
    name: oh.simulate_log(truth, name, depth) * rng.lognormal(0, 0.03, depth.size)
    for name in ("SN", "LN", "LAT")
}

result = oh.invert_log(oh.WellLog(depth, curves, name="EXAMPLE"))

print("boundaries (m):", result.model.boundaries.round(2))
for rt, std in zip(result.model.rt, result.std["rt"], strict=True):
    print(f"Rt {rt:6.1f} ohm-m, to {std:.1%}")
result.save("ohmstrata-out", "example")
