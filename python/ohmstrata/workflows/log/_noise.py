"""Each curve's errors: a part that differs from sample to sample, and a part that persists.

What the model cannot explain is smooth, and largest where a curve is steep. Counted as such, a
steady offset is cheap and a missed bed is dear.
"""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import combinations

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats
from ohmstrata.workflows._conditioning import robust_deviation, white_noise
from ohmstrata.workflows.log._constants import ERRORS
from ohmstrata.workflows.log._curves import Curve, sondes


@dataclass(frozen=True)
class Noise:
    """Standard deviations on the curve's scale."""

    white: float
    smooth: float
    length: float  # over which the smooth part's correlation falls by e

    @property
    def total(self) -> float:
        return float(np.hypot(self.white, self.smooth))

    def __lt__(self, other: "Noise") -> bool:
        return self.total < other.total


def steepness(curve: Curve) -> Floats:
    """The factor on the smooth error of each reading."""
    return np.asarray(np.hypot(1, curve.slope / ERRORS.steep))


def first_noise(curve: Curve) -> Noise:
    smooth = ERRORS.first * (2 if curve.column else 1)
    white = max(white_noise(curve.values[curve.trusted]), smooth / 4)
    return Noise(white, smooth, _least_length(curve))


def estimate_noise(
    curves: Sequence[Curve],
    residuals: Sequence[Floats],
    stated: Mapping[str, float | None],
    *,
    for_intervals: bool = False,
) -> dict[str, Noise]:
    """From the residuals. A stated error is widened if need be, and never narrowed.

    For fitting, a large misfit is in part the fault of beds not yet found, so the error is taken
    nearer to what is usual. For intervals it is larger than the misfit, since a fit absorbs some.
    """
    found = {each.name: _read_off(each, part) for each, part in zip(curves, residuals, strict=True)}
    # Left alone, the curve that fits best gains weight and fits better still, and the worst worse.
    typical = float(np.median([found[each.name].smooth for each in sondes(curves)]))
    usual, pull = ERRORS.usual
    factor = (
        ERRORS.absorbed
        if for_intervals
        else min((usual / max(typical, 1e-9)) ** pull, ERRORS.most_raised)
    )
    for curve in curves:
        noise = found[curve.name]
        if curve.tool:
            smooth = max(noise.smooth, ERRORS.common * typical)
            if smooth > typical and not (for_intervals or curve.column):
                smooth = max(typical, smooth / ERRORS.out_of_line)
            noise = replace(noise, smooth=factor * smooth)
        else:
            noise = replace(noise, smooth=max(noise.smooth, ERRORS.least_of_guide))
        # A sample's deviation exceeds the true one by chance, which is no reason to overrule.
        given, chance = stated.get(curve.name) or 0, 1 + 3 / np.sqrt(max(curve.depth.size, 1))
        if noise.total <= max(given * chance, ERRORS.least * (given > 0)):
            smooth = min(noise.smooth, 0.9 * given)
            noise = replace(noise, white=float(np.sqrt(given**2 - smooth**2)), smooth=smooth)
        found[curve.name] = noise
    return found


def without_real_spikes(curve: Curve, residual: Floats, noise: Noise) -> Curve:
    """A suspected spike that the model explains without its help was real."""
    size = np.hypot(noise.white, noise.smooth * steepness(curve))
    return replace(curve, spike=curve.spike & (np.abs(residual) > ERRORS.spike * size))


def _least_length(curve: Curve) -> float:
    return float(np.clip(curve.spacing, ERRORS.length[0], ERRORS.length[1] / 2))


def _read_off(curve: Curve, residual: Floats) -> Noise:
    kept, length = curve.trusted, _least_length(curve)
    if kept.sum() < 8:
        return first_noise(curve)
    factor = steepness(curve)[kept]
    level = residual[kept] / factor
    limit = 3 * robust_deviation(level)
    level = level.clip(-limit, limit)

    def covariance(lag: int) -> float:
        return float(level[lag:] @ level[: level.size - lag]) / max(level.size - lag, 1)

    power, near = covariance(0), covariance(1)
    lag = int(np.clip(round(length / curve.step) + 1, 2, level.size // 2))
    if (far := covariance(lag)) > 0 and near > far:
        length = float(
            np.clip((lag - 1) * curve.step / np.log(near / far), length, ERRORS.length[1])
        )
    # Less what chance alone would give, so that white noise is left as it is.
    smooth = max(near - 1.5 * power / np.sqrt(level.size), 0)
    white = max(power - smooth, 0) / float(np.mean(factor**-2))
    return Noise(max(float(np.sqrt(white)), ERRORS.least / 2), float(np.sqrt(smooth)), length)


def whitening(curves: Sequence[Curve], noise: Mapping[str, Noise]) -> sparse.csr_array:
    """Turns the curves' errors into independent ones of unit size.

    Each reading loses what the few before it foretell, so the matrix is a narrow band.
    """
    counts, errors = [each.depth.size for each in curves], [noise[each.name] for each in curves]
    first, white, smooth, length, step = np.repeat(
        [
            np.cumsum([0, *counts[:-1]]),
            *zip(*map(astuple, errors), strict=True),
            [c.step for c in curves],
        ],
        counts,
        axis=1,
    )
    depth, censored, steep = (
        np.concatenate(each)
        for each in zip(*((c.depth, c.censored, steepness(c)) for c in curves), strict=True)
    )
    # The readings are the last axis, so that the small systems are all solved together.
    order = ERRORS.memory + 1
    columns = np.arange(depth.size) + np.arange(1 - order, 1)[:, None]
    within = columns >= first
    columns = np.maximum(columns, first.astype(int))
    size = smooth * steep[columns]
    # A clipped reading has no residual to hand on.
    shared = size * (within & (censored[columns] == 0))
    alone = white**2 + (size**2 - shared**2) * (1 + 2 * length / step)
    faded = np.exp(-np.diff(depth[columns], axis=0) / length)
    matrix, weights = np.zeros((2, order, *size.shape))
    for i in range(order):
        matrix[i, i], weights[i, i], onward = shared[i] ** 2 + alone[i], 1, shared[i]
        for j in range(i + 1, order):
            onward = onward * faded[j - 1]
            matrix[i, j] = onward * shared[j]
    for i, j in combinations(range(order), 2):
        factor = matrix[i, j] / matrix[i, i]
        matrix[j, j:] -= factor * matrix[i, j:]
        weights[j, : i + 1] -= factor * weights[i, : i + 1]
    last = weights[-1] / np.sqrt(matrix[-1, -1])
    starts = order * np.arange(depth.size + 1, dtype=np.int32)
    entries = last.T.ravel(), columns.T.astype(np.int32).ravel(), starts
    return sparse.csr_array(entries, shape=(depth.size,) * 2)
