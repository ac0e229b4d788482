"""Header items, such as the mud's and the bit's, that change down a well."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Floats

DEPTH_MARGIN = 1e-6  # metres; keeps an end sample that a change of unit has rounded


class HeaderItem(NamedTuple):
    """A line of a log's header, as the file has it."""

    value: str
    unit: str = ""
    description: str = ""


class Run(NamedTuple):
    """Header items that hold only from `top` to `base`, in metres."""

    top: float
    base: float
    header: Mapping[str, HeaderItem]
    weight: int = 0  # how many resistivity curves it recorded


class Stretch(NamedTuple):
    """Samples that lie in the same runs."""

    rows: slice
    header: dict[str, HeaderItem]
    weight: int


def stretches(depth: Floats, runs: Sequence[Run]) -> list[Stretch]:
    """From the top down. Where runs overlap, the earlier in the list has the say."""
    firsts = np.searchsorted(depth, [run.top - DEPTH_MARGIN for run in runs])
    ends = np.searchsorted(depth, [run.base + DEPTH_MARGIN for run in runs])
    found = []
    for first, end in pairwise(sorted({0, depth.size, *firsts.tolist(), *ends.tolist()})):
        here = [runs[k] for k in np.flatnonzero((firsts <= first) & (first < ends)).tolist()]
        weight = max((run.weight for run in here), default=0)
        found.append(Stretch(slice(first, end), _merged(run.header for run in here), weight))
    return found


def prevailing_header(depth: Floats, runs: Sequence[Run]) -> dict[str, HeaderItem]:
    """That of the longest stretch of resistivity curves, completed from the others."""

    def claim(stretch: Stretch) -> tuple[float, float]:
        length = float(np.ptp(depth[stretch.rows]))
        return length * stretch.weight, length

    return _merged(each.header for each in sorted(stretches(depth, runs), key=claim, reverse=True))


def _merged(headers: Iterable[Mapping[str, HeaderItem]]) -> dict[str, HeaderItem]:
    merged: dict[str, HeaderItem] = {}
    for header in headers:
        for key, item in header.items():
            if key not in merged or not merged[key].value:
                merged[key] = item
    return merged
