"""The first picture of the well: thin cells of one size, and the curves' depth shifts."""

from dataclasses import replace

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.inverse import L1
from ohmstrata.workflows.log._curves import Curves
from ohmstrata.workflows.log._estimate import Estimate
from ohmstrata.workflows.log._fitting import LARGEST_SHIFT, Fitter

_BLOCKY = 1.5, L1(0.03)
_CELL_REACH = 2.0  # metres


def cell_start(curves: Curves, shifts: Floats) -> Estimate:
    """Cells that read what the sharpest curve reads, with the others filling its gaps."""
    size = curves.resolution / 2
    top, base = curves.span
    # The odd offset keeps boundaries off the electrodes, where the misfit has its kinks.
    boundaries = np.arange(top + 0.437 * size, base, size)
    nearest = np.sort(curves.depth)
    ahead = np.searchsorted(nearest, boundaries).clip(1, nearest.size - 1)
    distance = np.minimum(nearest[ahead] - boundaries, boundaries - nearest[ahead - 1])
    boundaries = boundaries[distance < max(each.length for each in curves.tools) + size]
    centres = np.r_[top, boundaries + size / 2]
    return Estimate(Formation(boundaries, curves.apparent_resistivity(shifts, centres)), shifts)


def fit_cells(fitter: Fitter, start: Estimate, iterations: int) -> Estimate:
    return fitter.fit_resistivities(start, iterations, _BLOCKY, _CELL_REACH)[0]


def scan_shifts(fitter: Fitter, estimate: Estimate) -> Floats:
    """Slides each curve along its simulation to where their changes agree best.

    Changes, because a curve may be off in level for reasons that the model lacks.
    """
    curves = fitter.curves
    shifts = estimate.shifts.copy()
    step = min(curves.step / 2, 0.05)
    trials = np.arange(-LARGEST_SHIFT, LARGEST_SHIFT, step)[1:]
    grid = np.arange(curves.depth.min() - LARGEST_SHIFT, curves.depth.max() + LARGEST_SHIFT, step)
    simulated = fitter.predict(estimate, [grid] * len(shifts))
    for k in np.flatnonzero(fitter.shift_std > 0):
        part, levels = curves.parts[k], np.log(simulated.reshape(len(shifts), -1)[k])
        depth, measured = curves.depth[part][curves.trusted[part]], np.log(curves.values[part])
        measured = measured[curves.trusted[part]]
        lag = min(max(1, round(0.6 / curves.step)), depth.size - 1)
        scores = np.zeros(trials.size)
        for index, shift in enumerate(trials):
            residual = measured - np.interp(depth + shift, grid, levels)
            scores[index] = np.abs(residual[lag:] - residual[:-lag]).mean()
        # On a featureless curve the smallest shift wins.
        shifts[k] = trials[np.argmin(scores * (1 + 0.02 * np.abs(trials)) + 1e-9 * np.abs(trials))]
    return shifts


def first_picture(fitter: Fitter, shifts: Floats) -> Estimate:
    """Inverts the reference curve alone, aligns the others to it, then inverts all."""
    curves = fitter.curves
    estimate = cell_start(curves, shifts)
    if fitter.shift_std.any():
        chosen = [curves.reference]
        alone = replace(fitter, curves=curves.only(chosen), error=fitter.error[chosen])
        formation = fit_cells(alone, replace(estimate, shifts=shifts[chosen]), 4).formation
        estimate = Estimate(formation, scan_shifts(fitter, Estimate(formation, shifts)))
    return fit_cells(fitter, estimate, 4)
