"""The figure of a well's inversion."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    literal,
    new_figure,
    plain_log_labels,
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
    depth, unseen = shown.depth / shown.depth_scale, ~result._seen(shown.depth)
    if unseen.any():
        rock.fill_betweenx(depth, *limits, unseen, color="0.9", zorder=3, label="no readings")
    logarithmic(rock, limits, "True resistivity (ohm·m)\n")
    if model.ri is not None:
        _draw_section(tracks[len(result.tools) + 1], model, edges, limits)
    if result.archie:
        _draw_bed_saturation(tracks[-1], result)
    for track in tracks:
        if track.get_legend_handles_labels()[0]:
            legend(track)
    return figure


def plot_simulation(model: Formation, log: WellLog) -> Figure:
    widths = [1.5] + [1.0] * (model.ri is not None)
    figure = new_figure(
        2 + 3 * sum(widths), page_height(model.rt.size), f"Simulated logs: {log.name}"
    )
    tracks, depth = make_tracks(figure, log, widths), log.depth / log.depth_scale
    edges = np.r_[log.depth[0] - 1e4, model.boundaries, log.depth[-1] + 1e4] / log.depth_scale
    limits = decades([*log.curves.values(), model.rt, model.rt if model.rxo is None else model.rxo])
    draw_blocks(tracks[0], edges, model.rt, np.zeros(model.rt.size), INK, "Rt")
    for (name, values), color in zip(
        log.curves.items(), cycle([BLUE, RED, GREEN, ORANGE, PURPLE, GREY])
    ):
        tracks[0].plot(values, depth, color=color, linewidth=0.9, label=literal(name))
    logarithmic(tracks[0], limits, "Resistivity (ohm·m)\n")
    legend(tracks[0])
    if model.ri is not None:
        _draw_section(tracks[1], model, edges, limits)
    return figure


def _draw_section(
    track: Axes, model: Formation, edges: Floats, limits: tuple[float, float]
) -> None:
    """Resistivity against depth and distance from the axis, with the hole in grey."""
    assert model.ri is not None
    flat = np.ones(model.rt.size)
    wall = flat * (model.borehole.diameter / 2 if model.borehole else 0)
    far = 1.25 * np.percentile(np.r_[model.ri[model.invaded], 0.6], 95)
    radii = np.column_stack([wall, model.ri.clip(wall, far), far * flat]).repeat(2, 0)
    depths = edges.repeat(2)[1:-1, None] + np.zeros(3)
    values = np.column_stack([model.rxo, model.rt]).repeat(2, 0)[:-1]  # type: ignore[list-item]
    mesh = track.pcolormesh(
        radii, depths, values, norm=LogNorm(*limits), cmap="viridis", rasterized=True
    )
    track.grid(visible=False, which="both")
    track.set(xlim=(0, far), facecolor="0.6")
    track.set_xlabel("Distance from the axis (m)\n", fontsize=9)
    inch = track.figure.dpi / track.figure.bbox.height
    bar = track.figure.colorbar(
        mesh, track.inset_axes((0.05, 1 + 0.95 * inch, 0.9, 0.12 * inch)), location="top"
    )
    plain_log_labels(bar.ax.xaxis)
    bar.ax.tick_params(labelsize=8)
    bar.set_label("Resistivity (ohm·m)", fontsize=8)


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
