"""Where the tools can see Rt, and where they cannot."""

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows.log._constants import PERMEABLE, VERDICT
from ohmstrata.workflows.log._curves import coarseness, sondes
from ohmstrata.workflows.log._estimate import ROCK, Estimate, Well, key

GOOD, WEAK, LOWER_BOUND, UNSEEN = range(4)
LEGEND = "0 good, 1 poorly determined, 2 only a lower bound, 3 no readings"


def quality(log: WellLog, well: Well, estimate: Estimate, rt_std: Floats) -> Indices:
    """A flag for each depth of the log."""
    beds, depth = estimate.beds, log.depth
    bed = beds.bed_at(depth)
    seen, measured = np.zeros((2, depth.size), dtype=bool)
    for curve in sondes(well.curves):
        assert curve.tool
        at = curve.depth + estimate.shared[key("shifts", curve)]
        reach = max(curve.tool.length, 2 * curve.step, 0.4)
        seen |= np.searchsorted(at, depth + reach) > np.searchsorted(at, depth - reach)
        # A reading that is clipped at the top of the scale, or lost in an induction tool's noise,
        # says only that the rock is at least so resistive.
        at = at[curve.censored <= 0]
        near = np.searchsorted(at, depth + 1) > np.searchsorted(at, depth - 1)
        clipped = np.interp(depth, curve.depth, curve.censored) > 0
        blind = curve.is_coil & (beds["rt"][bed] > VERDICT.coil_limit / coarseness(curve.tool))
        # A shallow laterolog run beside induction tools does not see past invasion.
        shallow = curve.spacing < 0.4 and any(each.is_coil for each in well.curves)
        blind |= shallow & (beds[ROCK][bed] == PERMEABLE) & (beds["rt"][bed] > VERDICT.coil_limit)
        measured |= ~blind & (near | ~clipped)
    flags = np.where(rt_std[bed] > VERDICT.weak, WEAK, GOOD)
    return np.asarray(np.where(seen, np.where(measured, flags, LOWER_BOUND), UNSEEN))
