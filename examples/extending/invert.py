"""Log a well with the tool of my_tool.py, and invert it under the norm of my_norm.py."""

import numpy as np
from my_norm import StudentT
from my_tool import SHORT_LATEROLOG

import ohmstrata as oh

hole = oh.Borehole(diameter=0.216, rm=0.2)
truth = oh.Formation([1003, 1005.5, 1008, 1010], rt=[3, 40, 2, 15, 4], borehole=hole)
depth = np.arange(1000, 1013, 0.1)
readings = oh.simulate_log(truth, [SHORT_LATEROLOG, "LLD"], depth)
readings *= np.exp(0.02 * np.random.default_rng(0).standard_t(3, readings.shape))
log = oh.WellLog(depth, {"RSHORT": readings[0], "LLD": readings[1]}, name="EXAMPLE")

result = oh.invert_log(log, tools={"RSHORT": SHORT_LATEROLOG}, loss=StudentT(), borehole=hole)

print("tools:", {curve: tool.name for curve, tool in result.tools.items()})
print("loss:", result.settings["loss"])
print("boundaries (m):", result.model.boundaries.round(2))
print("Rt (ohm-m):", result.model.rt.round(1))
result.save("ohmstrata-out", "example")
