"""How large each curve's errors are, and how far along the hole they persist."""

from dataclasses import dataclass

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.workflows._conditioning import persistence, robust_deviation, white_noise
from ohmstrata.workflows.log._curves import Curves

LEAST_ERROR = 0.002
# Left alone, the curve that fits best gains weight and then fits better still, until the others
# count for nothing. So the smooth part of the misfit, which the model causes, is taken to be the
# same on all curves, unless one is worse than the rest by more than this factor.
_OUT_OF_LINE = 2.0


@dataclass(frozen=True)
class Noise:
    error: Floats  # the relative standard deviation of one reading, for each curve
    persistence: float  # how many readings together are worth one independent reading


def sample_noise(curves: Curves) -> Floats:
    levels = np.log(curves.values)
    return np.array([white_noise(levels[part][curves.trusted[part]]) for part in curves.parts])


def estimate_noise(curves: Curves, predicted: Floats, stated: Floats, parameters: int) -> Noise:
    """From the residuals. A stated error (NaN for none) is widened if need be, never narrowed."""
    residuals = np.log(curves.values / predicted)
    series = [residuals[part][curves.trusted[part]] for part in curves.parts]
    seen = np.array([robust_deviation(each) for each in series])
    # The fit has absorbed a share of the noise.
    seen /= np.sqrt(max(1 - parameters / residuals.size, 0.75))
    white = np.minimum(seen, [white_noise(each) for each in series])
    smooth = np.sqrt(seen**2 - white**2)
    error = np.hypot(white, np.maximum(np.median(smooth), smooth / _OUT_OF_LINE))
    # A sample's deviation exceeds the true one by chance; that is no reason to overrule the user.
    chance = 1 + 3 / np.sqrt([max(each.size, 1) for each in series])
    error = np.where(seen <= stated * chance, stated, np.fmax(error, LEAST_ERROR))
    # What is left far below the error, as with exact data, may persist without harm.
    share = (seen / error).clip(max=1) ** 2
    return Noise(error, 1 + float(np.median(share * [persistence(each) - 1 for each in series])))
