"""First depth shifts, near enough for a fit to finish them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ohmstrata._arrays import Floats
from ohmstrata.workflows.log._constants import RUN, START
from ohmstrata.workflows.log._curves import Curve, sharpest, span
from ohmstrata.workflows.log._estimate import Estimate, Well, key
from ohmstrata.workflows.log._response import predict

Pictures = Mapping[str, tuple[Floats, Floats]]  # by curve: depths, and the level at each
_LAGS = START.grid * np.arange(
    1 - round(RUN.largest_shift / START.grid), round(RUN.largest_shift / START.grid)
)


def fine_grid(curves: Sequence[Curve]) -> Floats:
    top, base = span(curves)
    return START.grid * np.arange(np.floor(top / START.grid), base / START.grid + 1)


def align_edges(well: Well, pictures: Pictures) -> dict[str, float]:
    """Shifts that bring the pictures' edges together, whichever way each steps there."""
    grid, shifts = fine_grid(well.curves), dict.fromkeys(pictures, 0.0)

    def edges(curve: Curve) -> Floats:
        levels = np.interp(grid - shifts[curve.name], *pictures[curve.name])
        slopes = gaussian_filter1d(levels, START.edge_blur / START.grid, order=1, mode="nearest")
        sizes = np.sqrt(np.abs(slopes))
        return _unit(sizes - sizes.mean())

    # The sharpest go first, and each then joins the pattern that the others are matched to.
    shown = [each for each in well.curves if each.name in pictures]
    shown.sort(key=lambda each: (each is not sharpest(well.curves), each.spacing))
    held = [each for each in shown if not well.priors[key("shifts", each)].std] or shown[:1]
    pattern = np.sum([edges(each) for each in held], axis=0)
    for curve in (each for each in shown if each not in held):
        agreement = np.correlate(np.pad(_unit(pattern), _LAGS.size // 2), edges(curve))
        shifts[curve.name] = _best_lag(1 - agreement, grid.size * START.grid)
        pattern = pattern + edges(curve)
    return shifts


def align_to_beds(
    well: Well, estimate: Estimate, curves: Sequence[Curve]
) -> dict[str, tuple[float, float]]:
    """Slides each curve along its simulation. Gives the shift, and the misfit that is left.

    Their changes are compared, because a curve may be off in level for reasons that the beds lack.
    """
    top, base = span(curves)
    step, margin = START.simulated_step, RUN.largest_shift
    grid = step * np.arange(np.floor((top - margin) / step), (base + margin) / step)
    level = replace(estimate, shared={**estimate.shared, **{key("shifts", c): 0.0 for c in curves}})
    blank = replace(well, curves=tuple(each.at(grid) for each in curves))
    found = {}
    for curve, simulated in zip(curves, blank.by_curve(predict(blank, level)), strict=True):
        read = curve.keeping(curve.trusted).thinned()
        apart = int(np.clip(round(max(1.0, curve.spacing / 2) / read.step), 1, read.depth.size - 1))
        lags = _LAGS if well.priors[key("shifts", curve)].std else np.zeros(1)
        misfits = np.empty(lags.size)
        for k, lag in enumerate(lags):
            residual = read.values - np.interp(read.depth + lag, grid, simulated)
            misfits[k] = np.abs(residual[apart:] - residual[:-apart]).mean()
        shift = (
            _best_lag(misfits / max(np.median(misfits), 1e-9), base - top) if lags.size > 1 else 0.0
        )
        found[curve.name] = shift, float(np.interp(shift, lags, misfits))
    return found


def _unit(values: Floats) -> Floats:
    return values / max(float(np.linalg.norm(values)), 1e-9)


def _best_lag(costs: Floats, length: float) -> float:
    """Among so many lags chance alone finds some agreement, so a far one must be clearly better."""
    chance = START.chance / np.sqrt(max(length, 1.0))
    return float(_LAGS[np.argmin(costs + chance * np.abs(_LAGS) ** 0.5)])
