"""The figure of a density repair."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ohmstrata._arrays import Bools
from ohmstrata.earth._gardner import Gardner
from ohmstrata.plot._convergence import draw_convergence, draw_lcurve
from ohmstrata.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    grid,
    literal,
    new_figure,
)
from ohmstrata.plot._tracks import draw_band, legend, make_tracks

if TYPE_CHECKING:
    from ohmstrata.workflows.density._result import GardnerResult

_MOST_POINTS = 30_000


def plot_density(result: "GardnerResult") -> Figure:
    log = result.log
    figure = new_figure(14, 11, f"Well {log.name}".strip() + f": {result._headline()}")
    left, right = figure.subfigures(1, 2, width_ratios=[2.3, 1], squeeze=False)[0]
    tracks = make_tracks(left, log, [1, 2, 1])
    _draw_tracks(tracks, result)
    # Sonic and density often cover only the foot of a file.
    logged = log.depth[np.isfinite([*log.curves.values()]).any(0)]
    tracks[0].set_ylim(logged[-1] / log.depth_scale, logged[0] / log.depth_scale)
    crossplot, convergence, *lcurve = right.subplots(3 if result.tradeoff else 2)
    _draw_crossplot(crossplot, result)
    draw_convergence(convergence, [step.objective for step in result.history])
    if result.tradeoff:
        draw_lcurve(lcurve[0], result.tradeoff)
    return figure


def _doubted(result: "GardnerResult") -> list[tuple[Bools, str, str]]:
    """The measured densities that are not trusted, by what became of them."""
    flags, measured = result._down_the_log(result.flags), result.log.curves["density"] > 0
    outlier = flags == result.flag_names.index("outlier")
    replaced = measured & ~outlier & ~np.isin(flags, [0, result.flag_names.index("no sonic")])
    return [(replaced, ORANGE, "distrusted, replaced"), (outlier, PURPLE, "outlier, kept")]


def _draw_tracks(tracks: list[Axes], result: "GardnerResult") -> None:
    log, down = result.log, result._down_the_log
    some = slice(None, None, log.depth.size // _MOST_POINTS + 1)
    depth, vp, rho = (each[some] for each in (log.depth / log.depth_scale, *log.curves.values()))
    predicted, doubted = down(result.predicted)[some], _doubted(result)
    trusted = ~np.any([shown[some] for shown, *_ in doubted], 0)
    tracks[0].plot(vp, depth, color=GREEN, linewidth=0.6, label="from sonic")
    tracks[0].set_xlabel("Velocity (m/s)")

    draw_band(
        tracks[1],
        depth,
        predicted,
        down(result.predicted_std)[some],
        BLUE,
        "predicted ± one standard deviation",
        0.6,
    )
    tracks[1].plot(
        np.where(trusted, rho, np.nan), depth, color=INK, linewidth=0.5, label="measured"
    )
    for shown, color, label in doubted:
        if (own := shown[some]).any():
            tracks[1].plot(rho[own], depth[own], ".", color=color, markersize=2.5, label=label)
    low, high = np.nanpercentile(np.r_[rho, predicted], [0.3, 99.7])
    tracks[1].set(xlabel="Density (g/cm³)", xlim=(low - 0.1, high + 0.1))

    # a trades off against q, so the lithology shows better in their joint effect.
    typical = float(np.round(np.nanmedian(vp), -2))
    level = down(result.model.a * typical**result.model.q)[some]
    tracks[2].plot(level, depth, color=RED, linewidth=1.1, label="this model")
    tracks[2].axvline(
        float(Gardner()(typical)), color=GREY, linestyle="--", linewidth=0.8, label="Gardner's own"
    )
    tracks[2].set_xlabel(f"Density at {typical:.0f} m/s")
    marks = result.zones["top"][1:] if result.zones else result.changes
    if 0 < marks.size <= 80:
        label = "tops" if result.zones else "changes"
        tracks[2].hlines(
            marks / log.depth_scale,
            0,
            1,
            transform=tracks[2].get_yaxis_transform(),
            color=BLUE,
            linewidth=0.4,
            label=label,
        )
    if "name" in result.zones:
        _name_zones(tracks[2], result)
    for track in tracks:
        legend(track)


def _name_zones(track: Axes, result: "GardnerResult") -> None:
    """Those with data, and room for a line of text."""
    log, zones = result.log, result.zones
    logged = log.depth[np.isfinite(log.curves["vp"])]
    edges = np.r_[zones["top"], logged[-1]].clip(logged[0], logged[-1]) / log.depth_scale
    for name, top, base in zip(zones["name"], edges[:-1], edges[1:], strict=True):
        if base - top > (edges[-1] - edges[0]) / 70:
            place = {"transform": track.get_yaxis_transform(), "ha": "right", "va": "center"}
            track.text(0.98, (top + base) / 2, literal(name[:24]), fontdict=place, fontsize=7)


def _draw_crossplot(axes: Axes, result: "GardnerResult") -> None:
    some = slice(None, None, result.flags.size // _MOST_POINTS + 1)
    vp, rho = (each[some] for each in result.log.curves.values())
    trusted = result._down_the_log(result.trusted)[some]
    for shown, color in [(trusted, INK), *((own[some], hue) for own, hue, _ in _doubted(result))]:
        axes.plot(
            vp[shown], rho[shown], ".", color=color, markersize=1.5, alpha=0.35, rasterized=True
        )
    line, local = np.linspace(*np.percentile(vp[vp > 0], [0.1, 99.9])), result.local
    axes.plot(line, local(line), color=RED, label=f"a = {local.a:.3f}, q = {local.q:.3f}")
    axes.plot(line, Gardner()(line), "--", color=GREY, label="Gardner's own: 0.31, 0.25")
    axes.set(xlabel="Velocity (m/s)", ylabel="Density (g/cm³)")
    axes.legend(fontsize=8, loc="lower right")
    grid(axes)
