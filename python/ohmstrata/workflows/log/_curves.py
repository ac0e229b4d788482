"""The curves of one inversion, each on the scale on which its errors are even."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata._errors import InputError
from ohmstrata.instruments._tool import Tool, is_unfocused
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._conditioning import condition, find_spikes, runs, stuck_curves
from ohmstrata.workflows._recognition import resistivity_curve
from ohmstrata.workflows.log._constants import ERRORS, SEARCH

LEAST = 1e-4  # ohm-m; in a trial model an electrode tool may read less than nothing
MUD_FACTORS = np.arange(-2.0, 3.1, 1.0)  # logarithms
_FEWEST_READINGS = 3
_PER_READING = "sample", "depth", "values", "censored", "spike", "hole_signal", "slope"


@dataclass(frozen=True, eq=False)
class Curve:
    """A resistivity curve, or a guide such as the gamma ray. Arrays have an entry per reading."""

    name: str
    tool: Tool | None  # a guide has none
    column: str  # for a guide or a pad: the property of the beds that it shows, blurred
    sample: Indices  # in the log
    depth: Floats
    values: Floats  # see `to_scale`; a clipped reading holds its limit
    censored: Floats
    spike: Bools
    hole_signal: Floats  # what a correction would add to `to_signal`, for each of `MUD_FACTORS`
    slope: Floats  # of `values`, per metre
    corrected: bool = False  # as the user declared
    offset: float = 0.0  # the shift that `depth` already has

    @classmethod
    def of(
        cls, name: str, tool: Tool | None, column: str, depth: Floats, values: Floats
    ) -> "Curve":
        """From a value at each depth of the log, NaN where there is none."""
        sample = np.flatnonzero(~np.isnan(values))
        depth, values, zeros = depth[sample], values[sample], np.zeros(sample.size)
        # Over a fixed length, so that noise does not pass for slope in a finely sampled log.
        ends = np.interp([depth - 0.15, depth + 0.15], depth, values)
        slope = (ends[1] - ends[0]) / 0.3
        return cls(
            name,
            tool,
            column,
            sample,
            depth,
            values,
            zeros,
            zeros > 0,
            zeros[:, None][:, :0],
            slope,
        )

    @property
    def is_coil(self) -> bool:
        return is_coil(self.tool)

    @property
    def spacing(self) -> float:
        return 0.0 if self.tool is None else self.tool.spacing

    @property
    def trusted(self) -> Bools:
        return np.asarray(~self.spike & (self.censored == 0))

    @cached_property
    def step(self) -> float:
        """The usual distance between readings."""
        return float(np.median(np.diff(self.depth))) if self.depth.size > 1 else np.inf

    def keeping(self, kept: Bools) -> "Curve":
        if kept.all():
            return self
        picks = np.flatnonzero(kept)
        return replace(self, **{name: getattr(self, name).take(picks, 0) for name in _PER_READING})

    def at(self, depth: Floats) -> "Curve":
        """The same curve without readings, to be simulated at other depths."""
        blank = Curve.of(self.name, self.tool, self.column, depth, np.zeros(depth.size))
        signal = self.hole_signal[
            np.searchsorted(self.depth, depth - 1e-6).clip(0, self.depth.size - 1)
        ]
        return replace(blank, hole_signal=signal, corrected=self.corrected, offset=self.offset)

    def between(self, top: float, base: float) -> "Curve":
        return self.keeping((self.depth >= top) & (self.depth <= base))

    def thinned(self) -> "Curve":
        """Fewer readings, chosen by depth so that the file's start is no matter."""
        spacing = SEARCH.spacing[self.is_coil or self.spacing > 1.5]
        stride = int(spacing / self.step + 0.7)
        if stride < 2 or self.depth.size < 20 * stride:
            return self
        # The odd offset keeps round depths off the ends of the cells.
        cell = np.floor(self.depth / (stride * round(self.step, 4)) + 0.2371)
        return self.keeping(np.diff(cell, prepend=cell[0]) > 0)


def is_coil(tool: Tool | None) -> bool:
    return tool is not None and tool.kind in ("induction", "propagation")


def coarseness(tool: Tool | None) -> float:
    """A coil tool's error in conductivity, over that of an induction tool."""
    return ERRORS.attenuation if tool and tool._design.readout == "attenuation" else 1.0


def coil_floor(tool: Tool | None) -> float:
    return ERRORS.coil_floor * coarseness(tool)


def to_signal(tool: Tool | None, resistivity: Floats) -> Floats:
    """What the tool's errors and its processing are linear in: conductivity, or the logarithm."""
    return 1 / resistivity if is_coil(tool) else np.log(resistivity.clip(LEAST))


