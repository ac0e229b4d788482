"""What all rows share and no row can tell alone: the data error, the mud and the hole."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline, RectBivariateSpline

from ohmstrata._arrays import Floats
from ohmstrata.instruments._tool import mandrel_radius
from ohmstrata.workflows._hole import DIAMETER_SPREAD, narrowest_hole
from ohmstrata.workflows.invasion._fit import Fitter
from ohmstrata.workflows.invasion._grid import starts
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._space import Space, make_space

USUAL_ERROR = 0.05
_LEAST_ERROR = 0.005
_ROWS = 200  # that stand for the rest
# Errors of calibration and geometry repeat in every row, and only spare readings expose them.
_INDEPENDENT_ROWS = 3, 10, 40  # at most, with none, one, or more to spare
_MUD_SPREAD = 1.0  # of its logarithm, about what is expected
_LEAST_SPREAD = np.array([0.1, 0.05])  # of ln(Rm) and ln(diameter): neither is quite uniform
_CLOSE = 0.1  # the least reach of the last scan, to either side
COARSE_STEP = 0.5


class Calibration(NamedTuple):
    """Factors on the readings' mud and hole, and the covariance of their logarithms."""

    mud: float
    hole: float
    covariance: Floats

    def applied(self, readings: Readings) -> Readings:
        return replace(readings, rm=self.mud * readings.rm, wall=self.hole * readings.wall)


def some_rows(readings: Readings, space: Space) -> tuple[Readings, Space]:
    rows = np.flatnonzero(readings.counts >= np.percentile(readings.counts, 75))
    some = readings.take(rows[:: -(-rows.size // _ROWS)])
    return some, make_space(some, space.given, space.two_parameters)


def estimate_error(readings: Readings, space: Space) -> float | None:
    """One relative error for all curves; None if no row has a reading to spare."""
    some, space = some_rows(readings, space)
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


def calibrate(
    readings: Readings, space: Space, error: Floats, expected_mud: float | None, *, hole: bool
) -> Calibration:
    """Scans a factor on the hole, or one on the mud about `expected_mud`, or both."""
    some, space = some_rows(readings, space)
    mud, centre = expected_mud is not None, np.log(expected_mud or 1)
    cost = partial(trial_cost, some, space, error)
    narrowest = narrowest_hole(max(map(mandrel_radius, some.tools))) / (2 * some.wall[0])
    sizes = np.log(max(narrowest, np.exp(-2.5 * DIAMETER_SPREAD))), 2.5 * DIAMETER_SPREAD
    if not mud:
        size, spread = _scan(partial(cost, 0), np.linspace(*sizes, 9), 0, DIAMETER_SPREAD)
        reach = max(2.5 * spread, _CLOSE)
        trials = np.linspace(max(size - reach, sizes[0]), size + reach, 9)
        size, spread = _scan(partial(cost, 0), trials, 0, DIAMETER_SPREAD)
        mean, covariance = np.array([0, size]), np.diag([0, spread**2])
    else:
        level, spread = _scan(cost, centre + np.linspace(-4, 4, 9), centre, _MUD_SPREAD)
        for least_reach in (0.8, 2 * _CLOSE) if hole else (0.8,):
            trials = level + np.linspace(-1, 1, 9) * max(2.5 * spread, least_reach)
            level, spread = _scan(cost, trials, centre, _MUD_SPREAD)
        mean, covariance = np.array([level, 0]), np.diag([spread**2, 0])
        if hole:
            trials = level + np.linspace(-1, 1, 5) * max(2.5 * spread, _CLOSE)
            mean, covariance = _scan_both(cost, trials, np.linspace(*sizes, 6), centre)
    least = (_LEAST_SPREAD * [mud, hole]) ** 2
    covariance += np.diag((least - covariance.diagonal()).clip(0))
    return Calibration(float(np.exp(mean[0])), float(np.exp(mean[1])), covariance)


def trial_cost(
    some: Readings, space: Space, error: Floats, mud: float = 0.0, hole: float = 0.0
) -> float:
    """Twice the negative log-likelihood, with the mud and the hole raised by these logarithms."""
    trial = replace(some, rm=np.exp(mud) * some.rm, wall=np.exp(hole) * some.wall)
    space = replace(space, prior_mean=space.prior_mean * [1, 1, np.exp(hole)])
    fitter = Fitter(trial, space, error)
    fit = fitter.under_prior(fitter.inside(starts(trial, space, error, 0.9)[0]))
    # A row pays for invasion only if it needs it, and one that fits nothing pays little more.
    cost = np.minimum(fit.objective + 4, fitter.without_invasion(fit.objective)[1])
    independent = _INDEPENDENT_ROWS[int(np.clip(some.counts.min() - 3, 0, 2))]
    return float(np.mean(10 * np.log1p(cost / 10)) * min(cost.size, independent))


def _scan(
    cost: Callable[[float], float], trials: Floats, centre: float, spread: float
) -> tuple[float, float]:
    """The mean and deviation of a logarithm between the trial values, under a normal prior."""
    levels = np.linspace(trials[0], trials[-1], 400)
    total = CubicSpline(trials, [*map(cost, trials)])(levels) + ((levels - centre) / spread) ** 2
    weights = special.softmax(-total / 2)
    mean = weights @ levels
    return float(mean), float(weights @ (levels - mean) ** 2) ** 0.5


def _scan_both(
    cost: Callable[[float, float], float], levels: Floats, sizes: Floats, centre: float
) -> tuple[Floats, Floats]:
    """The mean and covariance of both logarithms. `levels` are muds for the hole as it stands.

    The tools feel mostly the conductance of the column of mud, so each trial mud is scaled with
    the hole's area: the scan then runs along the narrow valley of the cost.
    """
    costs = [[cost(level + 2 * size, size) for level in levels] for size in sizes]
    along, across = (np.linspace(each[0], each[-1], 120) for each in (sizes, levels))
    holes = np.repeat(along, across.size)
    muds = np.tile(across, along.size) + 2 * holes
    total = RectBivariateSpline(sizes, levels, costs)(along, across).ravel()
    total += ((muds - centre) / _MUD_SPREAD) ** 2 + (holes / DIAMETER_SPREAD) ** 2
    weights = special.softmax(-total / 2)
    return np.array([muds, holes]) @ weights, np.cov([muds, holes], aweights=weights, bias=True)
