"""What a fitted relation is worth away from the data, and where it changes."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.workflows._conditioning import runs
from ohmstrata.workflows.density._regression import Regression

_ONE_SIGMA = 0.6827
_STEP_SAMPLES = 9
_MOST_PAIRS = 5000  # at each distance, which fixes its error to about 1 %


def spread(residual: Floats) -> float:
    """The half-width that holds as many residuals as one standard deviation of a Gaussian."""
    rank = round(_ONE_SIGMA * (residual.size - 1))
    return float(np.partition(np.abs(residual), rank)[rank])


def zone_spread(regression: Regression, zone: Indices, c: Floats, q: Floats) -> Floats:
    """Each sample's prediction error: that of its zone, if the zone has enough samples."""
    residual, own = regression.residual(c, q), zone[regression.used]
    order = np.argsort(own, kind="stable")
    parts = np.split(residual[order], np.searchsorted(own[order], np.arange(1, zone.max() + 1)))
    overall = spread(regression.residual(c.mean(), q.mean()))
    return np.array([spread(part) if part.size >= 20 else overall for part in parts])[zone]


def distance_to_used(depth: Floats, used: Bools) -> Floats:
    at = depth[used]
    ahead = np.searchsorted(at, depth).clip(1, at.size - 1)
    return np.asarray(np.minimum(np.abs(at[ahead] - depth), np.abs(depth - at[ahead - 1])))


def _pairs(depth: Floats, used: Bools) -> Iterator[tuple[float, Indices, Indices]]:
    """Distances that grow, and the samples in use that lie so far apart, either way round."""
    samples = np.flatnonzero(used)
    stride = samples.size // _MOST_PAIRS + 1
    for lag in np.unique(np.geomspace(1, max(samples.size // 3, 1), 24).astype(int)).tolist():
        upper, lower = samples[:-lag:stride], samples[lag::stride]
        reach = float(np.median(depth[lower] - depth[upper]))
        yield reach, np.concatenate([upper, lower]), np.concatenate([lower, upper])


def spread_by_distance(regression: Regression, depth: Floats, c: Floats, q: Floats) -> Floats:
    """Each sample's prediction error, by its distance from the nearest sample in use.

    It is measured, not linearised: samples are predicted with the coefficients found that far away.
    """
    reaches, errors = [0.0], [spread(regression.residual(c, q))]
    for reach, there, here in _pairs(depth, regression.used):
        reaches.append(reach)
        errors.append(
            spread(regression.density_level[here] - c[there] - q[there] * regression.x[here])
        )
    distance = distance_to_used(depth, regression.used)
    return np.asarray(np.interp(distance, reaches, np.maximum.accumulate(errors)))


def faded(
    regression: Regression, depth: Floats, c: Floats, q: Floats, afar: Floats
) -> tuple[Floats, Floats]:
    """Coefficients that return to the pair `afar` with distance from the samples in use.

    A local departure is kept in the share that, elsewhere in this log, still holds so far away.
    """
    own_c, own_q, x = c - afar[0], q - afar[1], regression.x
    reaches, shares = [0.0], [1.0]
    for reach, there, here in _pairs(depth, regression.used):
        carried, found = (own_c[at] + own_q[at] * x[here] for at in (there, here))
        reaches.append(reach)
        shares.append(carried @ found / (carried @ carried + 1e-30))
    distance = distance_to_used(depth, regression.used)
    share = np.interp(
        distance, [*reaches, 3 * reaches[-1]], np.minimum.accumulate([*shares, 0]).clip(0)
    )
    return afar[0] + share * own_c, afar[1] + share * own_q


def find_changes(
    regression: Regression, depth: Floats, c: Floats, q: Floats, least: float
) -> Floats:
    """Where the predicted density steps by more than `least` within a few samples."""
    x = np.interp(depth, depth[regression.used], regression.x[regression.used])
    step = np.diff(c) + np.diff(q) * (x[1:] + x[:-1]) / 2
    across = np.abs(ndimage.uniform_filter1d(step, _STEP_SAMPLES, mode="constant")) * _STEP_SAMPLES
    starts, ends = runs(across > least)
    changes = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        rise = np.cumsum(np.abs(step[start:end]))
        changes.append(start + np.searchsorted(rise, rise[-1] / 2))
    at = np.array(changes, dtype=np.intp)
    return (depth[at] + depth[at + 1]) / 2
