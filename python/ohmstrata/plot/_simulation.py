"""The figure of simulated logs."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from ohmstrata.earth._formation import Formation
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.plot._formation import beyond_the_section, draw_property, draw_section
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
)
from ohmstrata.plot._tracks import (
    decades,
    draw_blocks,
    legend,
    logarithmic,
    make_tracks,
    page_height,
)


def plot_simulation(model: Formation, log: WellLog) -> Figure:
    others = beyond_the_section(model)
    widths = [1.5] + [1.0] * (model.ri is not None) + [0.5] * len(others)
    figure = new_figure(
        2 + 3 * sum(widths), page_height(model.rt.size), f"Simulated logs: {log.name}"
    )
    tracks, depth = make_tracks(figure, log, widths), log.depth / log.depth_scale
    edges = np.r_[log.depth[0] - 1e4, model.boundaries, log.depth[-1] + 1e4] / log.depth_scale
    rock = [each[model.bed_at(log.depth)] for each in (model.rt, model.rxo) if each is not None]
    limits = decades([*log.curves.values(), *rock])
    draw_blocks(tracks[0], edges, model.rt, np.zeros(model.rt.size), INK, "Rt")
    for (name, values), color in zip(
        log.curves.items(), cycle([BLUE, RED, GREEN, ORANGE, PURPLE, GREY])
    ):
        tracks[0].plot(values, depth, color=color, linewidth=0.9, label=literal(name))
    logarithmic(tracks[0], limits, "Resistivity (ohm·m)\n")
    legend(tracks[0])
    if model.ri is not None:
        draw_section(tracks[1], model, edges, limits)
    for track, (name, values) in zip(
        tracks[len(tracks) - len(others) :], others.items(), strict=True
    ):
        draw_property(track, name, values, edges)
    return figure
