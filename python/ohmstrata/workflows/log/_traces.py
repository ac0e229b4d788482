"""Guides and pads, which read only the wall."""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from ohmstrata._arrays import Floats
from ohmstrata.workflows.log._constants import GUIDES, PERMEABLE
from ohmstrata.workflows.log._curves import Curve
from ohmstrata.workflows.log._estimate import ROCK, Estimate, Well, key
from ohmstrata.workflows.log._guides import BLURS
from ohmstrata.workflows.log._signal import Signal, SignalRows

PAD_FAULTS = "mudcake", "standoff", "across"
_BLUR_REACH = 6.0  # deviations


def _levels(
    estimate: Estimate, curve: Curve
) -> tuple[Floats, dict[str, Floats], dict[str, Floats]]:
    """What a guide or a pad reads in a thick bed, and its slopes by columns and by shared numbers.

    Mudcake, or the mud in a washout, takes a share of a pad's reading, and it feels a little of Rv.
    """
    beds, ones = estimate.beds, np.ones(len(estimate.beds))
    if curve.tool is None:
        return beds[curve.column], {curve.column: ones}, {}
    rock = np.log(beds[curve.column])
    if key("mudcake", curve) not in estimate.shared:
        return rock, {curve.column: ones}, {}
    cake, standoff, across = (estimate.shared[key(kind, curve)] for kind in PAD_FAULTS)
    to_mud, permeable = np.log(beds["rm"]) - rock, beds[ROCK] == PERMEABLE
    washout = GUIDES.full_washout * beds["caliper"] if "caliper" in beds else 0 * ones
    anisotropy = np.log(beds["anisotropy"]) if "anisotropy" in beds else 0 * ones
    share = cake * permeable + standoff * washout
    by_columns = {curve.column: 1 - share, "anisotropy": across * ones}
    by_columns["caliper"] = standoff * GUIDES.full_washout * to_mud
    by_shared = permeable * to_mud, washout * to_mud, anisotropy
    return (
        rock + share * to_mud + across * anisotropy,
        {name: each for name, each in by_columns.items() if name in beds},
        {key(kind, curve): each for kind, each in zip(PAD_FAULTS, by_shared, strict=True)},
    )


def trace(well: Well, estimate: Estimate, curve: Curve, *, derivatives: bool) -> Signal:
    """A guide or a pad: a level for each bed, through a Gaussian blur."""
    beds, shared = estimate.beds, estimate.shared
    levels, by_columns, by_faults = _levels(estimate, curve)
    blur = BLURS.get(curve.column, GUIDES.pad_blur) * np.exp(shared[key("blurs", curve)])
    depth = curve.depth + shared[key("shifts", curve)]
    first, last = (beds.bed_at(depth + side * _BLUR_REACH * blur) for side in (-1, 1))
    reached = first[:, None] + np.arange((last - first).max(initial=0) + 1)
    near = np.minimum(reached, len(beds) - 1)
    bases = beds.edges[1:][near]
    # How far below each depth the bed's base lies. The last bed in reach takes all that is left.
    below = np.where(reached < last[:, None], (bases - depth[:, None]) / blur, 40)
    shares = np.diff(ndtr(below), prepend=0)
    values = (shares * levels[near]).sum(1)
    if not derivatives:
        return Signal(values)
    by_base = -np.diff(levels, append=0)[near] * np.exp(-(below**2) / 2) / np.sqrt(2 * np.pi) / blur
    width = len(well.fields)
    columns = width * near[:, :, None] + [*map(well.fields.index, by_columns), width - 1]
    entries = np.stack([*(shares * each[near] for each in by_columns.values()), by_base], 2)
    starts = entries[0].size * np.arange(depth.size + 1)
    shape = depth.size, width * len(beds)
    block = sparse.csr_array((entries.ravel(), columns.ravel(), starts), shape)
    by_beds = SignalRows([block], np.arange(depth.size), np.ones(depth.size))
    if not well.fitted:
        return Signal(values, by_beds)
    by_shared = {name: (shares * each[near]).sum(1) for name, each in by_faults.items()}
    by_shared[key("shifts", curve)] = -by_base.sum(1)
    by_shared[key("blurs", curve)] = -(by_base * below).sum(1) * blur
    return Signal(values, by_beds, by_shared)
