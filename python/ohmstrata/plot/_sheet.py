"""A sheet of log paper: a heading, and ruled tracks at a true depth scale.

All is placed in inches. Rules are drawn as collections and not as ticks, which cost ten times more.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Affine2D

from ohmstrata._arrays import Floats
from ohmstrata.plot._paper import Span
from ohmstrata.plot._scales import DIVISIONS, Limits
from ohmstrata.plot._style import INK, literal

ALARM = "#c00000"
_A3 = 11.69, 16.54
_MARGIN, _KEY, _ROW, _NUMBERS = 0.35, 0.3, 0.33, 0.17
_CHARACTER = 0.6 / 72  # the usual width of one, in inches for each point of its size


class Heading(NamedTuple):
    title: str
    alarm: str  # comes before all else, in red
    lines: Sequence[str]


class Sheet:
    """`shares` divides, among the named tracks, the width that those in `inches` leave.

    `order` lists all from the left, and `rows` is the most entries that a track's head will hold.
    """

    def __init__(
        self,
        span: Span,
        heading: Heading,
        order: Sequence[str],
        shares: Mapping[str, float],
        inches: Mapping[str, float],
        rows: int,
    ) -> None:
        self.span = span
        alarm = textwrap.wrap(heading.alarm, 115, max_lines=3)
        texts = [(line, 11, ALARM, "bold") for line in alarm] + [(heading.title, 15, INK, "bold")]
        texts += [(line, 9, INK, "normal") for line in heading.lines]
        drops = _MARGIN + np.cumsum([0, *(size / 50 for _, size, _, _ in texts)])
        above = drops[-1] + _KEY + rows * _ROW + _NUMBERS + 0.05
        height = max(above + span.inches + _MARGIN, _A3[1] if span.page else 0)
        self.figure = Figure(figsize=(_A3[0], height))
        self.figure.set_layout_engine("none")
        for (text, size, color, weight), drop in zip(texts, drops, strict=False):
            text = _fitted(text, _A3[0] - 2 * _MARGIN, size * 0.9)
            self._write(_MARGIN, height - drop, text, size, color=color, weight=weight, va="top")
        self._top, self._ceiling = height - above, height - drops[-1] - _KEY
        self._places: dict[Axes, tuple[float, float]] = {}
        self._entries: dict[Axes, int] = {}
        free = _A3[0] - 2 * _MARGIN - sum(inches.get(name, 0) for name in order)
        free /= sum(shares.get(name, 0) for name in order)
        self.tracks, left = {}, _MARGIN
        for name in order:
            width = inches.get(name) or free * shares[name]
            self.tracks[name], left = self._track(name, left, width), left + width

    def _track(self, name: str, left: float, width: float) -> Axes:
        track = self.figure.add_axes(
            self._fractions(left, self._top - self.span.inches, width, self.span.inches), label=name
        )
        track.set(xlim=(0, 1), ylim=(self.span.base, self.span.top))
        for axis in (track.xaxis, track.yaxis):
            axis.set(visible=False, major_locator=NullLocator())
        track.spines[:].set(linewidth=0.7, zorder=6)
        box = Rectangle((left, self._top), width, self._ceiling - self._top, fill=False, lw=0.7)
        self._add(box)
        self._places[track], self._entries[track] = (left, width), 0
        return track

    def key(self, handles: Sequence[Artist]) -> None:
        """One line above the tracks, of what their colours and marks mean."""
        self.figure.legend(
            handles=handles,
            loc="lower left",
            bbox_to_anchor=self._fractions(_MARGIN - 0.08, self._ceiling, 0, 0)[:2],
            ncols=len(handles),
            fontsize=7.5,
            frameon=False,
            columnspacing=1.1,
            handletextpad=0.4,
            handlelength=1.8,
            borderaxespad=0.3,
        )

    def entry(self, track: Axes, name: str, aside: str = "", below: str = "", **line: Any) -> None:
        """Names a curve in the track's head, over a sample of its line."""
        left, right, level = self._row(track, line)
        room = right - left - len(aside) * 7 * _CHARACTER
        color = line.get("color", INK)
        self._write(left, level + 0.04, _fitted(name, room, 9), 8, color=color, weight="bold")
        self._write(right, level + 0.04, aside, 7, ha="right")
        self._write(left, level - 0.03, _fitted(below, right - left, 5.8), 6.5, va="top")

    def scaled_entry(self, track: Axes, name: str, limits: Limits, **line: Any) -> None:
        """The same for a curve with a scale of its own."""
        left, right, level = self._row(track, line)
        name, color = _fitted(name, right - left - 0.6, 8), line["color"]
        self._write((left + right) / 2, level + 0.04, name, 8, color=color, ha="center")
        self._write(left, level + 0.04, f"{limits[0]:g}", 7, color=color)
        self._write(right, level + 0.04, f"{limits[1]:g}", 7, color=color, ha="right")

    def colour_bar(self, track: Axes, colours: str, limits: Limits, name: str) -> None:
        left, right, level = self._row(track, {})
        bar = self.figure.add_axes(self._fractions(left, level - 0.02, right - left, 0.07))
        bar.imshow([np.linspace(0, 1, 64)], cmap=colours, aspect="auto")
        bar.set_axis_off()
        self._write((left + right) / 2, level + 0.08, name, 7, ha="center")
        marks = _log_marks(limits, right - left)
        self._numbers(left, right, level - 0.13, _log_places(marks, limits), marks)

    def sideways(self, track: Axes, name: str) -> None:
        """The head of a narrow track."""
        left, width = self._places[track]
        self._write(left + width / 2, self._top + 0.06, name, 7.5, rotation=90, ha="center")

    def number_depths(self, track: Axes, unit: str) -> None:
        left, width = self._places[track]
        head = f"Depth\n({unit})\n1:{self.span.scale}"
        self._write(left + width / 2, self._top + 0.08, head, 8, ha="center", linespacing=1.5)
        for depth in self._depths(self.span.label_step):
            drop = np.clip((depth - self.span.top) / self.span.per_inch, 0.08, None)
            level = self._top - min(drop, self.span.inches - 0.07)
            self._write(left + width / 2, level, f"{depth + 0:.10g}", 8, ha="center", va="center")

    def rule_linear(self, track: Axes) -> None:
        places = np.arange(1, DIVISIONS) / DIVISIONS
        self._rule(track, places, places == 0.5)

    def rule_logarithmic(self, track: Axes, limits: Limits) -> None:
        track.set(xscale="log", xlim=limits)
        marks = _multiples(limits, range(1, 10))
        self._rule(track, _log_places(marks, limits), np.isin(marks, _multiples(limits, [1])))
        marks = _log_marks(limits, self._places[track][1])
        self.number(track, _log_places(marks, limits), marks)

    def number(self, track: Axes, places: Floats, values: Floats) -> None:
        """The scale along the top of a track. `places` are fractions of its width."""
        left, width = self._places[track]
        self._numbers(left, left + width, self._top + 0.04, places, values)

    def _numbers(
        self, left: float, right: float, level: float, places: Floats, values: Floats
    ) -> None:
        taken = -np.inf
        for place, value in zip(places, values, strict=True):
            text = f"{value:g}" if value < 1e4 else f"{value / 1e3:g}k"
            half = len(text) * 7 * _CHARACTER / 2 + 0.035
            middle = np.clip(left + place * (right - left), left + half, right - half)
            if middle - half > taken - 0.01:
                self._write(middle, level, text, 7, ha="center")
                taken = middle + half

    def _rule(self, track: Axes, places: Floats, strong: Any) -> None:
        step = self.span.label_step
        depths = self._depths(step / (4 if f"{step:e}"[0] == "2" else 5))
        heights = (self.span.base - depths) / (self.span.base - self.span.top)
        lines = [[(x, 0), (x, 1)] for x in places] + [[(0, y), (1, y)] for y in heights]
        strong = np.r_[strong, np.isclose(depths / step, np.round(depths / step), rtol=0)]
        greys = np.where(strong, 0.62, 0.87)[:, None].repeat(3, 1)
        rules = LineCollection(lines, colors=greys, lw=0.4, transform=track.transAxes, zorder=0.5)
        track.add_collection(rules, autolim=False)

    def _depths(self, step: float) -> Floats:
        first, last = np.ceil(self.span.top / step - 1e-6), np.floor(self.span.base / step + 1e-6)
        return np.asarray(step * np.arange(first, last + 1))

    def _row(self, track: Axes, line: Mapping[str, Any]) -> tuple[float, float, float]:
        left, width = self._places[track]
        level = self._ceiling - _ROW * (self._entries[track] + 0.62)
        self._entries[track] += 1
        left, right = left + 0.06, left + width - 0.06
        if line:
            self._add(Line2D([left, right], [level, level], **line))
        return left, right, level

    def _write(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        if text:
            place = self._fractions(x, y, 0, 0)[:2]
            self.figure.text(*place, literal(text, None), fontsize=size, **style)

    def _add(self, artist: Artist) -> None:
        inches = Affine2D().scale(*1 / self.figure.get_size_inches())
        artist.set_transform(inches + self.figure.transFigure)
        self.figure.add_artist(artist)

    def _fractions(
        self, left: float, bottom: float, width: float, height: float
    ) -> tuple[float, float, float, float]:
        across, down = self.figure.get_size_inches()
        return left / across, bottom / down, width / across, height / down


def _fitted(text: str, inches: float, size: float) -> str:
    most = max(int(inches / (size * _CHARACTER)), 4)
    text = " ".join(text.split("\n"))
    return text if len(text) <= most else text[: most - 1] + "…"


def _multiples(limits: Limits, digits: Sequence[int]) -> Floats:
    marks = np.outer(10.0 ** np.arange(-12, 13), digits).ravel()
    return marks[(marks > 0.999 * limits[0]) & (marks < 1.001 * limits[1])]


def _log_marks(limits: Limits, inches: float) -> Floats:
    """Every decade, with 2 and 5 where there is room."""
    return _multiples(limits, [1, 2, 5] if inches / np.log10(limits[1] / limits[0]) > 0.9 else [1])


def _log_places(values: Floats, limits: Limits) -> Floats:
    return np.asarray(np.log(values / limits[0]) / np.log(limits[1] / limits[0]))
