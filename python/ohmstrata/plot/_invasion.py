"""The figure of a depth-by-depth inversion."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import require_type_or_none
from ohmstrata.inverse import Samples
from ohmstrata.plot._style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, literal, new_figure
from ohmstrata.plot._tracks import (
    decades,
    draw_band,
    draw_saturation,
    legend,
    logarithmic,
    make_tracks,
    page_height,
)

if TYPE_CHECKING:
    from ohmstrata.workflows.invasion._result import InvasionResult


def plot_invasion(
    result: "InvasionResult", top: float | None, base: float | None, samples: Samples | None
) -> Figure:
    require_type_or_none("samples", samples, Samples)
    shown, model, std = result.log.between(top, base), result.model, result.std
    if result.edges is None:
        rows = np.flatnonzero(np.isin(result.depth, shown.depth))
        depth = result.depth[rows] / shown.depth_scale
    else:
        rows = np.arange(result.depth.size).repeat(2)
        depth = result.edges.repeat(2)[1:-1] / shown.depth_scale
    widths = [1.5, 1.5, 1.1, 0.7] + [1.0] * (result.sw is not None)
    title = f"Well {result.log.name}".strip() + ": invasion, with "
    title += "90 % credible intervals shaded" if samples else "one standard deviation shaded"
    figure = new_figure(1 + 2.1 * sum(widths), page_height(shown.depth.size / 14), title)
    curves, rock, invasion, misfit, *saturation = tracks = make_tracks(figure, shown, widths)

    limits = decades([each[rows] for each in (*result.measured.values(), model.rt)])
    colors = cycle([INK, BLUE, RED, GREEN, PURPLE, ORANGE, GREY])
    for (name, values), color in zip(result.measured.items(), colors, strict=False):
        curves.plot(values[rows], depth, color=color, linewidth=0.7, label=literal(name))
        _dot_lone_values(curves, depth, values[rows], color)
    logarithmic(curves, limits, "Measured (ohm·m)")

    def draw(track: Axes, name: str, color: str, kept: Bools | bool = True) -> None:
        values, label = (
            np.where(kept, getattr(model, name), np.nan)[rows],
            name.replace("r", "R", name != "ri"),
        )
        draw_band(
            track, depth, values, std[name][rows] * (samples is None or np.nan), color, label, 0.8
        )
        _dot_lone_values(track, depth, values, color)
        if samples:
            low, high = (end[rows] for end in samples.interval(name))
            track.fill_betweenx(depth, low, high, color=color, alpha=0.25, linewidth=0)
            alone = _lone(low)
            track.hlines(depth[alone], low[alone], high[alone], color=color, alpha=0.5)

    draw(rock, "rxo", ORANGE)
    draw(rock, "rt", BLUE)
    logarithmic(rock, limits, "Rock (ohm·m)")

    wall = np.broadcast_to(model.borehole.diameter / 2, model.rt.shape)[rows]
    unresolved = (~result.resolved & ~np.isnan(model.rt))[rows]
    # Each sample shades a cell of its own, or one between resolved neighbours would not show.
    cells = np.r_[depth[0], (depth[1:] + depth[:-1]) / 2, depth[-1]].repeat(2)[1:-1]
    invasion.fill_betweenx(
        cells,
        wall.repeat(2),
        3,
        unresolved.repeat(2),
        color="0.93",
        linewidth=0,
        label="unresolved",
        zorder=0,
    )
    # The hole covers the part of a band that would lie inside it.
    invasion.fill_betweenx(depth, 0.01, wall, color=GREY, linewidth=0, label="hole", zorder=1.5)
    draw(invasion, "ri", GREEN, result.resolved)
    logarithmic(invasion, (0.7 * wall.min(), 2.6), "Radius (m)")

    residuals = np.log([result.measured[k] / result.predicted[k].clip(1e-9) for k in result.tools])
    worst = 100 * np.fmax.reduce(np.abs(residuals))[rows]
    misfit.plot(worst, depth, color=INK, linewidth=0.6, label="worst curve")
    misfit.set(xlim=(0, max(10, 600 * max(result.error.values()))))
    misfit.set_xlabel("Misfit (%)", fontsize=9)
    if result.sw is not None:
        draw_saturation(saturation[0], depth, result.sw[rows], std["sw"][rows])
    for track in tracks:
        legend(track)
    return figure


def _lone(values: Floats) -> Bools:
    """Which values have no neighbour to draw a line to."""
    gaps = np.isnan(np.r_[np.nan, values, np.nan])
    return np.asarray(gaps[:-2] & ~gaps[1:-1] & gaps[2:])


def _dot_lone_values(track: Axes, depth: Floats, values: Floats, color: str) -> None:
    if (alone := _lone(values)).any():
        track.plot(values[alone], depth[alone], ".", color=color, markersize=3)
