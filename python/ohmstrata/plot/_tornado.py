"""The tornado chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, floats, positive_number
from ohmstrata._errors import InputError
from ohmstrata.earth._borehole import Borehole, require_clearance, spread
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import Tool, mandrel_radius
from ohmstrata.plot._style import BLUE, INK, RED, grid, literal, new_figure, plain_log_labels

_RATIOS = np.array([1.5, 2, 3, 5, 10, 20, 50])
_DIAMETERS = np.array([1.5, 2, 3, 4, 6, 8, 12])  # of invasion, in diameters of the hole


def tornado_chart(
    tools: Sequence[Tool | str],
    borehole: Borehole,
    *,
    rxo: float | None = None,
    readings: ArrayLike | None = None,
) -> Figure:
    """Two ratios of three readings in a thick bed, on lines of equal Rt/Rxo and of equal invasion.

    Args:
        tools: The deep, the medium and the shallow tool.
        borehole: One hole size and one mud.
        rxo: The invaded zone's resistivity in ohm-m; by default 50 times the mud's.
        readings: Measurements to mark, with one row per tool.
    """
    operator = RingsOperator(tools)
    if len(operator.tools) != 3:
        raise InputError(f"tools has {len(operator.tools)} entries; a tornado chart needs three")
    (diameter,), (rm,) = spread(borehole, 1, "charts")
    require_clearance(diameter, max(map(mandrel_radius, operator.tools)))
    flushed = 50 * rm if rxo is None else positive_number("rxo", rxo)
    marks = np.ones((3, 0)) if readings is None else floats("readings", readings)
    if marks.shape[:1] != (3,) or marks.ndim > 2:
        raise InputError(f"readings has shape {marks.shape}; it must have one row per tool")
    marks = np.where((marks > 0) & (marks < np.inf), marks, np.nan)  # Others have no place on it.

    def place(ratio: Floats, relative: Floats) -> Floats:
        ratio, relative = np.broadcast_arrays(ratio, relative)
        flat = np.ones(ratio.shape)
        resistivity = np.stack([rm * flat, flushed * flat, flushed * ratio], -1)
        values = operator(resistivity, np.stack([flat, relative], -1) * diameter / 2)
        values[values <= 0] = np.nan
        return np.stack([values[..., 0] / values[..., k] for k in (1, 2)], -1)

    deep, medium, shallow = (each.name for each in operator.tools)
    title = f"Hole {1e3 * diameter:.0f} mm, Rm {rm:.3g} ohm·m, Rxo {flushed:.3g} ohm·m, thick bed"
    figure = new_figure(11, 6.5, title)
    for axes, power in zip(figure.subplots(1, 2), (1, -1), strict=True):
        ratios = _RATIOS**power
        by_ratio = place(ratios[:, None], np.geomspace(_DIAMETERS[0], _DIAMETERS[-1], 60))
        by_depth = place(np.geomspace(1, ratios[-1], 60), _DIAMETERS[:, None])
        _draw(axes, by_ratio, [f"{each:.2g}" for each in ratios], BLUE, "Rt / Rxo")
        depths = [f"{each * diameter:.2f}" for each in _DIAMETERS]
        _draw(axes, by_depth, depths, RED, "diameter of invasion (m)")
        axes.set(xscale="log", yscale="log", title="Rt above Rxo" if power > 0 else "Rt below Rxo")
        axes.margins(0.08)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        axes.plot(marks[0] / marks[1], marks[0] / marks[2], ".", color=INK, markersize=4)
        axes.set(xlabel=literal(f"{deep} / {medium}"), ylabel=literal(f"{deep} / {shallow}"))
        for axis in (axes.xaxis, axes.yaxis):
            plain_log_labels(axis)
        grid(axes)
        axes.legend(fontsize=8)
    return figure


def _draw(axes: Axes, lines: Floats, labels: Sequence[str], color: str, name: str) -> None:
    """Lines of a ratio are labelled where they begin, and those of a depth where they end."""
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    for k, (line, label) in enumerate(zip(lines, labels, strict=True)):
        dashes = "-" if color == BLUE else "--"
        axes.plot(*line.T, dashes, color=color, linewidth=1, label=None if k else name)
        at = line[0 if color == BLUE else -1]
        # Left of its line, or the last ratio would lie under the first depth.
        offset = (-19 if color == BLUE else 0, 0)
        style: dict[str, Any] = {
            "color": color,
            "fontsize": 8,
            "ha": "center",
            "va": "center",
            "bbox": box,
        }
        axes.annotate(label, at, offset, textcoords="offset points", **style)
