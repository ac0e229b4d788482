"""The figure of a density repair."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._gardner import Gardner
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.plot._convergence import Trials, draw_convergence, draw_lcurve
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

_MOST_POINTS = 30_000


class DensityFit(NamedTuple):
    """What the figure shows. Arrays with a value per sample go by the depths of `log`."""

    headline: str
    log: WellLog
    a: Floats
    q: Floats
    predicted: Floats
    predicted_std: Floats
    flags: Indices  # into `flag_names`; 0 is trusted
    flag_names: Sequence[str]
    local: Gardner
    zones: Mapping[str, Any]
    changes: Floats
    objectives: Sequence[Any]
    tradeoff: Trials | None
    held_back: Mapping[str, Any]


def plot_density(fit: DensityFit) -> Figure:
    log = fit.log
    figure = new_figure(14, 11, f"Well {log.name}".strip() + f": {fit.headline}")
    left, right = figure.subfigures(1, 2, width_ratios=[2.3, 1], squeeze=False)[0]
    tracks = make_tracks(left, log, [1, 2, 1])
    _draw_tracks(tracks, fit)
    # Sonic and density often cover only the foot of a file.
    logged = log.depth[np.isfinite([*log.curves.values()]).any(0)]
    tracks[0].set_ylim(logged[-1] / log.depth_scale, logged[0] / log.depth_scale)
    crossplot, convergence, *chosen = right.subplots(3 if fit.tradeoff or fit.held_back else 2)
    _draw_crossplot(crossplot, fit)
    draw_convergence(convergence, fit.objectives)
    if fit.tradeoff:
        draw_lcurve(chosen[0], fit.tradeoff)
    elif fit.held_back:
        _draw_held_back(chosen[0], fit.held_back)
    return figure


def _draw_held_back(axes: Axes, held_back: Mapping[str, Any]) -> None:
    errors = held_back["error"]
    colors = [BLUE if name == held_back["chosen"] else GREY for name in errors]
    bars = axes.barh(range(len(errors)), [*errors.values()], height=0.45, color=colors)
    axes.bar_label(bars, fmt="%.3f", padding=3, fontsize=8)
    for k, name in enumerate(errors):
        label = f" {name}" + " (chosen)" * (name == held_back["chosen"])
        axes.text(0, k - 0.25, label, va="bottom", fontsize=8)
    axes.set(yticks=[], ylim=(len(errors) - 0.5, -0.8))
    axes.set_xlabel(f"Mean error in held-back {held_back['block']:.3g} m blocks (g/cm³)")
    axes.margins(x=0.15)


def _doubted(fit: DensityFit) -> list[tuple[Bools, str, str]]:
    """The measured densities that are not trusted, by what became of them."""
    flags, measured = fit.flags, fit.log.curves["density"] > 0
    outlier = flags == fit.flag_names.index("outlier")
    replaced = measured & ~outlier & ~np.isin(flags, [0, fit.flag_names.index("no sonic")])
    return [(replaced, ORANGE, "distrusted, replaced"), (outlier, PURPLE, "outlier, kept")]


def _draw_tracks(tracks: list[Axes], fit: DensityFit) -> None:
    log = fit.log
    some = slice(None, None, log.depth.size // _MOST_POINTS + 1)
    depth, vp, rho = (each[some] for each in (log.depth / log.depth_scale, *log.curves.values()))
    predicted, doubted = fit.predicted[some], _doubted(fit)
    trusted = ~np.any([shown[some] for shown, *_ in doubted], 0)
    tracks[0].plot(vp, depth, color=GREEN, linewidth=0.6, label="from sonic")
    tracks[0].set_xlabel("Velocity (m/s)")

    draw_band(
        tracks[1],
        depth,
        predicted,
        fit.predicted_std[some],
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
    level = (fit.a * typical**fit.q)[some]
    tracks[2].plot(level, depth, color=RED, linewidth=1.1, label="this model")
    tracks[2].axvline(
        float(Gardner()(typical)), color=GREY, linestyle="--", linewidth=0.8, label="Gardner's own"
    )
    tracks[2].set_xlabel(f"Density at {typical:.0f} m/s")
    marks = fit.zones["top"][1:] if fit.zones else fit.changes
    if 0 < marks.size <= 80:
        label = "tops" if fit.zones else "changes"
        tracks[2].hlines(
            marks / log.depth_scale,
            0,
            1,
            transform=tracks[2].get_yaxis_transform(),
            color=BLUE,
            linewidth=0.4,
            label=label,
        )
    if "name" in fit.zones:
        _name_zones(tracks[2], fit)
    for track in tracks:
        legend(track)


def _name_zones(track: Axes, fit: DensityFit) -> None:
    """Those with data, and room for a line of text."""
    log, zones = fit.log, fit.zones
    logged = log.depth[np.isfinite(log.curves["vp"])]
    edges = np.r_[zones["top"], logged[-1]].clip(logged[0], logged[-1]) / log.depth_scale
    for name, top, base in zip(zones["name"], edges[:-1], edges[1:], strict=True):
        if base - top > (edges[-1] - edges[0]) / 70:
            place = {"transform": track.get_yaxis_transform(), "ha": "right", "va": "center"}
            track.text(0.98, (top + base) / 2, literal(name[:24]), fontdict=place, fontsize=7)


def _draw_crossplot(axes: Axes, fit: DensityFit) -> None:
    some = slice(None, None, fit.flags.size // _MOST_POINTS + 1)
    vp, rho = (each[some] for each in fit.log.curves.values())
    trusted = fit.flags[some] == 0
    for shown, color in [(trusted, INK), *((own[some], hue) for own, hue, _ in _doubted(fit))]:
        axes.plot(
            vp[shown], rho[shown], ".", color=color, markersize=1.5, alpha=0.35, rasterized=True
        )
    line, local = np.linspace(*np.percentile(vp[vp > 0], [0.1, 99.9])), fit.local
    axes.plot(line, local(line), color=RED, label=f"a = {local.a:.3f}, q = {local.q:.3f}")
    axes.plot(line, Gardner()(line), "--", color=GREY, label="Gardner's own: 0.31, 0.25")
    axes.set(xlabel="Velocity (m/s)", ylabel="Density (g/cm³)")
    axes.legend(fontsize=8, loc="lower right")
    grid(axes)
