"""Cutting a well into overlapping windows, and joining what is found in them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ohmstrata.earth._bed_table import BedTable
from ohmstrata.forward._runtime import in_threads
from ohmstrata.workflows.log._constants import SEARCH
from ohmstrata.workflows.log._curves import longest, sondes
from ohmstrata.workflows.log._estimate import Estimate, Well
from ohmstrata.workflows.log._rocks import settled

Improve = Callable[[Well, Estimate], Estimate]


def in_windows(
    well: Well,
    estimate: Estimate,
    improve: Improve,
    report: Callable[[float], object],
) -> Estimate:
    """Improves the beds of each window apart, with what the run shares held.

    The user's own beds keep their number, and so are not cut.
    """
    edges = np.array([-np.inf, *([] if well.belief else _seams(well)), np.inf])

    def work(k: int) -> BedTable:
        start, stop = edges[k] - SEARCH.overlap, edges[k + 1] + SEARCH.overlap
        seen = longest(well.curves) + 2 * SEARCH.reach
        beds = estimate.beds.between(start - seen, stop + seen)
        curves = [each.between(start, stop) for each in well.curves]
        curves = [each for each in curves if each.depth.size > 1]
        if not sondes(curves):
            return beds
        hole = well.hole and well.hole.between(start - seen, stop + seen)
        window = replace(well, curves=tuple(curves), hole=hole, window=(start, stop))
        return improve(window, replace(estimate, beds=settled(window, beds))).beds

    report(0)
    parts = []
    for k, beds in enumerate(in_threads(work, range(edges.size - 1))):
        parts.append(beds)
        report((k + 1) / (edges.size - 1))
    joined = parts[0]
    for seam, part in zip(edges[1:], parts[1:], strict=False):
        joined = _joined(joined, part, seam)
    return replace(estimate, beds=settled(well, joined))


def _seams(well: Well) -> list[float]:
    """At whole multiples of the window's length, so that the file's start does not move them.

    None lies at a gap in the readings, where the two windows need not agree on the beds.
    """
    depth, seams = well.readings[0], []
    first, last = depth[0] + 2 * SEARCH.overlap, depth[-1] - 2 * SEARCH.overlap
    for seam in SEARCH.window * np.arange(np.ceil(first / SEARCH.window), last / SEARCH.window):
        start, stop = np.searchsorted(depth, [seam - SEARCH.overlap, seam + SEARCH.overlap])
        if np.diff(depth[start - 1 : stop + 1]).max() < SEARCH.joining:
            seams.append(seam)
    return seams


def _joined(upper: BedTable, lower: BedTable, seam: float) -> BedTable:
    """Near the seam, in the middle of the longest stretch where neither has a boundary."""
    reach = SEARCH.joining
    marks = np.r_[upper.boundaries, lower.boundaries]
    marks = np.sort(np.r_[seam - reach, marks[np.abs(marks - seam) < reach], seam + reach])
    widest = np.diff(marks).argmax()
    cut = (marks[widest] + marks[widest + 1]) / 2
    upper, lower = upper.between(-np.inf, cut), lower.between(cut, np.inf)
    columns = {name: np.concatenate([upper[name], lower[name][1:]]) for name in upper.columns}
    return BedTable(np.r_[upper.boundaries, lower.boundaries], columns)
