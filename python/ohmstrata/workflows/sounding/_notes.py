"""What the inversion of a sounding assumed, in words."""

from collections.abc import Iterator

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.inverse import Solution
from ohmstrata.measurements._note import Note
from ohmstrata.workflows._result import tradeoff_notes
from ohmstrata.workflows.sounding._data import Data

_POOR_FIT = 0.2  # more than careless field work explains
_LARGE_JUMP = 2.0


def gain_notes(data: Data, gains: Floats) -> Iterator[Note]:
    if not data.gains:
        return
    if data.floating:
        against, action = "what the layers give", "divided by that"
    else:
        true = np.argmax((data.segment == 0) & data.present)
        half_mn = abs(data.array.m[true] - data.array.n[true]) / 2
        against, action = f"the segment with MN/2 = {half_mn:g} m", "levelled to that one"
    for half_mn, gain in zip(data.half_mn, gains, strict=True):
        doubtful = abs(np.log(gain)) > np.log(_LARGE_JUMP)
        yield Note(
            f"segment with MN/2 = {half_mn:g} m",
            f"it reads {gain:.2f} times {against}",
            action + ", but the resistivities that it sees are in doubt by as much" * int(doubtful),
        )
    if data.floating:
        factor = np.exp(2 / np.linalg.norm(1 / data.gain_std))
        yield Note(
            "segments",
            f"none is known to read true, so their level is open by a factor of {factor:.2f}",
            "carried into the ranges",
        )


def fit_notes(data: Data, solution: Solution) -> Iterator[Note]:
    for k in np.flatnonzero(data.demoted > 1):
        off = data.sounding.rhoa[k] / solution.predicted[k] - 1
        where = f"row {data.sounding.rows[k]} (spacing {data.array.spacing[k]:g} m)"
        side = "above" if off > 0 else "below"
        yield Note(where, f"it is {abs(off):.0%} {side} the fit", "down-weighted")
    if not data.stated:
        yield Note("error", "none is given", f"estimated as {data.error[0]:.1%} from the misfit")
    elif (excess := np.sqrt(solution.reduced_chi2)) > 1.4:
        yield Note("error", f"the misfit is {excess:.1f} times the stated one", "intervals widened")
    if (misfit := data.misfit(solution.predicted)) > _POOR_FIT:
        what = f"a misfit of {misfit:.0%} is poor"
        yield Note(
            "fit", what, "check the readings, or try more layers; the ground may not be level"
        )
    yield from tradeoff_notes(solution.tradeoff)
