"""A log operator and its exact Jacobian under scipy.optimize."""

import numpy as np
from scipy.optimize import least_squares

import ohmstrata as oh

ERROR = 0.02
operator = oh.LogOperator(["SN", "LN"], depth=np.arange(0, 12, 0.1))
true_rt, true_boundaries = [4, 60, 10], [5, 7.5]
measured = operator(true_rt, true_boundaries)
measured *= np.random.default_rng(0).lognormal(0, ERROR, measured.shape)


# The unknowns are the logarithms of three resistivities, then two depths.
def residuals(x):
    return np.log(operator(np.exp(x[:3]), x[3:]) / measured).ravel() / ERROR


def jacobian(x):
    rt = np.exp(x[:3])
    readings, derivatives = operator.linearize(rt, x[3:])
    return (derivatives / readings[..., None] * [*rt, 1, 1]).reshape(-1, x.size) / ERROR


start = [*np.log([10, 30, 10]), 4.8, 7.8]
bounds = [-3, -3, -3, 4, 6.5], [9, 9, 9, 6, 9]  # They also keep the boundaries in order.
fit = least_squares(residuals, start, jacobian, bounds)

rt, boundaries = np.exp(fit.x[:3]), fit.x[3:]
print("Rt (ohm-m):", rt.round(1), "boundaries (m):", boundaries.round(2))
