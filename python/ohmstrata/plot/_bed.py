"""The figure of one bed's inversion."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ohmstrata._arrays import Floats
from ohmstrata._errors import require_type_or_none
from ohmstrata.inverse import Samples
from ohmstrata.io._columns import interval
from ohmstrata.plot._style import (
    BLUE,
    INK,
    RED,
    credible_bands,
    grid,
    literal,
    new_figure,
    plain_log_labels,
)


def plot_bed(
    title: str,
    found: Floats,
    std: Floats,
    wall: float,
    measured: Mapping[str, float],
    predicted: Mapping[str, float],
    samples: Samples | None,
) -> Figure:
    """`found` is Rt, Rxo and ri, and `std` the deviations of their logarithms."""
    require_type_or_none("samples", samples, Samples)
    figure = new_figure(9, 4, title)
    profile, fit = figure.subplots(1, 2, sharey=True)
    rt, rxo, ri = found
    radius = np.array([wall, ri, ri, 2.5 * ri])
    values = np.repeat([rxo, rt], 2)
    profile.plot(radius, values, color=INK, label="best model")
    if samples:
        places = np.linspace(radius[0], radius[-1], 200)
        inside = places < samples.flat("ri")
        credible_bands(
            profile.fill_between, places, np.where(inside, samples.flat("rxo"), samples.flat("rt"))
        )
    else:
        band = interval(values, std[[1, 1, 0, 0]].clip(max=3))
        label = "± one standard deviation"
        profile.fill_between(radius, *band, color=BLUE, alpha=0.25, linewidth=0, label=label)
        profile.plot(interval(ri, std[2].clip(max=3)), [np.sqrt(rt * rxo)] * 2, "|-", color=BLUE)
    profile.axvspan(0, radius[0], color="0.7", label="hole")
    profile.set(xlim=(0, radius[-1]), yscale="log", xlabel="Distance from the axis (m)")
    profile.set_ylabel("Resistivity (ohm·m)")
    names = [literal(name) for name in measured]
    fit.plot(names, [*measured.values()], "o", color=INK, label="measured")
    fit.plot(names, [*predicted.values()], "x", color=RED, markersize=9, label="simulated")
    plain_log_labels(profile.yaxis)
    for axes in (profile, fit):
        grid(axes)
        axes.legend(fontsize=8)
    return figure