def to_scale(tool: Tool | None, signal: Floats) -> Floats:
    """The logarithm of resistivity, which for coils levels off where the signal is weak."""
    if not is_coil(tool):
        return signal
    return np.asarray(-np.arcsinh(signal / coil_floor(tool)) - np.log(coil_floor(tool) / 2))


def to_resistivity(tool: Tool | None, values: Floats) -> Floats:
    """The reverse of both."""
    if not is_coil(tool):
        return np.exp(values)
    signal = coil_floor(tool) * np.sinh(-values - np.log(coil_floor(tool) / 2))
    return np.asarray(1 / np.maximum(signal, 1e-5))


def resistivity_curves(curves: Sequence[Curve]) -> list[Curve]:
    return [each for each in curves if each.tool is not None]


def sondes(curves: Sequence[Curve]) -> list[Curve]:
    """The curves that read beyond the wall."""
    return [each for each in curves if not each.column]


def sharpest(curves: Sequence[Curve]) -> Curve:
    """The sharpest symmetric sonde, if there is any."""
    return min(
        sondes(curves) or curves,
        key=lambda each: (each.tool is not None and each.tool.kind == "lateral", each.spacing),
    )


def span(curves: Sequence[Curve]) -> tuple[float, float]:
    read = [each.depth for each in resistivity_curves(curves) if each.depth.size]
    return float(min(each[0] for each in read)), float(max(each[-1] for each in read))


def longest(curves: Sequence[Curve]) -> float:
    return max(each.tool.length for each in curves if each.tool)


def resolution(curves: Sequence[Curve]) -> float:
    """The thinnest bed that these curves can tell from a thinner one of more contrast."""
    short = [each.spacing for each in curves if each.tool and is_unfocused(each.tool)]
    step = min(each.step for each in resistivity_curves(curves))
    focused = any(each.tool and not is_unfocused(each.tool) for each in curves)
    return max(2 * step, min([SEARCH.thinnest[focused], *short]))


def gather_curves(
    log: WellLog,
    tools: Mapping[str, Tool],
    limits: Mapping[str, tuple[float | None, float | None]],
    notes: list[Note],
) -> tuple[list[Curve], dict[str, Floats]]:
    """The curves that can be used, and each in ohm-m on the log's depths."""
    curves, usable = [], {}
    measured = {name: resistivity_curve(log, name, notes) for name in tools}
    stuck = stuck_curves(measured)
    for name, tool in tools.items():
        if name in stuck:
            notes.append(Note(name, "it never changes, though the others do", "left out"))
            continue
        readings = condition(log, name, measured[name], limits[name], notes)
        sample = np.flatnonzero(~np.isnan(readings.values))
        if np.count_nonzero(readings.censored[sample] == 0) < _FEWEST_READINGS:
            notes.append(Note(name, "it has next to no readings in this interval", "left out"))
            continue
        _note_gaps(log, name, sample, notes)
        values = to_scale(tool, to_signal(tool, readings.values))
        curve = Curve.of(name, tool, "rxo" * (tool.kind == "micro"), log.depth, values)
        spike = find_spikes(np.log(readings.values[sample]))
        curves.append(replace(curve, censored=readings.censored[sample], spike=spike))
        usable[name] = np.where(np.isnan(readings.values), np.nan, measured[name])
    if not curves:
        raise InputError(
            f"none of {', '.join(tools)} has {_FEWEST_READINGS} usable readings from {log.extent}"
        )
    if not sondes(curves):
        raise InputError(f"none of {', '.join(tools)} reads beyond the wall from {log.extent}")
    return curves, usable


def _note_gaps(log: WellLog, name: str, sample: Indices, notes: list[Note]) -> None:
    missing = np.ones(log.depth.size, dtype=bool)
    missing[sample] = False
    starts, ends = runs(missing)
    if starts.size:
        widest = np.argmax(ends - starts)
        top, base = log.depth[starts[widest]], log.depth[ends[widest] - 1]
        what = f"{counted(starts.size, 'gap')}, the longest {log.label(top)} to {log.label(base)}"
        notes.append(Note(name, what, "bridged by the model"))


def without_pads(curves: list[Curve], notes: list[Note], *, chosen: bool) -> list[Curve]:
    """For beds alone, where a reading of Rxo would be fitted as one of Rt."""
    action = "fitted as Rt, as it was chosen" if chosen else "left out"
    pads = [each for each in curves if each.column and each.tool]
    for pad in pads:
        notes.append(Note(pad.name, "it reads Rxo, and the model has no invasion", action))
    if not chosen:
        return [each for each in curves if each not in pads]
    return [replace(each, column="rt") if each in pads else each for each in curves]
