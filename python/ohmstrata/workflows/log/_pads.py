"""Keeping a micro-resistivity curve from stalling the fit.

A pad reads one bed or the next, so its misfit jumps whenever a boundary crosses a sample, and a
step that is good everywhere else would be refused. So each reading keeps its bed during a fit.
"""

from collections.abc import Callable

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.workflows.log._curves import Curves
from ohmstrata.workflows.log._estimate import Estimate

_DOUBT = 0.1  # metres; this near a boundary, a reading goes to the side that it resembles


def sampler(curves: Curves, start: Estimate) -> Callable[[Estimate], list[Floats]]:
    """The depths at which to simulate each curve, for estimates that have the beds of `start`."""
    depths = curves.depths(start.shifts)
    beds = {
        k: _beds(start.formation, depths[k], curves.values[curves.parts[k]])
        for k, tool in enumerate(curves.tools)
        if tool.kind == "micro" and start.formation.boundaries.size
    }

    def at(estimate: Estimate) -> list[Floats]:
        moved, boundaries = curves.depths(estimate.shifts), estimate.formation.boundaries
        for k, bed in beds.items():
            edges = np.r_[boundaries[0] - 1, boundaries, boundaries[-1] + 1]
            moved[k] = (edges[bed] + edges[bed + 1]) / 2
        return moved

    return at


def _beds(formation: Formation, depth: Floats, values: Floats) -> Indices:
    sides = formation.bed_at([depth - _DOUBT, depth + _DOUBT])
    wall = formation.rt if formation.rxo is None else formation.rxo
    return np.asarray(np.choose(np.abs(np.log(wall[sides] / values)).argmin(0), sides))
