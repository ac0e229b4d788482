"""The rock of a formation against depth."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._profile import Profile
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.plot._style import INK, plain_log_labels

SECTION_COLOURS, HOLE = "viridis", "0.75"
_CELLS = 1_000_000  # of a section, unless that leaves it too few across
_SHARPEST = 1e-6  # the ramp that stands for a step
_IN_SECTION = "rt", "rxo", "ri", "ramp", "diameter", "rm"


def section_width(model: Formation) -> float:
    """The radius in metres that takes in all but the deepest twentieth of the invaded zones."""
    beds = _by_ring(model)
    reach = (beds["ri"] * (1 + beds["ramp"] / 2)).max(1)
    return float(1.25 * np.percentile(np.r_[reach[model.invaded], 0.6], 95))


def paint_section(
    track: Axes,
    model: Formation,
    edges: Floats,
    limits: tuple[float, float],
    far: float,
    rows: Indices | slice = slice(None),
) -> QuadMesh:
    """Resistivity against depth and distance from the axis, with the hole in grey.

    `rows` picks the bed that lies between each two `edges`, which are on the track's scale.
    """
    beds = {name: each[rows] for name, each in _by_ring(model).items()}
    radii = np.linspace(0, far, np.clip(_CELLS // edges.size, 30, 240) + 1)
    middles = (radii[1:] + radii[:-1]) / 2
    values = Profile(beds["rt"], beds["rxo"], beds["ri"], beds["ramp"]).resistivity(middles)
    values = np.where(2 * middles < beds.get("diameter", 0), np.nan, values)
    track.set(xlim=(0, far), facecolor=HOLE)
    return track.pcolormesh(
        radii, edges, values, norm=LogNorm(*limits), cmap=SECTION_COLOURS, rasterized=True
    )


def _by_ring(model: Formation) -> dict[str, Floats]:
    beds = {name: each.reshape(model.rt.size, -1) for name, each in properties(model).items()}
    ramp = beds.get("ramp", 0 * beds["rt"]) + _SHARPEST
    return beds | {"ramp": ramp, "ri": beds["ri"].clip(_SHARPEST)}


def draw_section(track: Axes, model: Formation, edges: Floats, limits: tuple[float, float]) -> None:
    """The section of all the beds, under its scales."""
    mesh = paint_section(track, model, edges, limits, section_width(model))
    track.grid(visible=False, which="both")
    track.set_xlabel("Distance from the axis (m)\n", fontsize=9)
    inch = track.figure.dpi / track.figure.bbox.height
    bar = track.figure.colorbar(
        mesh, track.inset_axes((0.05, 1 + 0.95 * inch, 0.9, 0.12 * inch)), location="top"
    )
    plain_log_labels(bar.ax.xaxis)
    bar.ax.tick_params(labelsize=8)
    bar.set_label("Resistivity (ohm·m)", fontsize=8)


def beyond_the_section(model: Formation) -> Mapping[str, Floats]:
    """The properties that need a track of their own."""
    return {name: each for name, each in properties(model).items() if name not in _IN_SECTION}


def draw_property(track: Axes, name: str, values: Floats, edges: Floats) -> None:
    kind = PROPERTIES[name]
    track.plot(values.repeat(2), edges.repeat(2)[1:-1], color=INK, linewidth=1)
    if kind.default is not None:
        track.axvline(kind.default, color="0.6", linewidth=0.8, zorder=1)
    unit = f" ({kind.unit})" if kind.unit else ""
    track.set_xlabel(f"{name.capitalize()}, {kind.symbol}{unit}\n", fontsize=9)
