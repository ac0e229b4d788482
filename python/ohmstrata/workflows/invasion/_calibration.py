"""What all rows share and no row can tell alone: the data error, and the mud."""

from dataclasses import replace

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from ohmstrata._arrays import Floats
from ohmstrata.workflows._mud import usual_mud
from ohmstrata.workflows.invasion._fit import Fitter
from ohmstrata.workflows.invasion._grid import starts
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._space import Space, make_space

USUAL_ERROR = 0.05
_LEAST_ERROR = 0.005
_ROWS = 200  # that stand for the rest
# Errors of calibration and geometry repeat in every row, and only spare readings expose them.
_INDEPENDENT_ROWS = 3, 10, 40  # at most, with none, one, or more to spare
_MUD_SPREAD = 1.0  # of its logarithm, about `usual_mud`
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
    error = USUAL_ERROR
    for _ in range(2):
        fitter = Fitter(some, space, np.full(len(some.tools), error))
        solution = fitter.from_several_starts(0.7)[0]
        freedom = some.counts - solution.appraisal.effective_parameters
        freedom -= fitter.fixed
        # Against the median of chi-square, so that bed boundaries and bad rows count for little.
        ratios = (solution.residual**2).sum(1) / special.chdtri(freedom, 0.5)
        error = max(error * float(np.median(ratios)) ** 0.5, _LEAST_ERROR)
    return error


def estimate_mud(readings: Readings, space: Space, error: Floats) -> tuple[float, float]:
    """One resistivity for the interval and the deviation of its logarithm, from a scan."""
    some, space = _some(readings, space)
    centre = np.log(usual_mud(readings.values))
    level, wide = _scan(some, space, error, centre, centre + np.linspace(-4, 4, 9))
    nearer, spread = _scan(
        some, space, error, centre, level + np.linspace(-1, 1, 9) * max(2.5 * wide, 0.8)
    )
    return float(np.exp(nearer)), max(spread, 0.1)


def _scan(
    some: Readings, space: Space, error: Floats, centre: float, trials: Floats
) -> tuple[float, float]:
    """The mean and deviation of ln(Rm) between the trial values."""
    costs = np.zeros(trials.size)
    independent = _INDEPENDENT_ROWS[int(np.clip(some.counts.min() - 3, 0, 2))]
    for k, rm in enumerate(np.exp(trials)):
        trial = replace(some, rm=np.full(some.rm.size, rm))
        fitter = Fitter(trial, space, error)
        fit = fitter.under_prior(fitter.inside(starts(trial, space, error, 0.9)[0]))
        # A row pays for invasion only if it needs it, and one that fits nothing pays little more.
        cost = np.minimum(fit.objective + 4, fitter.without_invasion(fit.objective)[1])
        costs[k] = np.mean(10 * np.log1p(cost / 10)) * min(cost.size, independent)
    levels = np.linspace(trials[0], trials[-1], 400)
    total = CubicSpline(trials, costs)(levels) + ((levels - centre) / _MUD_SPREAD) ** 2
    weights = special.softmax(-total / 2)
    mean = weights @ levels
    return float(mean), float(weights @ (levels - mean) ** 2) ** 0.5
