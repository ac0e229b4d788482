"""The curves of one inversion, as one vector of data."""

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

_FEWEST_READINGS = 3


@dataclass(frozen=True)
class Curves:
    """Each array has one entry per usable reading, curve after curve."""

    names: tuple[str, ...]
    tools: tuple[Tool, ...]
    curve: Indices
    sample: Indices  # in the log
    depth: Floats
    measured: Floats
    values: Floats  # the same, but for clipped readings, which hold their limit
    censored: Floats
    spike: Bools

    @cached_property
    def parts(self) -> list[slice]:
        ends = np.searchsorted(self.curve, np.arange(len(self.names) + 1))
        return [slice(ends[k], ends[k + 1]) for k in range(len(self.names))]

    @cached_property
    def step(self) -> float:
        """The usual distance between samples."""
        return min(float(np.median(np.diff(self.depth[part]))) for part in self.parts)

    @property
    def span(self) -> tuple[float, float]:
        return float(self.depth.min()), float(self.depth.max())

    @property
    def resolution(self) -> float:
        """The thinnest bed that these curves can tell from a thinner one of more contrast."""
        return max(
            2 * self.step,
            min(0.4, *(each.spacing if is_unfocused(each) else 1 for each in self.tools)),
        )

    @property
    def data(self) -> Floats:
        return np.where(self.spike, np.nan, self.values)

    @property
    def trusted(self) -> Bools:
        return np.asarray(~self.spike & (self.censored == 0))

    @property
    def reference(self) -> int:
        """The curve that sets the depth scale: the sharpest symmetric one, if there is any."""
        ranks = [
            (each.kind == "micro", each.kind == "lateral", each.spacing) for each in self.tools
        ]
        return ranks.index(min(ranks))

    def depths(self, shifts: Floats) -> list[Floats]:
        """Where each curve's readings were really taken."""
        return [self.depth[part] + shift for part, shift in zip(self.parts, shifts, strict=True)]

    def apparent_resistivity(self, shifts: Floats, depth: Floats) -> Floats:
        """What the sharpest curve reads at each depth, with the others filling its gaps."""
        levels, known = np.zeros(depth.size), np.zeros(depth.size, dtype=bool)
        for k in sorted(range(len(shifts)), key=lambda k: k != self.reference):
            part = self.parts[k]
            good = ~self.spike[part]
            at = self.depth[part][good] + shifts[k]
            levels[~known] = np.interp(depth[~known], at, np.log(self.values[part][good]))
            known |= np.searchsorted(at, depth + 1) > np.searchsorted(at, depth - 1)
        return np.exp(levels)

    def bed_readings(self, shifts: Floats, boundaries: Floats) -> Floats:
        """The same in the middle of each bed."""
        edges = np.r_[self.span[0], boundaries, self.span[1]]
        return self.apparent_resistivity(shifts, (edges[1:] + edges[:-1]) / 2)

    def only(self, chosen: Sequence[int]) -> "Curves":
        kept = self._keeping(np.isin(self.curve, chosen))
        return replace(
            kept,
            names=tuple(self.names[k] for k in chosen),
            tools=tuple(self.tools[k] for k in chosen),
            curve=np.searchsorted(chosen, kept.curve),
        )

    def thinned(self, stride: int) -> "Curves":
        """Every `stride`-th reading of each curve that has plenty."""
        counts = np.bincount(self.curve)
        position = np.arange(self.curve.size) - (np.cumsum(counts) - counts)[self.curve]
        return self._keeping((position % stride == 0) | (counts < 20 * stride)[self.curve])

    def _keeping(self, kept: Bools) -> "Curves":
        arrays = ("curve", "sample", "depth", "measured", "values", "censored", "spike")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})


def gather_curves(
    log: WellLog,
    tools: Mapping[str, Tool],
    limits: Mapping[str, tuple[float | None, float | None]],
    notes: list[Note],
) -> Curves:
    names: list[str] = []
    columns = []
    curves = {name: resistivity_curve(log, name, notes) for name in tools}
    stuck = stuck_curves(curves)
    for name, measured in curves.items():
        if name in stuck:
            notes.append(Note(name, "it never changes, though the others do", "left out"))
            continue
        readings = condition(log, name, measured, limits[name], notes)
        sample = np.flatnonzero(~np.isnan(readings.values))
        if np.count_nonzero(readings.censored[sample] == 0) < _FEWEST_READINGS:
            notes.append(Note(name, "it has next to no readings in this interval", "left out"))
            continue
        _note_gaps(log, name, sample, notes)
        values = readings.values[sample]
        curve = np.full(sample.size, len(names))
        spike = find_spikes(np.log(values))
        censored = readings.censored[sample]
        columns.append(
            (curve, sample, log.depth[sample], measured[sample], values, censored, spike)
        )
        names.append(name)
    if not names:
        raise InputError(
            f"none of {', '.join(tools)} has {_FEWEST_READINGS} usable readings from {log.extent}"
        )
    if all(tools[name].kind == "micro" for name in names):
        raise InputError(f"none of {', '.join(tools)} reads beyond the wall from {log.extent}")
    arrays = (np.concatenate(column) for column in zip(*columns, strict=True))
    return Curves(tuple(names), tuple(tools[name] for name in names), *arrays)


def _note_gaps(log: WellLog, name: str, sample: Indices, notes: list[Note]) -> None:
    missing = np.ones(log.depth.size, dtype=bool)
    missing[sample] = False
    starts, ends = runs(missing)
    if starts.size:
        longest = np.argmax(ends - starts)
        top, base = log.depth[starts[longest]], log.depth[ends[longest] - 1]
        what = f"{counted(starts.size, 'gap')}, the longest {log.label(top)} to {log.label(base)}"
        notes.append(Note(name, what, "bridged by the model"))


def without_pads(curves: Curves, notes: list[Note], *, chosen: bool) -> Curves:
    """For beds alone, where a reading of Rxo would be fitted as one of Rt."""
    pads = np.array([each.kind == "micro" for each in curves.tools])
    action = "fitted as Rt, as it was chosen" if chosen else "left out"
    for name in np.array(curves.names)[pads].tolist():
        notes.append(Note(name, "it reads Rxo, and the model has no invasion", action))
    return curves if chosen else curves.only(np.flatnonzero(~pads).tolist())
