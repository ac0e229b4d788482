"""The rock of a formation against depth."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._profile import Profile
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.plot._style import INK, plain_log_labels

_CELLS = 1_000_000  # of a section, unless that leaves it too few across
_SHARPEST = 1e-6  # the ramp that stands for a step
_IN_SECTION = "rt", "rxo", "ri", "ramp", "diameter", "rm"


def draw_section(track: Axes, model: Formation, edges: Floats, limits: tuple[float, float]) -> None:
    """Resistivity against depth and distance from the axis, with the hole in grey.

    `edges` are the beds' tops and the last base, on the track's scale.
    """
    beds = {name: each.reshape(model.rt.size, -1) for name, each in properties(model).items()}
    ramp, ri = beds.get("ramp", 0 * beds["rt"]) + _SHARPEST, beds["ri"].clip(_SHARPEST)
    reach = (ri * (1 + ramp / 2)).max(1)
    far = 1.25 * np.percentile(np.r_[reach[model.invaded], 0.6], 95)
    radii = np.linspace(0, far, np.clip(_CELLS // model.rt.size, 30, 240) + 1)
    middles = (radii[1:] + radii[:-1]) / 2
    values = Profile(beds["rt"], beds["rxo"], ri, ramp).resistivity(middles)
    values = np.where(2 * middles < beds.get("diameter", 0), np.nan, values)
    mesh = track.pcolormesh(
        radii, edges, values, norm=LogNorm(*limits), cmap="viridis", rasterized=True
    )
    track.grid(visible=False, which="both")
    track.set(xlim=(0, far), facecolor="0.6")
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
