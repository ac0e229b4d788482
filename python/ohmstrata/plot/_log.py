"""The figure of a well's inversion: a log plot on one sheet, or on pages."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ohmstrata._arrays import Floats
from ohmstrata._version import __version__
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.plot import _log_tracks as tracks
from ohmstrata.plot._formation import section_width
from ohmstrata.plot._log_fit import GOOD, LOWER_BOUND, UNSEEN, WEAK, CurveFit, LogFit, pieces
from ohmstrata.plot._paper import INCH, Span, pages, whole
from ohmstrata.plot._scales import Limits, linear_limits, resistivity_limits
from ohmstrata.plot._sheet import Heading, Sheet
from ohmstrata.plot._style import BLUE, INK, figure_bytes, pdf_bytes

_STRIPS = {"rocks": 0.2, "depth": 0.58, "quality": 0.17}  # inches
_SHARES = {"guides": 1.0, "rt": 1.45, "section": 0.9, "sw": 0.65}
_CURVES_TO_A_TRACK = 3  # where the section takes up room
_MOST_TRACKS = 3  # of curves
_IDENTITY = {"COMP": "Company", "FLD": "Field", "UWI": "UWI", "DATE": "Logged"}
_QUALITIES = {
    WEAK: "Rt poorly determined",
    LOWER_BOUND: "Rt only a lower bound",
    UNSEEN: "no readings",
}


def plot_log(fit: LogFit, top: float | None, base: float | None) -> Figure:
    shown = fit.log.between(top, base)
    return _Plot(fit, shown).sheet(whole(shown))


def log_figure_files(fit: LogFit, kind: str) -> dict[str, bytes]:
    """By the ending of their names: the whole well, and its pages if it is too long to read."""
    plot, spans = _Plot(fit, fit.log), pages(fit.log)
    # Each sheet is drawn, written and dropped in turn.
    sheets: Iterator[Figure] = map(plot.sheet, chain([whole(fit.log)], spans))
    if kind == "pdf":
        return {".pdf": pdf_bytes(sheets)}
    digits = max(len(str(len(spans))), 2)
    endings = ["", *(f"_{k:0{digits}}" for k in range(1, len(spans) + 1))]
    return {f"{end}.{kind}": figure_bytes(next(sheets), kind) for end in endings}


class _Plot:
    """The tracks and scales, which suit `shown` and are the same on every page."""

    def __init__(self, fit: LogFit, shown: WellLog) -> None:
        self._fit, self._shown = fit, shown
        rows = np.isin(fit.log.depth, shown.depth)
        good = fit.model.bed_at(fit.log.depth[rows & (fit.quality == GOOD)])
        self._limits = resistivity_limits(
            [each.measured[rows & ~each.distrusted] for each in fit.curves], fit.model.rt[good]
        )
        self._guides = {
            role: _guide_limits(role, shown.curves[name], shown.units[name])
            for role in tracks.GUIDE_LINES
            if (name := fit.guides.get(role))
        }
        groups = _grouped(fit.curves, 1 if fit.model.ri is None else _CURVES_TO_A_TRACK)
        self._groups = {f"curves {k}": each for k, each in enumerate(groups, 1)}
        wanted = {
            "guides": self._guides,
            "rocks": fit.rocks,
            "depth": True,
            **self._groups,
            "quality": True,
            "rt": True,
            "section": fit.model.ri is not None,
            "sw": fit.sw is not None,
        }
        self._order = [name for name, present in wanted.items() if present]

    def sheet(self, span: Span) -> Figure:
        fit, limits = self._fit, self._limits
        share = _SHARES["rt"] * len(self._groups) ** -0.35
        shares = _SHARES | dict.fromkeys(self._groups, share)
        rows = max(3, *map(len, self._groups.values()))
        sheet = Sheet(span, self._heading(span), self._order, shares, _STRIPS, rows)
        parts = pieces(fit, span.top, span.base)
        sheet.key(_key(fit))
        sheet.number_depths(sheet.tracks["depth"], fit.log.depth_unit)
        if self._guides:
            tracks.draw_guides(sheet, fit, self._guides)
        if fit.rocks:
            tracks.draw_rocks(sheet, fit, parts)
        for name, curves in self._groups.items():
            tracks.draw_curves(sheet, sheet.tracks[name], fit, curves, limits)
        tracks.draw_quality(sheet, parts)
        tracks.draw_rock_resistivity(sheet, fit, parts, limits)
        if fit.model.ri is not None:
            tracks.draw_invasion(sheet, fit, parts, limits, section_width(fit.model))
        if fit.sw is not None:
            tracks.draw_saturation(sheet, fit)
        if span.overview:
            for line in (line for track in sheet.tracks.values() for line in track.lines):
                line.set_linewidth(0.55 * line.get_linewidth())
        return sheet.figure

    def _heading(self, span: Span) -> Heading:
        log, model = self._shown, self._fit.model
        first, last = model.bed_at(log.depth[[0, -1]])
        if log.depth.size == self._fit.log.depth.size:  # Beds just beyond its ends count too.
            first, last = 0, model.rt.size - 1
        beds = slice(first, last + 1)
        facts = f"{log.extent}: {last - first + 1} bed{'s' * int(last > first)}"
        if model.ri is not None:
            facts += f", {model.invaded[beds].sum()} invaded"
        if model.borehole is None:
            facts += "; no borehole in the model"
        else:
            hole, mud = (
                np.median(np.broadcast_to(each, model.rt.shape)[beds])
                for each in (model.borehole.diameter, model.borehole.rm)
            )
            facts += f"; hole about {1e3 * hole:.0f} mm ({hole / INCH:.1f} in), Rm {mud:.3g} ohm·m"
        if self._fit.dip is not None:
            dips = np.interp(log.depth, self._fit.log.depth, self._fit.dip)
            angles = " to ".join(dict.fromkeys(f"{each:.0f}" for each in (dips.min(), dips.max())))
            facts += f"; dip {angles}°, measured depth"
        scale = f"{'Overview at' if span.overview else 'Scale'} 1:{span.scale}"
        scale += ", page {} of {}".format(*span.page) if span.page else ""
        header = {key.upper(): item.value.strip() for key, item in log.header.items()}
        header["UWI"] = header.get("UWI") or header.get("API", "")
        identity = [f"{name}: {header[key]}" for key, name in _IDENTITY.items() if header.get(key)]
        lines = ["    ".join(identity), f"{facts}.  {scale}.  Inverted by ohmstrata {__version__}."]
        title = f"Well {log.name}" if log.name else "Unnamed well"
        alarm = self._fit.alarm
        return Heading(title, alarm[:1].upper() + alarm[1:], [*filter(None, lines)])


def _grouped(curves: Sequence[CurveFit], to_a_track: int) -> list[list[CurveFit]]:
    """Like tools together, and the deepest last."""
    kinds = "micro", "laterolog", "induction", "propagation", "normal", "lateral"
    rank = {kind: k for k, kind in enumerate(kinds)}
    ordered = sorted(curves, key=lambda each: (rank.get(each.tool.kind, 9), each.tool.spacing))
    count = min(-(-len(curves) // to_a_track), _MOST_TRACKS)
    return [[ordered[k] for k in rows] for rows in np.array_split(np.arange(len(curves)), count)]


def _guide_limits(role: str, values: Floats, unit: str) -> Limits:
    """Wide enough that a quiet curve looks quiet."""
    if role == "gamma":
        return linear_limits(values, least=150 * ("API" in unit.upper()), from_zero=True)
    if role == "sp":
        return linear_limits(values, least=50 * (unit.upper() == "MV"))
    known = values[values > 0]
    return linear_limits(known, least=float(np.median(known)) if known.size else 0)


def _key(fit: LogFit) -> list[Artist]:
    """Only what this well's sheets use."""
    key: list[Artist] = [
        Patch(color=colour, linewidth=0, label=name)
        for name, colour in tracks.ROCK_COLOURS.items()
        if name in fit.rocks
    ]
    key.append(Line2D([], [], color=BLUE, linewidth=1.1, label="measured"))
    key.append(Line2D([], [], color=INK, label="simulated", **tracks.SIMULATED))
    if any(each.distrusted.any() for each in fit.curves):
        key.append(Line2D([], [], color=BLUE, label="spike or clipped", **tracks.LEFT_OUT))
    key.append(Patch(color=BLUE, alpha=tracks.BAND, linewidth=0, label="± one standard deviation"))
    return key + [
        Patch(color=tracks.QUALITY_COLOURS[flag], linewidth=0, label=label)
        for flag, label in _QUALITIES.items()
        if flag in fit.quality
    ]
