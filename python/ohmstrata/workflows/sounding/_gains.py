"""The factor by which each MN segment reads high, and what is expected of it.

Ground that differs at the potential electrodes multiplies every reading made with them. The jumps
between segments give the ratios of these gains. Their common level, by which every resistivity
scales, is known only from the belief that each gain is near one.
"""

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.workflows.sounding._noise import USUAL_ERROR

REFERENCES = "auto", "first", "last"
# Of ln(gain) on usual ground. A short MN feels a stone or a puddle; a long one averages them.
_SHORTEST_STD, _LONGEST_STD = 0.32, 0.18
# From even ground to rough: multiples of those deviations, and how often each is met.
_UNEVENNESS, _HOW_OFTEN = np.array([0.15, 0.5, 1.0, 2.5]), np.array([0.2, 0.1, 0.6, 0.1])
# Against a segment that is taken as true: a repeated spacing measures a jump, and without one it
# trades against the layers.
_CHECKED_STD, _UNCHECKED_STD = 1.0, 0.1
_LAYER_STD = 2.0  # of a layer's logarithms; it only keeps the unresolved ones finite


def find_segments(sounding: Sounding, reference: str) -> Indices:
    """Readings that share their potential electrodes while the current ones move out.

    Segment 0 is taken as true; under "auto" they count from 1, at the shortest MN. All are zero
    unless most readings belong to such runs; a Wenner array moves all four electrodes each time.
    """
    array = sounding.array
    usable = array._symmetric & (array.m != array.n) & ~np.isnan(sounding.rhoa)
    gap = np.round(np.log(np.abs(array.m[usable] - array.n[usable])), 6)
    _, group, sizes = np.unique(gap, return_inverse=True, return_counts=True)
    segment = np.zeros(len(array), dtype=np.intp)
    if 1 < sizes.size <= usable.sum() / 2.5:
        numbering = {"auto": group + 1, "first": group, "last": sizes.size - 1 - group}
        segment[usable] = numbering[reference]
    return segment


def usual_std(half_mn: Floats) -> Floats:
    """Of each segment's ln(gain), when none is taken as true. `half_mn` increases."""
    along = np.log(half_mn / half_mn[0]) / np.log(half_mn[-1] / half_mn[0])
    return np.asarray(_SHORTEST_STD * (_LONGEST_STD / _SHORTEST_STD) ** along)


def relative_std(spacing: Floats, segment: Indices, present: Bools) -> Floats:
    """Of each segment's ln(gain), when segment 0 is taken as true."""
    at = np.round(np.log(spacing), 6)
    repeated = [
        np.isin(at[present & (segment == k)], at[present & (segment != k)]).any()
        for k in range(1, segment.max() + 1)
    ]
    return np.where(repeated, _CHECKED_STD, _UNCHECKED_STD)


def unevenness(
    by_layers: Floats, by_gains: Floats, unlevelled: Floats, usual: Floats, error: float
) -> float:
    """The multiple of the `usual` deviations that the jumps bear out: its posterior RMS.

    Args:
        by_layers: Derivatives of the readings by the layers' logarithms, in standard deviations.
        by_gains: The same by the gains'.
        unlevelled: The residuals if every gain were one, likewise.
        usual: From `usual_std`.
        error: That of a typical reading. Ground that scatters them is likely to shift them too.
    """
    multiples, evidence = _UNEVENNESS * np.sqrt(max(error / USUAL_ERROR, 1)), []
    for multiple in multiples:
        columns = np.hstack([_LAYER_STD * by_layers, multiple * usual * by_gains])
        normal, pull = np.eye(columns.shape[1]) + columns.T @ columns, columns.T @ unlevelled
        evidence.append((pull @ np.linalg.solve(normal, pull) - np.linalg.slogdet(normal)[1]) / 2)
    belief = _HOW_OFTEN * np.exp(np.array(evidence) - max(evidence))
    return float(np.sqrt(np.average(multiples**2, weights=belief)))
