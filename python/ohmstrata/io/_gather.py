"""One log from the runs and frames of a file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ohmstrata import _limits
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenMap
from ohmstrata._units import DEPTH_UNITS, unit_meaning
from ohmstrata.instruments._catalogue import find_tool
from ohmstrata.io._depths import Pass
from ohmstrata.io._frames import Curve, header_item
from ohmstrata.io._saturation import saturation_notes
from ohmstrata.io._zones import is_about_hole, numbered_zones
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._runs import Run
from ohmstrata.measurements._well_log import WellLog, with_runs

_SAME_DEPTH = 1e-3  # metres
_WIDEST_BRIDGE = 3  # in usual steps


def gather(source: str, passes: Sequence[Pass], notes: list[Note]) -> WellLog:
    if len(passes) == 1:
        main, depth, curves = passes[0], passes[0].depth, passes[0].curves
    else:
        passes = sorted(_with_readings(source, passes, notes), key=_rank, reverse=True)
        main, depth = passes[0], _common_depths(passes)
        _limits.require_log_size(source, depth.size, sum(len(each.curves) for each in passes))
        curves = _spliced(passes, depth, notes)
    # A depth gets the header of the pass whose resistivity curves were kept there.
    ordered = sorted(passes, key=lambda each: (not _rank(each)[0], *_precedence(each)))
    runs = [run for each in ordered for run in _runs(each)]
    _note_differing_runs(runs, notes)
    notes += saturation_notes(curves)
    log = WellLog(
        depth,
        {each.name: each.values for each in curves},
        units={each.name: each.unit for each in curves},
        descriptions={each.name: each.description for each in curves},
        depth_unit=main.unit,
        name=header_item(main.frame.header, "WELL", "WN").value or main.frame.well,
        notes=dict.fromkeys(notes),
    )
    return with_runs(log, runs)


def _runs(each: Pass) -> list[Run]:
    """Its zones, as far as they lie within it, and then what holds throughout it."""
    top, base = each.depth[[0, -1]].tolist()
    numbered, rest = numbered_zones(each.frame.header, DEPTH_UNITS[each.unit])
    return [
        Run(max(zone.top, top), min(zone.base, base), zone.header, _rank(each)[0])
        for zone in (*each.frame.zones, *numbered, Run(top, base, FrozenMap(rest)))
        if zone.top <= base and zone.base >= top
    ]


def _precedence(each: Pass) -> tuple[float, float]:
    return each.depth[0], -each.depth[-1]


def _with_readings(source: str, passes: Sequence[Pass], notes: list[Note]) -> list[Pass]:
    """Each cut down to where it has readings, so that filler does not stretch the log."""
    kept = []
    for each in passes:
        live = np.zeros(each.depth.size, dtype=bool)
        for curve in each.curves:
            live |= np.abs(curve.values) > 0
        if not live.any():
            notes.append(Note(each.frame.source, "it holds no readings", "left out"))
            continue
        rows = slice(live.argmax(), live.size - live[::-1].argmax())
        curves = [replace(curve, values=curve.values[rows]) for curve in each.curves]
        kept.append(replace(each, depth=each.depth[rows], curves=curves))
    if not kept:
        raise InputError(f"{source} holds no readings")
    return kept


def _rank(each: Pass) -> tuple[int, float]:
    """The resistivity curves are what is inverted, so theirs are the depths to keep."""
    return sum(map(_is_electrical, each.curves)), float(np.ptp(each.depth))


def _is_electrical(curve: Curve) -> bool:
    if curve.unit:
        return unit_meaning(curve.unit)[0] in ("resistivity", "conductivity")
    try:
        return find_tool(curve.name) is not None
    except InputError:
        return False


def _usual_step(depth: Floats) -> float:
    return float(np.median(np.diff(depth))) if depth.size > 1 else 0.0


def _common_depths(passes: Sequence[Pass]) -> Floats:
    """Those of the first pass, and of each other where none before it reaches."""
    parts = []
    for k, each in enumerate(passes):
        margin = max(_usual_step(each.depth) / 2, _SAME_DEPTH)
        new = np.ones(each.depth.size, dtype=bool)
        for other in passes[:k]:
            new &= (each.depth < other.depth[0] - margin) | (each.depth > other.depth[-1] + margin)
        parts.append(each.depth[new])
    return np.unique(np.concatenate(parts))


def _resampled(each: Pass, depth: Floats, notes: list[Note]) -> list[Curve]:
    """A sample's own value where the depths agree, else a line between its two neighbours."""
    own, last = each.depth, each.depth.size - 1
    above = (np.searchsorted(own, depth + _SAME_DEPTH) - 1).clip(0, last)
    below = (above + 1).clip(0, last)
    exact = np.abs(depth - own[above]) <= _SAME_DEPTH
    gap = own[below] - own[above]
    between = ~exact & (depth > own[above]) & (depth < own[below])
    between &= gap <= _WIDEST_BRIDGE * _usual_step(own)
    share = np.where(between, (depth - own[above]) / np.where(between, gap, 1), np.nan)
    if between.any() or np.unique(above[exact]).size < own.size:
        action = "interpolated to those" if between.any() else "thinned to those"
        names = listed(curve.name for curve in each.curves)
        notes.append(Note(names, "sampled at other depths than the main curves", action))

    def at_depths(values: Floats) -> Floats:
        line = (1 - share) * values[above] + share * values[below]
        return np.asarray(np.where(exact, values[above], line))

    return [replace(curve, values=at_depths(curve.values)) for curve in each.curves]


def _spliced(passes: Sequence[Pass], depth: Floats, notes: list[Note]) -> list[Curve]:
    """Where runs overlap the upper one counts, since the lower saw that stretch through casing.

    By the same rule a main pass outranks the repeat section inside it.
    """
    curves: dict[str, Curve] = {}
    joined: list[str] = []
    for each in sorted(passes, key=_precedence):
        for curve in _resampled(each, depth, notes):
            earlier = curves.get(curve.name)
            if earlier is None or np.isnan(earlier.values).all():
                curves[curve.name] = curve
                continue
            if unit_meaning(curve.unit) != unit_meaning(earlier.unit):
                what = f"one pass is in {earlier.unit or 'no unit'}, one in {curve.unit or 'none'}"
            else:
                values = np.where(np.isnan(earlier.values), curve.values, earlier.values)
                curves[curve.name] = replace(earlier, values=values)
                joined.append(curve.name)
                if not (np.abs(curve.values - earlier.values) > 0).any():
                    continue
                what = "passes overlap and differ, and the one that starts higher was used"
            names = (f"{curve.name}_pass{k}" for k in range(2, len(curves) + 3))
            name = next(name for name in names if name not in curves)
            curves[name] = replace(curve, name=name, description=f"Another pass of {curve.name}")
            notes.append(Note(curve.name, what, f"the other is kept as {name}"))
    if joined:
        notes.append(Note(listed(joined), "recorded in several runs or frames", "joined"))
    return [*curves.values()]


def _note_differing_runs(runs: Sequence[Run], notes: list[Note]) -> None:
    values: dict[str, set[str]] = {}
    for run in runs:
        for key, item in run.header.items():
            if item.value and is_about_hole(key):
                values.setdefault(key, set()).add(item.value)
    if keys := [key for key, found in values.items() if len(found) > 1]:
        action = "each depth takes those of its own run"
        notes.append(Note(listed(keys), "they differ from run to run", action))
