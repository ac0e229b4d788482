"""The figures of a sounding and of a profile."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata._errors import require_type_or_none
from ohmstrata.earth._layers import Layers
from ohmstrata.instruments._surface import Array
from ohmstrata.inverse import Samples
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    credible_bands,
    grid,
    literal,
    new_figure,
    plain_log_labels,
)
from ohmstrata.plot._tracks import decades


class SoundingFit(NamedTuple):
    """What the figure of a sounding shows."""

    headline: str
    converged: bool
    sounding: Sounding
    error: Floats
    predicted: Floats
    gains: Floats
    outliers: Bools
    model: Layers
    equivalents: Sequence[Layers]
    depth_of_investigation: float


def plot_sounding(
    fit: SoundingFit, beside: tuple[Layers, str] | None, samples: Samples | None
) -> Figure:
    """`beside` is another model, and the name of the constraint under which it was found."""
    require_type_or_none("samples", samples, Samples)
    title = f"{fit.sounding.name or 'Sounding'}: {fit.headline}"
    figure = new_figure(10.5, 5.6, title + ("" if fit.converged else " (not converged)"))
    left, right = figure.subplots(1, 2, width_ratios=[1.35, 1])
    _draw_readings(left, fit)
    _draw_models(right, fit, beside, samples)
    for axes in (left, right):
        grid(axes)
        plain_log_labels(axes.xaxis)
        plain_log_labels(axes.yaxis)
        axes.legend(
            fontsize=8, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.12), frameon=False
        )
    return figure


def _abscissa(array: Array) -> tuple[Floats, str]:
    """The spacing as the field sheet has it."""
    if not array._symmetric.all():
        return array.spacing, "Mean distance from current to potential electrodes (m)"
    if np.allclose(np.abs(array.m - array.n), array.spacing / 1.5, rtol=1e-3):
        return array.spacing / 1.5, "Wenner spacing a (m)"
    return array.spacing, "AB/2 (m)"


def _branches(array: Array, gains: Floats) -> tuple[Indices, Indices]:
    """An order that puts the readings of each kind and level together, and where each begins."""
    kind = np.isinf(array.positions).sum(1) + 10 * array._symmetric
    with np.errstate(invalid="ignore"):
        dipole = np.nan_to_num(np.abs(array.m - array.n), posinf=0).round(6)
    # A dipole that stays while the spacing grows draws a curve of its own.
    _, group, sizes = np.unique(dipole, return_inverse=True, return_counts=True)
    stays = (sizes[group] > 2) | (sizes.size <= len(array) / 2)
    keys = np.array([np.where(stays, dipole, 0), gains, kind])
    order = np.lexsort([array.spacing, *keys])
    return order, np.flatnonzero(np.diff(keys[:, order]).any(0)) + 1


def _draw_readings(axes: Axes, fit: SoundingFit) -> None:
    array, rhoa, odd = fit.sounding.array, fit.sounding.rhoa, fit.outliers
    spacing, label = _abscissa(array)
    bars = rhoa * np.abs(np.expm1([-fit.error, fit.error]))
    axes.errorbar(
        spacing,
        rhoa,
        np.nan_to_num(bars),
        fmt="o",
        color=INK,
        markersize=3.5,
        linewidth=0.7,
        label="measured",
    )
    if (fit.gains != 1).any():
        axes.plot(
            spacing,
            rhoa / fit.gains,
            "o",
            color=GREY,
            markerfacecolor="none",
            markersize=4,
            label="levelled",
        )
    order, at = _branches(array, fit.gains)
    axes.plot(
        np.insert(spacing[order], at, np.nan),
        np.insert(fit.predicted[order], at, np.nan),
        ".-",
        color=RED,
        markersize=3,
        linewidth=1.3,
        label="fit",
    )
    if odd.any():
        axes.plot(spacing[odd], rhoa[odd], "x", color=ORANGE, markersize=10, label="down-weighted")
    axes.set(xscale="log", yscale="log", xlabel=label, ylabel="Apparent resistivity (ohm·m)")
    axes.set_ylim(decades([rhoa, fit.predicted, rhoa / fit.gains]))


def _steps(model: Layers, top: float, base: float) -> tuple[Floats, Floats]:
    return model.resistivity.repeat(2), np.r_[top, model.depth.repeat(2), base]


def _draw_models(
    axes: Axes, fit: SoundingFit, beside: tuple[Layers, str] | None, samples: Samples | None
) -> None:
    model, limit = fit.model, fit.depth_of_investigation
    seen = fit.sounding.array.median_depth
    top, base = np.r_[seen, model.depth].min() / 2, 1.5 * np.r_[limit, seen, model.depth].max()
    if samples:
        depth, values = np.geomspace(top, base, 300), samples.flat("resistivity")
        bases = samples.flat("depth") if "depth" in samples.draws else values[:, :0]
        profiles = np.take_along_axis(values, (bases[:, None] < depth[:, None]).sum(-1), 1)
        credible_bands(axes.fill_betweenx, depth, profiles)
    for k, other in enumerate(fit.equivalents):
        label = None if k else "equivalent models"
        axes.plot(
            *_steps(other, top / 1e3, base * 1e3), color=BLUE, alpha=0.3, linewidth=0.7, label=label
        )
    shown = [model.resistivity]
    if beside is not None:
        other, constraint = beside
        label = {"flat": "smooth"}.get(constraint, constraint.replace("_", " "))
        axes.plot(*_steps(other, top, base * 1e3), color=GREEN, linewidth=1.2, label=label)
        shown.append(other.resistivity)
    axes.plot(*_steps(model, top, base), color=INK, linewidth=2, label="best model")
    axes.axhspan(limit, base, color=GREY, alpha=0.25, linewidth=0, label="too deep to see")
    low, high = decades(shown)
    axes.set(xscale="log", yscale="log", xlim=(low / 2, high * 2), ylim=(base, top))
    axes.set(xlabel="Resistivity (ohm·m)", ylabel="Depth (m)")


def plot_section(
    headline: str, names: Sequence[str], positions: Floats, models: Sequence[Layers], seen: Floats
) -> Figure:
    """All go by sounding. `seen` is the depth of investigation."""
    figure = new_figure(10.5, 5.2, f"Section: {headline}")
    axes = figure.subplots()
    order = np.argsort(positions)
    at, limit = positions[order], seen[order]
    levels = np.log([models[k].resistivity for k in order])
    depths = np.array([models[k].depth for k in order])
    base = 1.1 * min(limit.max(), 2 * depths.max(initial=0) or np.inf)
    measured = not np.array_equal(at, np.arange(1, at.size + 1))
    margin = np.median(np.diff(at)) / 4
    x = np.union1d(np.linspace(at[0] - margin, at[-1] + margin, 400), at)

    def along(table: Floats) -> Floats:
        return np.array([np.interp(x, at, column) for column in table.T]).reshape(-1, x.size)

    edges = np.vstack([0 * x, along(depths), np.full(x.size, base + depths.max(initial=0))])
    limits = decades([np.exp(levels)])
    norm = LogNorm(*limits)
    colours = ScalarMappable(norm, "viridis")
    middles = np.exp(along(levels))
    axes.pcolormesh(
        np.broadcast_to(x, edges.shape),
        edges,
        middles[:, 1:],
        norm=norm,
        cmap=colours.cmap,
        rasterized=True,
    )
    axes.plot(x, edges[1:-1].T, color="white", linewidth=0.6)
    axes.fill_between(
        x, np.interp(x, at, limit).clip(max=base), base, color="white", alpha=0.65, linewidth=0
    )
    axes.vlines(at, 0, limit, color=INK, linewidth=0.5, linestyles="dotted")
    axes.set(
        ylim=(base, 0),
        xlabel="Position along the line (m)" if measured else "Soundings, in order",
        ylabel="Depth (m); pale where too deep to see",
    )
    top = axes.secondary_xaxis("top")
    top.set_xticks(
        at,
        [literal(names[k]) for k in order],
        fontsize=8,
        rotation=90 * (at.size > 12),
    )
    scale = figure.colorbar(colours, ax=axes, label="Resistivity (ohm·m)").ax.yaxis
    plain_log_labels(scale)
    if limits[1] > 4 * limits[0]:
        scale.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
    return figure
