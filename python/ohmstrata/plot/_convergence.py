"""The progress of an iteration."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ohmstrata._arrays import Floats
from ohmstrata.plot._style import BLUE, INK, RED, grid, new_figure, plain_log_labels

_MOST_PROBLEMS = 50


class Trials(NamedTuple):
    """The weights that a trade-off tried, and the one that it chose. `rule` is in words."""

    weight: float | None
    rule: str
    reason: str
    weights: Floats
    misfit: Floats
    roughness: Floats
    curvature: Floats
    gcv: Floats


def draw_convergence(axes: Axes, objectives: Sequence[Any]) -> None:
    values = np.array(objectives, float).reshape(len(objectives), -1 if objectives else 0)
    axes.plot(values[:, :_MOST_PROBLEMS], ".-", color=BLUE, linewidth=1)
    axes.set(xlabel="Iteration", ylabel="Objective")
    if (values > 0).any():
        axes.set_yscale("log")
        plain_log_labels(axes.yaxis)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    grid(axes)


def plot_convergence(objectives: Sequence[Any], residual: Floats) -> Figure:
    figure = new_figure(9, 3.6)
    left, right = figure.subplots(1, 2)
    draw_convergence(left, objectives)
    right.plot(np.atleast_2d(residual)[:_MOST_PROBLEMS].T, ".", color=INK, markersize=3)
    right.set(xlabel="Datum", ylabel="Residual (standard deviations)")
    grid(right)
    return figure


def draw_lcurve(axes: Axes, tradeoff: Trials) -> None:
    tried = f"weights from {tradeoff.weights[0]:.2g} to {tradeoff.weights[-1]:.2g}"
    axes.loglog(tradeoff.misfit, tradeoff.roughness, ".-", color=BLUE, linewidth=1, label=tried)
    if tradeoff.weight is not None:
        at = np.argmin(np.abs(np.log(tradeoff.weights / tradeoff.weight)))
        label = f"chosen by {tradeoff.rule}: {tradeoff.weight:.3g}"
        axes.plot(tradeoff.misfit[at], tradeoff.roughness[at], "o", color=RED, label=label)
    axes.legend(fontsize=8)
    axes.set(xlabel="Misfit", ylabel="Roughness")
    axes.set_title(tradeoff.reason[:1].upper() + tradeoff.reason[1:] or "L-curve", fontsize=9)
    grid(axes)
    for axis in (axes.xaxis, axes.yaxis):
        plain_log_labels(axis)


def plot_tradeoff(tradeoff: Trials) -> Figure:
    scores = {"Curvature": tradeoff.curvature, "Cross-validation score": tradeoff.gcv}
    scores = {label: values for label, values in scores.items() if np.isfinite(values).any()}
    figure = new_figure(3.8 * (1 + len(scores)), 3.6)
    first, *others = figure.subplots(1, 1 + len(scores), squeeze=False)[0]
    draw_lcurve(first, tradeoff)
    for axes, (label, values) in zip(others, scores.items(), strict=True):
        axes.semilogx(tradeoff.weights, values, ".-", color=BLUE, linewidth=1)
        axes.set(xlabel="Weight", ylabel=label, yscale="symlog" if label == "Curvature" else "log")
        if tradeoff.weight is not None:
            axes.axvline(tradeoff.weight, color=RED, linewidth=1)
        grid(axes)
    return figure
