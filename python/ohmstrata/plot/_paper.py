"""Depth on paper: the scale at which an interval is drawn, and its division into pages."""

from typing import NamedTuple

import numpy as np

from ohmstrata.measurements._well_log import WellLog

INCH = 0.0254
_PAGE = 12.05  # inches of track on a page: 60 m at 1:200, or 600 ft at 1:600
_LONGEST = 13.0  # the same on a sheet that stands alone
_LABELS_APART = 0.6  # inches, at the least
_READABLE = {"m": 500, "ft": 600}  # the scale at which half a metre is still about a millimetre
_PAGED = {"m": (200, 500, 1000), "ft": (240, 600, 1200)}
_MOST_PAGES = 5, 16, np.inf  # at each of those; pages take time to draw, and to read
_ROUND = np.outer(10.0 ** np.arange(-12, 13), [1, 2, 5]).ravel()


class Span(NamedTuple):
    """What one sheet shows. Depths are in the log's own unit."""

    top: float
    base: float
    scale: int  # 200 for 1:200
    per_inch: float
    page: tuple[int, int] | None = None  # its number, and how many there are
    overview: bool = False  # too small a scale to read single beds

    @property
    def inches(self) -> float:
        return (self.base - self.top) / self.per_inch

    @property
    def label_step(self) -> float:
        return round_up(_LABELS_APART * self.per_inch)


def round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    return float(_ROUND.take(np.searchsorted(_ROUND, value * (1 - 1e-9)), mode="clip"))


def round_down(value: float) -> float:
    return float(_ROUND.take(np.searchsorted(_ROUND, value * (1 + 1e-9)) - 1, mode="clip"))


def whole(log: WellLog) -> Span:
    """All of the log on one sheet, at the largest usual scale that allows it."""
    top, base = log.depth[[0, -1]]
    if base - top < 1:
        top, base = top - 0.5, base + 0.5
    family, unit = 1.2 if _system(log) == "ft" else 1.0, log.depth_scale
    least = max((base - top) / (_LONGEST * INCH) / family, 10)
    overview = round(family * round_up(least)) > _READABLE[_system(log)]
    # Nobody lays a ruler on an overview, so it may as well fill the sheet.
    scale = round(family * (_next_step(least) if overview else round_up(least)))
    return Span(top / unit, base / unit, scale, scale * INCH / unit, overview=overview)


def _next_step(value: float) -> float:
    step = round_down(value / 4)
    return float(step * np.ceil(value / step))


def pages(log: WellLog) -> list[Span]:
    """They begin at round depths. A log that can be read on one sheet has none."""
    everything = whole(log)
    if not everything.overview:
        return []
    for scale, most in zip(_PAGED[_system(log)], _MOST_PAGES, strict=True):
        page = Span(everything.top, everything.base, scale, scale * INCH / log.depth_scale)
        step = page.label_step
        length, first = (
            step * (_PAGE * page.per_inch // step),
            step * np.floor(page.top / step + 1e-9),
        )
        # The last sample makes no page of its own, and nor does a gap in the depths.
        numbers = np.unique(np.floor((log.depth[:-1] / log.depth_scale - first) / length + 1e-9))
        if numbers.size <= most:
            break
    return [
        page._replace(top=top, base=min(top + length, page.base), page=(k, numbers.size))
        for k, top in enumerate(first + length * numbers, 1)
    ]


def _system(log: WellLog) -> str:
    return "ft" if log.depth_unit.endswith(("ft", "in")) else "m"
