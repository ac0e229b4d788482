"""The progress of an iteration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ohmstrata._arrays import Floats
from ohmstrata.plot._style import BLUE, INK, grid, new_figure

_MOST_PROBLEMS = 50


def draw_convergence(axes: Axes, objectives: Sequence[Any]) -> None:
    values = np.array(objectives, float).reshape(len(objectives), -1 if objectives else 0)
    axes.plot(values[:, :_MOST_PROBLEMS], ".-", color=BLUE, linewidth=1)
    axes.set(xlabel="Iteration", ylabel="Objective")
    if (values > 0).any():
        axes.set_yscale("log")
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
