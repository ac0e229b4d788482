"""The tracks of a well's inversion, each drawn on a sheet."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgba_array

from ohmstrata._arrays import Bools, Floats
from ohmstrata.io._columns import interval
from ohmstrata.plot._formation import SECTION_COLOURS, paint_section
from ohmstrata.plot._log_fit import (
    LOWER_BOUND,
    UNSEEN,
    WEAK,
    CurveFit,
    LogFit,
    Pieces,
    gaps,
    pieces,
)
from ohmstrata.plot._paper import round_up
from ohmstrata.plot._scales import Limits
from ohmstrata.plot._sheet import ALARM, Sheet
from ohmstrata.plot._style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED

Style = Mapping[str, Any]
GUIDE_LINES: dict[str, Style] = {
    "gamma": {"color": "#1b7837", "linewidth": 0.8},
    "sp": {"color": BLUE, "linewidth": 0.8},
    "caliper": {"color": INK, "linewidth": 0.7, "linestyle": (0, (4, 1.5))},
}
ROCK_COLOURS = {"shale": "#8f9a8a", "permeable": "#f7dc55", "tight": "#86b8e0"}
QUALITY_COLOURS = {WEAK: "#f5b45a", LOWER_BOUND: ALARM, UNSEEN: "0.88"}
SIMULATED: Style = {"linewidth": 0.8, "linestyle": (0, (2.5, 1.5))}
LEFT_OUT: Style = {"marker": "x", "markersize": 3.5, "markeredgewidth": 0.6, "linestyle": ""}
OFF_SCALE: Style = {"markersize": 4, "markeredgewidth": 0, "linestyle": ""}
_RV = "#8e44ad"
_DISTINCT = 1.2  # Rv over Rt, below which the two would only hide each other
BAND = 0.34  # its opacity


def draw_guides(sheet: Sheet, fit: LogFit, scales: Mapping[str, Limits]) -> None:
    track = sheet.tracks["guides"]
    sheet.rule_linear(track)
    for role, (low, high) in scales.items():
        name, line = fit.guides[role], GUIDE_LINES[role]
        unit = fit.log.units[name]
        sheet.scaled_entry(track, f"{name} ({unit})" if unit else name, (low, high), **line)
        across, depth = _trace(sheet, fit, (fit.log.curves[name] - low) / (high - low))
        track.plot(across, depth, label=role, **line)
        if role == "gamma":  # What runs off the right comes back in at the left, as is usual.
            wrapped = np.where(across > 0.9, across - 1, np.nan)
            track.plot(wrapped, depth, **line, linestyle=":")


def draw_rocks(sheet: Sheet, fit: LogFit, parts: Pieces) -> None:
    track, rocks = sheet.tracks["rocks"], np.array(fit.rocks)[parts.bed]
    sheet.sideways(track, "Rock")
    for name, colour in ROCK_COLOURS.items():
        _shade(track, parts, (rocks == name) & (parts.quality != UNSEEN), color=colour, label=name)


def draw_quality(sheet: Sheet, parts: Pieces) -> None:
    track = sheet.tracks["quality"]
    sheet.sideways(track, "Quality of Rt")
    for flag, colour in QUALITY_COLOURS.items():
        _shade(track, parts, parts.quality == flag, color=colour, label=str(flag))


def draw_curves(
    sheet: Sheet, track: Axes, fit: LogFit, curves: Sequence[CurveFit], limits: Limits
) -> None:
    """At the depths where they were really measured, so that they line up with the beds."""
    sheet.rule_logarithmic(track, limits)
    for curve, colour in zip(curves, cycle([BLUE, GREEN, RED, PURPLE, GREY])):
        changes = ["ohm·m"]
        if abs(curve.shift) >= 0.01:
            changes.append(f"{'↓' if curve.shift > 0 else '↑'} {fit.log.label(abs(curve.shift))}")
        if abs(curve.gain - 1) >= 0.005:
            changes.append(f"gain {curve.gain:.2f}")
        line: Style = {"color": colour, "linewidth": 1.1}
        sheet.entry(track, curve.name, f"misfit {curve.misfit:.1%}", ", ".join(changes), **line)
        measured, depth = _trace(sheet, fit, curve.measured, curve.shift)
        known = np.isfinite(np.r_[np.nan, measured, np.nan])
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        track.plot(measured, depth, label=curve.name, alpha=0.8, **line)
        track.plot(measured[alone], depth[alone], ".", color=colour, markersize=2.5)
        dark = to_hex(0.62 * to_rgba_array(colour)[0, :3]) if curves[1:] else INK
        simulated = _trace(sheet, fit, curve.predicted + 0 * curve.measured, curve.shift)
        track.plot(*simulated, color=dark, label=f"{curve.name} simulated", zorder=3, **SIMULATED)
        odd = _trace(sheet, fit, np.where(curve.distrusted, curve.measured, np.nan), curve.shift)
        track.plot(_within(odd[0], limits), odd[1], color=colour, zorder=4, **LEFT_OUT)


def draw_rock_resistivity(sheet: Sheet, fit: LogFit, parts: Pieces, limits: Limits) -> None:
    track, model = sheet.tracks["rt"], fit.model
    sheet.rule_logarithmic(track, limits)
    _shade(track, parts, parts.quality == UNSEEN, color=QUALITY_COLOURS[UNSEEN])
    curves = [("rt", model.rt, INK, BLUE, "", 1.2)]
    if model.anisotropy is not None:
        rv = np.where(model.anisotropy**2 > _DISTINCT, model.rt * model.anisotropy**2, np.nan)
        curves.append(("rv", rv, _RV, _RV, f"across the beds, where over {_DISTINCT} Rt", 0.8))
    if model.rxo is not None:
        curves.append(("rxo", np.where(model.invaded, model.rxo, np.nan), RED, ORANGE, "", 0.8))
    for order, (name, by_bed, colour, band, about, width) in enumerate(curves):
        line: Style = {"color": colour, "linewidth": width}
        sheet.entry(track, name.capitalize(), "ohm·m", about, **line)
        values = np.where(parts.quality == UNSEEN, np.nan, by_bed[parts.bed])
        low, high = interval(values, fit.std[name][parts.bed])
        if name != "rxo":
            high = np.where(parts.quality == LOWER_BOUND, np.inf, high)
        low, high = (each.clip(*limits).repeat(2) for each in (low, high))
        alpha = BAND if name == "rt" else BAND / 2
        track.fill_betweenx(
            parts.depth, low, high, color=band, alpha=alpha, linewidth=0, label=f"{name} band"
        )
        track.plot(values.repeat(2), parts.depth, label=name, zorder=4 - order / 2, **line)
        middles = (parts.edges[1:] + parts.edges[:-1]) / 2
        for marker, off in (("<", values < limits[0]), (">", values > limits[1])):
            marks = _within(values[off], limits), middles[off]
            track.plot(*marks, marker=marker, color=colour, zorder=5 - order / 2, **OFF_SCALE)


def draw_invasion(sheet: Sheet, fit: LogFit, parts: Pieces, limits: Limits, far: float) -> None:
    track, model = sheet.tracks["section"], fit.model
    assert model.ri is not None
    paint_section(track, model, parts.edges, limits, far, parts.bed)
    _shade(track, parts, parts.quality == UNSEEN, color=QUALITY_COLOURS[UNSEEN], zorder=2)
    shown = model.invaded[parts.bed] & (parts.quality != UNSEEN)
    ri = np.where(shown, model.ri[parts.bed], np.nan)
    top, base = parts.edges[:-1], parts.edges[1:]
    fronts = np.c_[ri, ri, np.nan * ri].ravel(), np.c_[top, base, base].ravel()
    track.plot(*fronts, color="white", linewidth=1.8, solid_capstyle="butt", snap=False)
    track.plot(*fronts, color=INK, linewidth=0.8, solid_capstyle="butt", snap=False, label="ri")
    sheet.colour_bar(track, SECTION_COLOURS, limits, "Resistivity (ohm·m)")
    sheet.entry(track, "Invasion", "radius, m", "the hole is grey", color=INK, lw=0.8)
    radii = np.arange(0, far, round_up(far / 6)).round(6)
    sheet.number(track, radii / far, radii)


def draw_saturation(sheet: Sheet, fit: LogFit) -> None:
    """A block for each sample, since porosity varies within a bed. It steps where Rt does."""
    assert fit.sw is not None
    track = sheet.tracks["sw"]
    parts = pieces(fit, sheet.span.top, sheet.span.base, by_sample=True)
    sheet.rule_linear(track)
    track.set(xlim=(1, 0))
    sheet.entry(track, "Sw", "fraction", color=BLUE, linewidth=0.9)
    sheet.number(track, np.array([0, 0.5, 1]), np.array([1, 0.5, 0]))
    sw = np.where(parts.quality == UNSEEN, np.nan, fit.sw[0][parts.sample])
    low, high = interval(sw, fit.sw[1][parts.sample])
    low[parts.quality == LOWER_BOUND] = 0
    # Archie's law is for clean, porous rock; elsewhere its answer must not pass for pay.
    holds = np.array(fit.rocks)[parts.bed] == "permeable" if fit.rocks else np.isfinite(sw)
    if fit.rocks:
        sheet.entry(track, "Sw", "", "not permeable", color=GREY, linewidth=0.5)
        track.plot(sw.clip(max=1).repeat(2), parts.depth, color=GREY, linewidth=0.5)
    low, high, sw = (
        np.where(holds, each.clip(max=1), np.nan).repeat(2) for each in (low, high, sw)
    )
    track.fill_betweenx(parts.depth, low, high, color=BLUE, alpha=BAND, linewidth=0)
    track.plot(sw, parts.depth, color=BLUE, linewidth=0.9, label="sw")


def _trace(sheet: Sheet, fit: LogFit, values: Floats, shift: float = 0.0) -> tuple[Floats, Floats]:
    """The part of a curve that is on the sheet, broken where its depths are."""
    depth, after = (fit.log.depth + shift) / fit.log.depth_scale, gaps(fit.log)
    values, depth = np.insert(values, after, np.nan), np.insert(depth, after, depth[after])
    first, last = np.searchsorted(depth, [sheet.span.top, sheet.span.base])
    rows = slice(max(first - 1, 0), last + 1)
    return values[rows], depth[rows]


def _within(values: Floats, limits: Limits) -> Floats:
    inset = (limits[1] / limits[0]) ** 0.02
    return values.clip(limits[0] * inset, limits[1] / inset)


def _shade(track: Axes, parts: Pieces, where: Bools, **style: Any) -> None:
    """Across the track. Neighbours are joined, or a seam would show between them."""
    changes = np.flatnonzero(np.diff(np.r_[False, where, False]))
    left, right = track.get_xlim()
    ends = parts.edges[changes].reshape(-1, 2)
    boxes = [[(left, top), (right, top), (right, base), (left, base)] for top, base in ends]
    track.add_collection(PolyCollection(boxes, linewidth=0, **style), autolim=False)
