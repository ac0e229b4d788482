"""What the figure of a well's inversion shows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._well_log import WellLog

GOOD, WEAK, LOWER_BOUND, UNSEEN = range(4)
_GAP = 10  # usual steps between two samples, beyond which nothing is drawn between them


class CurveFit(NamedTuple):
    """One resistivity curve. `shift` is in metres, and `misfit` a fraction."""

    name: str
    tool: Tool
    measured: Floats
    predicted: Floats
    distrusted: Bools
    shift: float
    gain: float
    misfit: float


class LogFit(NamedTuple):
    """`std` and `rocks` go by bed, and other arrays by `log.depth`.

    `guides` maps "gamma", "sp" and "caliper" to curves of the log. `std` has "rv" where the model
    has anisotropy. `sw` is the saturation and the deviation of its logarithm.
    """

    log: WellLog
    model: Formation
    std: Mapping[str, Floats]
    curves: Sequence[CurveFit]
    guides: Mapping[str, str]
    rocks: Sequence[str]
    quality: Indices
    sw: tuple[Floats, Floats] | None
    alarm: str
    dip: Floats | None = None


class Pieces(NamedTuple):
    """Stretches of one bed and one quality. `edges` are in the log's own unit."""

    edges: Floats
    bed: Indices
    quality: Indices
    sample: Indices  # the nearest to each, within its bed if that has any

    @property
    def depth(self) -> Floats:
        """The top and the base of each in turn, for values that are repeated twice."""
        return self.edges.repeat(2)[1:-1]


def gaps(log: WellLog) -> Indices:
    """The samples that follow a break in the depths."""
    steps = np.diff(log.depth)
    return np.flatnonzero(steps > _GAP * np.median(steps)) + 1 if steps.size else steps.astype(int)


def pieces(fit: LogFit, top: float, base: float, *, by_sample: bool = False) -> Pieces:
    """From `top` to `base`, in the log's unit. A boundary takes the place of a cut beside it."""
    depth, boundaries = (d / fit.log.depth_scale for d in (fit.log.depth, fit.model.boundaries))
    bed, after = fit.model.bed_at(fit.log.depth), gaps(fit.log)
    cuts = (depth[1:] + depth[:-1]) / 2
    crossed = np.diff(bed) > 0
    cuts[crossed] = boundaries[bed[:-1][crossed]]
    breaks = np.c_[depth[after - 1], depth[after]].ravel()
    inner = np.r_[boundaries, breaks, cuts[by_sample | (np.diff(fit.quality) != 0)]]
    edges = np.unique(np.r_[top, inner[(inner > top) & (inner < base)], base])
    middles = (edges[1:] + edges[:-1]) / 2
    sample = np.searchsorted(cuts, middles)
    outside = np.searchsorted(np.r_[-np.inf, depth[0] - 1e-3, breaks], middles) % 2 == 1
    quality = np.where(outside, UNSEEN, fit.quality[sample])
    return Pieces(edges, np.searchsorted(boundaries, middles), quality, sample)
