"""Stretches of a curve that no layered earth can give."""

from collections.abc import Iterator

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.measurements._note import Note, significant
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.workflows.sounding._data import OUTLIER, Data
from ohmstrata.workflows.sounding._gains import find_segments

IMPOSSIBLE = "which no layered earth can give"
_CARELESS_ERROR = 0.04  # allowed for where none is stated; the misfit would excuse the fault itself
# A slip of the unit is a thousandfold, less what the curve does meanwhile. Between spacings far
# apart the ground can do as much: at a contrast of 1e4 it falls as about this power of the spacing.
_JUMP, _STEEPEST_FALL = 300.0, 8
_OVERSHOOT = 0.06  # by which a dipole-dipole curve can outrun 45 degrees


def impossible_notes(data: Data) -> Iterator[Note]:
    sounding, array = data.sounding, data.array
    level, depth = np.log(sounding.rhoa), np.log(array.median_depth)
    error = data.error if data.stated else np.full(level.size, _CARELESS_ERROR)

    def note(first: int, last: int, what: str, advice: str) -> Note:
        values = " to ".join(significant(sounding.rhoa[k]) for k in (first, last))
        return Note(
            f"rows {sounding.rows[first]} to {sounding.rows[last]}",
            f"the curve {what}, from {values} ohm-m, {IMPOSSIBLE}",
            f"fitted all the same; {advice}",
        )

    order = data.by_spacing
    steps, apart = np.diff(level[order]), np.abs(np.diff(depth[order]))
    jumps = np.abs(steps) > np.maximum(
        np.log(_JUMP), np.where(steps > 0, 1, _STEEPEST_FALL) * apart
    )
    for k in np.flatnonzero(jumps):
        what = f"jumps {significant(np.exp(abs(steps[k])))}-fold"
        yield note(order[k], order[k + 1], what, "check the units and the decimal point")

    # Over an insulator a curve rises at 45 degrees. The jumps just named end a curve.
    keys = np.c_[np.r_[0, jumps.cumsum()], _curve_keys(sounding)[order]]
    for key in np.unique(keys, axis=0):
        for first, last in _steep(order[(keys == key).all(1)], level - depth, error):
            if array.spacing[last] > array.spacing[first] * (1 + 1e-6):
                advice = "check those readings, and look for a leak or a lateral change"
                yield note(first, last, "rises faster than 45 degrees", advice)


def _curve_keys(sounding: Sounding) -> Floats:
    """A row for each reading. Those alike lie on one curve: one kind of array, and one segment."""
    array = sounding.array
    with np.errstate(invalid="ignore"):
        dipole = np.nan_to_num(np.abs(array.m - array.n), posinf=0).round(6)
    _, group, sizes = np.unique(dipole, return_inverse=True, return_counts=True)
    wenner = np.isclose(1.5 * dipole, array.spacing, rtol=0.05)
    shape = np.where(array._symmetric, wenner, dipole * (sizes[group] > 2))
    remote = np.isinf(array.positions).sum(1)
    return np.column_stack([remote, array._symmetric, shape, find_segments(sounding, "auto")])


def _steep(rows: Indices, height: Floats, error: Floats) -> Iterator[tuple[int, int]]:
    """The pair of rows between which `height` rises most beyond its errors; then either side."""
    if rows.size < 2:
        return
    allowed = OUTLIER * np.hypot(error[rows], error[rows, None]) + _OVERSHOOT
    excess = np.triu(height[rows] - height[rows, None] - allowed, 1)
    first, last = np.unravel_index(np.argmax(excess), excess.shape)
    if excess[first, last] > 0:
        yield from _steep(rows[: first + 1], height, error)
        yield int(rows[first]), int(rows[last])
        yield from _steep(rows[last:], height, error)
