"""The figure of a well's inversion."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ohmstrata.plot._style import BLUE, INK, ORANGE, RED, new_figure
from ohmstrata.plot._tracks import (
    decades,
    draw_blocks,
    legend,
    logarithmic,
    make_tracks,
    page_height,
)

if TYPE_CHECKING:
    from ohmstrata.workflows.log._result import LogResult


def plot_log(result: "LogResult", top: float | None, base: float | None) -> Figure:
    shown, model = result.log.between(top, base), result.model
    first, last = model.bed_at(shown.depth[[0, -1]])
    widths = [1.0] * len(result.tools) + [1.5]
    title = f"Well {result.log.name}".strip() + f": {model.rt.size} beds"
    title += "" if result.converged else " (not converged)"
    figure = new_figure(min(1 + 2.3 * sum(widths), 20), page_height(last - first), title)
    tracks = make_tracks(figure, shown, widths)
    limits = decades([*result.measured.values(), model.rt[model.bed_at(shown.depth)]])
    for track, name in zip(tracks, result.tools, strict=False):
        _draw_curve(track, result, name)
        logarithmic(
            track, limits, f"{name} (ohm·m)\nmedian misfit {result.median_misfit[name]:.1%}"
        )

    edges = np.r_[shown.depth[0] - 1e4, model.boundaries, shown.depth[-1] + 1e4] / shown.depth_scale
    draw_blocks(tracks[-1], edges, model.rt, result.std["rt"], BLUE, "Rt ± one standard deviation")
    depth, unseen = shown.depth / shown.depth_scale, ~result._seen(shown.depth)
    if unseen.any():
        tracks[-1].fill_betweenx(depth, *limits, unseen, color="0.9", zorder=3, label="no readings")
    logarithmic(tracks[-1], limits, "True resistivity (ohm·m)\n")
    for track in tracks:
        legend(track)
    return figure


def _draw_curve(track: Axes, result: "LogResult", name: str) -> None:
    """At the depths where it was really measured, so that it lines up with the beds."""
    log, shift = result.log, result.shifts[name]
    depth, measured = (log.depth + shift) / log.depth_scale, result.measured[name]
    moved = f", moved {'down' if shift > 0 else 'up'} {log.label(abs(shift))}"
    label = "measured" + (moved if abs(shift) >= 0.01 else "")
    dots = "." if log.depth.size < 150 else ""
    track.plot(measured, depth, color=INK, linewidth=0.9, marker=dots, markersize=3, label=label)
    track.plot(result.predicted[name], depth, color=RED, linewidth=0.9, label="simulated")
    if (odd := result.distrusted[name]).any():
        track.plot(
            measured[odd], depth[odd], "x", color=ORANGE, markersize=4, label="spike or clipped"
        )
