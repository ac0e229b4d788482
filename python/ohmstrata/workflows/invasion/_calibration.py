"""What all rows share and no row can tell alone: the data error, and the mud."""

from dataclasses import replace

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from ohmstrata._arrays import Floats
from ohmstrata.workflows.invasion._fit import Fitter
from ohmstrata.workflows.invasion._grid import search_grid
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._space import Space, make_space

USUAL_ERROR = 0.05
_LEAST_ERROR = 0.005
_ROWS = 300  # that stand for the rest
_INDEPENDENT_ROWS = 30  # at most, since the model's own errors repeat from row to row
_MUDS = np.geomspace(0.015, 15, 19)
_USUAL_MUD, _MUD_SPREAD = 0.4, 1.5
COARSE_STEP = 0.5


def _some(readings: Readings, space: Space) -> tuple[Readings, Space]:
    rows = np.flatnonzero(readings.counts >= np.percentile(readings.counts, 75))
    some = readings.take(rows[:: -(-rows.size // _ROWS)])
    return some, make_space(some, space.given, space.two_parameters)


def estimate_error(readings: Readings, space: Space) -> float | None:
    """One relative error for all curves; None if no row has a reading to spare."""
    some, space = _some(readings, space)
    spare = some.counts.min() - 3
    if spare < 1:
        return None
    error, model = USUAL_ERROR, None
    for _ in range(2):
        fitter = Fitter(some, space, np.full(len(some.tools), error))
        if model is None:
            model = fitter.inside(search_grid(some, space, fitter.error, COARSE_STEP, np.inf))
        solution = fitter.under_prior(model)
        freedom = some.counts - solution.appraisal.effective_parameters
        freedom -= fitter.fixed
        # Against the median of chi-square, so that bed boundaries and bad rows count for little.
        ratios = (solution.residual**2).sum(1) / special.chdtri(freedom, 0.5)
        error, model = max(error * float(np.median(ratios)) ** 0.5, _LEAST_ERROR), solution.model
    return error


def estimate_mud(readings: Readings, space: Space, error: Floats) -> tuple[float, float]:
    """One resistivity for the interval and the deviation of its logarithm, from a scan."""
    some, space = _some(readings, space)
    costs = np.zeros(_MUDS.size)
    for k, rm in enumerate(_MUDS):
        trial = replace(some, rm=np.full(some.rm.size, rm))
        fitter = Fitter(trial, space, error)
        fit = fitter.under_prior(fitter.inside(search_grid(trial, space, error, 0.7, np.inf)))
        # A row pays for invasion only if it needs it, and one that fits nothing pays little more.
        cost = np.minimum(fit.objective + 4, fitter.without_invasion(fit)[1])
        costs[k] = np.mean(10 * np.log1p(cost / 10)) * min(cost.size, _INDEPENDENT_ROWS)
    levels = np.log(np.geomspace(_MUDS[0], _MUDS[-1], 400))
    total = (
        CubicSpline(np.log(_MUDS), costs)(levels)
        + ((levels - np.log(_USUAL_MUD)) / _MUD_SPREAD) ** 2
    )
    weights = special.softmax(-total / 2)
    mean = weights @ levels
    return float(np.exp(mean)), max(float(weights @ (levels - mean) ** 2) ** 0.5, 0.1)
