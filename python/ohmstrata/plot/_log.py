"""The figure of a well's inversion."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ohmstrata.plot._formation import draw_section
from ohmstrata.plot._style import (
    BLUE,
    INK,
    ORANGE,
    RED,
    new_figure,
)
from ohmstrata.plot._tracks import (
    decades,
    draw_blocks,
    draw_saturation,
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
    widths = (
        [1.0] * len(result.tools)
        + [1.5] * (1 + (model.ri is not None))
        + [1.0] * bool(result.archie)
    )
    title = f"Well {result.log.name}".strip() + f": {model.rt.size} beds"
    title += "" if result.converged else " (not converged)"
    figure = new_figure(min(1 + 2.3 * sum(widths), 24), page_height(last - first), title)
    tracks = make_tracks(figure, shown, widths)
    rock = tracks[len(result.tools)]
    limits = decades([*result.measured.values(), model.rt[model.bed_at(shown.depth)]])
    for track, name in zip(tracks, result.tools, strict=False):
        _draw_curve(track, result, name, limits)
        logarithmic(
            track, limits, f"{name} (ohm·m)\nmedian misfit {result.median_misfit[name]:.1%}"
        )

    edges = np.r_[shown.depth[0] - 1e4, model.boundaries, shown.depth[-1] + 1e4] / shown.depth_scale
    if model.rxo is not None:
        rxo = np.where(model.invaded, model.rxo, np.nan)
        draw_blocks(rock, edges, rxo, result.std["rxo"], ORANGE, "Rxo")
    draw_blocks(rock, edges, model.rt, result.std["rt"], BLUE, "Rt ± one standard deviation")
    depth, unseen = (
        shown.depth / shown.depth_scale,
        np.interp(shown.depth, result.log.depth, result.quality) == 3,
    )
    if unseen.any():
        rock.fill_betweenx(depth, *limits, unseen, color="0.9", zorder=3, label="no readings")
    logarithmic(rock, limits, "True resistivity (ohm·m)\n")
    if model.ri is not None:
        draw_section(tracks[len(result.tools) + 1], model, edges, limits)
    if result.archie:
        _draw_bed_saturation(tracks[-1], result)
    for track in tracks:
        if track.get_legend_handles_labels()[0]:
            legend(track)
    return figure


def _draw_bed_saturation(track: Axes, result: "LogResult") -> None:
    """A block for each sample, since porosity varies within a bed. It steps where Rt does."""
    assert result.archie
    depth, model = result.log.depth, result.model
    bed = model.bed_at(depth)
    edges = (depth[1:] + depth[:-1]) / 2
    crossed = np.diff(bed) > 0
    edges[crossed] = model.boundaries[bed[:-1][crossed]]
    ends = np.r_[depth[0], edges.repeat(2), depth[-1]] / result.log.depth_scale
    sw, log_std = result.archie.saturation(model.rt[bed], result.std["rt"][bed])
    draw_saturation(track, ends, sw.repeat(2), log_std.repeat(2))


def _draw_curve(track: Axes, result: "LogResult", name: str, limits: tuple[float, float]) -> None:
    """At the depths where it was really measured, so that it lines up with the beds."""
    log, shift = result.log, result.shifts[name]
    depth, measured = (log.depth + shift) / log.depth_scale, result.measured[name]
    moved = f", moved {'down' if shift > 0 else 'up'} {log.label(abs(shift))}"
    label = "measured" + (moved if abs(shift) >= 0.01 else "")
    dots = "." if log.depth.size < 150 else ""
    track.plot(measured, depth, color=INK, linewidth=0.9, marker=dots, markersize=3, label=label)
    track.plot(result.predicted[name], depth, color=RED, linewidth=0.9, label="simulated")
    if (odd := result.distrusted[name]).any():
        # A spike that runs off the scale is marked at the edge.
        marks = measured[odd].clip(1.05 * limits[0], limits[1] / 1.05)
        track.plot(marks, depth[odd], "x", color=ORANGE, markersize=4, label="spike or clipped")
