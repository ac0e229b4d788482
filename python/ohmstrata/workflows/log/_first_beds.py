"""The start of a joint inversion, from the two cheaper media.

Each curve alone is inverted for thin cells in the beds medium. Hole and invasion put these pictures
at different levels, but their edges are the boundaries. The rings medium then takes out the hole.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._focused import laterolog7
from ohmstrata.instruments._tool import Tool, mandrel_radius
from ohmstrata.workflows.invasion._space import USUAL_RI
from ohmstrata.workflows.log._beds import SIGNIFICANT, block_levels
from ohmstrata.workflows.log._cells import cell_start, fit_cells
from ohmstrata.workflows.log._estimate import Estimate
from ohmstrata.workflows.log._fitting import LARGEST_SHIFT, Fitter

_PICTURE_ERROR = 0.06  # the beds medium is at least this wrong
_CLEARLY_BETTER = 1.2  # than no shift at all


def pictures(fitter: Fitter) -> list[Formation]:
    """One for each curve, at that curve's own depths."""
    results = []
    for k, tool in enumerate(fitter.curves.tools):
        alone = replace(fitter.curves.only([k]), tools=(_on_axis(tool),))
        plain = replace(fitter, curves=alone, error=fitter.error[[k]], hole=None, belief=None)
        results.append(fit_cells(plain, cell_start(alone, np.zeros(1)), 3).formation)
    return results


def _on_axis(tool: Tool) -> Tool:
    """Points with the same beam stand in for bands, which the beds medium cannot hold."""
    if not mandrel_radius(tool):
        return tool
    return laterolog7((0.4 * tool.spacing, 0.6 * tool.spacing), 1.2 * tool.spacing)


def align(fitter: Fitter, cells: list[Formation]) -> Floats:
    """Shifts that bring the edges together, whichever way each curve steps there."""
    curves, step = fitter.curves, 0.05
    grid = np.arange(curves.span[0], curves.span[1] + step, step)
    lags = np.arange(1 - round(LARGEST_SHIFT / step), round(LARGEST_SHIFT / step))

    def edges(picture: Formation) -> Floats:
        levels = np.log(picture.rt[picture.bed_at(grid)])
        sizes = np.abs(gaussian_filter1d(levels, 0.25 / step, order=1, mode="nearest"))
        return np.asarray(np.pad(sizes - sizes.mean(), lags[-1]))

    held = np.flatnonzero(fitter.shift_std == 0)
    reference = edges(cells[curves.reference if curves.reference in held else held[0]])
    shifts = np.zeros(len(cells))
    for k in np.flatnonzero(fitter.shift_std > 0):
        own = edges(cells[k])[lags[-1] : -lags[-1]]
        agreement = np.correlate(reference, own) / (1 + 0.15 * np.abs(lags * step))
        # Among so many lags, chance alone finds some agreement.
        chance = np.linalg.norm(reference) * np.linalg.norm(own) / np.sqrt(step * grid.size)
        if agreement.max() > _CLEARLY_BETTER * max(agreement[lags[-1]], 0) + chance:
            shifts[k] = step * lags[agreement.argmax()]
    return shifts


def first_boundaries(fitter: Fitter, cells: list[Formation], shifts: Floats) -> Floats:
    """Where the sharper pictures step together."""
    curves = fitter.curves
    edges = cell_start(curves, shifts).formation.boundaries
    centres = np.r_[edges[:1] - 0.1, edges + curves.resolution / 4] if edges.size else np.zeros(1)
    sharpest = max(curves.tools[curves.reference].spacing, 0.5)
    weights = [(k, min(1, sharpest / tool.spacing) ** 2) for k, tool in enumerate(curves.tools)]
    scale = np.sqrt(sum(weight**2 for _, weight in weights) * curves.step)
    levels = [
        np.log(cells[k].rt[cells[k].bed_at(centres - shifts[k])])
        * weight
        / (scale * max(fitter.error[k], _PICTURE_ERROR))
        for k, weight in weights
    ]
    return block_levels(edges, np.transpose(levels), fitter, SIGNIFICANT)[0]


def without_hole(fitter: Fitter, boundaries: Floats, shifts: Floats) -> Floats:
    """The resistivity of a thick bed in which the reference curve would read what it does."""
    assert fitter.hole
    curves, (diameter, rm) = fitter.curves, fitter.hole.by_bed(boundaries)
    readings = curves.bed_readings(shifts, boundaries)
    if fitter.hole.corrected[curves.reference]:
        return readings
    operator, rt = RingsOperator(curves.tools[curves.reference])._for_trials(), readings
    for _ in range(4):
        simulated = operator(np.c_[rm, rt], diameter[:, None] / 2).clip(1e-9)
        rt = (rt * readings / simulated).clip(readings / 4, readings * 8)
    return rt


def invaded_start(fitter: Fitter, formation: Formation, shifts: Floats) -> Estimate:
    """Gives every bed a zone of the usual depth, as yet without contrast."""
    assert fitter.hole
    ri = USUAL_RI * fitter.hole.by_bed(formation.boundaries)[0] / 2
    return Estimate(Formation(formation.boundaries, formation.rt, rxo=formation.rt, ri=ri), shifts)
