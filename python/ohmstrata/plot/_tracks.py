"""Log tracks: depth down the page, the scale and legend on top."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import AutoMinorLocator, MaxNLocator

from ohmstrata._arrays import Floats
from ohmstrata.io._columns import interval
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.plot._style import BLUE, grid, literal, plain_log_labels


def page_height(features: float) -> float:
    """Inches enough to tell this many beds or wiggles apart."""
    return float(np.clip(2 + 0.09 * features, 8, 36))


def make_tracks(figure: Figure | SubFigure, log: WellLog, widths: Sequence[float]) -> list[Axes]:
    tracks: list[Axes] = list(
        figure.subplots(1, len(widths), sharey=True, width_ratios=widths, squeeze=False)[0]
    )
    top, base = log.depth[[0, -1]] / log.depth_scale
    tracks[0].set(ylim=(max(base, top + 1e-3), top), ylabel=f"Depth ({log.depth_unit})")
    tracks[0].yaxis.set_major_locator(
        MaxNLocator(int(figure.bbox.height / 75), steps=[1, 2, 5, 10])
    )
    tracks[0].yaxis.set_minor_locator(AutoMinorLocator(5))
    tracks[0].ticklabel_format(axis="y", useOffset=False, style="plain")
    for track in tracks:
        track.tick_params(top=True, labeltop=True)
        track.tick_params(which="minor", left=False)
        track.xaxis.set_label_position("top")
        grid(track)
    return tracks


def decades(arrays: Iterable[Floats]) -> tuple[float, float]:
    """Round limits around nearly all the values."""
    values = np.concatenate([np.ravel(each) for each in arrays])
    values = values[np.isfinite(values) & (values > 0)]
    low, high = np.percentile(values, [0.1, 99.9]) if values.size else (1, 10)
    marks = np.outer(10.0 ** np.arange(-12, 13), [1, 2, 5]).ravel()
    ends = np.searchsorted(marks, [low / 1.1, high * 1.1]).clip(1, marks.size - 1)
    return float(marks[ends[0] - 1]), float(marks[ends[1]])


def logarithmic(track: Axes, limits: tuple[float, float], label: str) -> None:
    track.set(xscale="log", xlim=limits)
    track.set_xlabel(literal(label), fontsize=9)
    plain_log_labels(track.xaxis)


def legend(track: Axes) -> None:
    """Above the scale, where it hides nothing."""
    lift = 0.62 * track.figure.dpi / track.figure.bbox.height
    track.legend(loc="lower center", bbox_to_anchor=(0.5, 1 + lift), fontsize=8, frameon=False)


def draw_band(
    track: Axes,
    depth: Floats,
    values: Floats,
    log_std: Floats,
    color: str,
    label: str,
    width: float = 1,
) -> None:
    """A curve in its one-sigma band."""
    low, high = interval(values, log_std)
    track.fill_betweenx(depth, low, high, color=color, alpha=0.25, linewidth=0)
    track.plot(values, depth, color=color, linewidth=width, label=literal(label))


def draw_blocks(
    track: Axes, edges: Floats, values: Floats, log_std: Floats, color: str, label: str
) -> None:
    draw_band(track, edges.repeat(2)[1:-1], values.repeat(2), log_std.repeat(2), color, label)


def draw_saturation(track: Axes, depth: Floats, sw: Floats, log_std: Floats) -> None:
    draw_band(track, depth, sw, log_std, BLUE, "Sw", 0.8)
    track.set(xlim=(1.05, 0))
    track.set_xlabel("Water saturation", fontsize=9)
