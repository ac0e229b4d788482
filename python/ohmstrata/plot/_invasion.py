"""The figure of a depth-by-depth inversion."""

from collections.abc import Mapping
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import require_type_or_none
from ohmstrata.earth._invasion import Invasion
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.inverse import Samples
from ohmstrata.measurements._well_log import WellLog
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


class InvasionFit(NamedTuple):
    """What the figure shows. Arrays go by `depth`: samples, or beds if they have `edges`."""

    log: WellLog
    depth: Floats
    edges: Floats | None
    model: Invasion
    std: Mapping[str, Floats]
    resolved: Bools
    measured: Mapping[str, Floats]
    predicted: Mapping[str, Floats]
    error: Mapping[str, float]
    sw: Floats | None


def plot_invasion(
    fit: InvasionFit, top: float | None, base: float | None, samples: Samples | None
) -> Figure:
    require_type_or_none("samples", samples, Samples)
    shown, model, std = fit.log.between(top, base), fit.model, fit.std
    if fit.edges is None:
        rows = np.flatnonzero(np.isin(fit.depth, shown.depth))
        depth = fit.depth[rows] / shown.depth_scale
    else:
        rows = np.arange(fit.depth.size).repeat(2)
        depth = fit.edges.repeat(2)[1:-1] / shown.depth_scale
    widths = [1.5, 1.5, 1.1, 0.7] + [1.0] * (fit.sw is not None)
    title = f"Well {fit.log.name}".strip() + ": invasion, with "
    title += "90 % credible intervals shaded" if samples else "one standard deviation shaded"
    figure = new_figure(1 + 2.1 * sum(widths), page_height(shown.depth.size / 14), title)
    curves, rock, invasion, misfit, *saturation = tracks = make_tracks(figure, shown, widths)

    limits = decades([each[rows] for each in (*fit.measured.values(), model.rt)])
    colors = cycle([INK, BLUE, RED, GREEN, PURPLE, ORANGE, GREY])
    for (name, values), color in zip(fit.measured.items(), colors, strict=False):
        curves.plot(values[rows], depth, color=color, linewidth=0.7, label=literal(name))
        _dot_lone_values(curves, depth, values[rows], color)
    logarithmic(curves, limits, "Measured (ohm·m)")

    def draw(track: Axes, name: str, color: str, kept: Bools | bool = True) -> None:
        values, label = (
            np.where(kept, getattr(model, name), np.nan)[rows],
            PROPERTIES[name].symbol,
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
    unresolved = (~fit.resolved & ~np.isnan(model.rt))[rows]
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
    draw(invasion, "ri", GREEN, fit.resolved)
    logarithmic(invasion, (0.7 * wall.min(), 2.6), "Radius (m)")

    residuals = np.log([fit.measured[k] / fit.predicted[k].clip(1e-9) for k in fit.measured])
    worst = 100 * np.fmax.reduce(np.abs(residuals))[rows]
    misfit.plot(worst, depth, color=INK, linewidth=0.6, label="worst curve")
    misfit.set(xlim=(0, max(10, 600 * max(fit.error.values()))))
    misfit.set_xlabel("Misfit (%)", fontsize=9)
    if fit.sw is not None:
        draw_saturation(saturation[0], depth, fit.sw[rows], std["sw"][rows])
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
