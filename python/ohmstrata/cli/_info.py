"""Show what a file holds, and what had to be guessed to read it."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

import ohmstrata as oh
from ohmstrata._arrays import Floats
from ohmstrata._plain import plain
from ohmstrata._version import FORMAT_VERSION
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli import _sounding
from ohmstrata.cli._report import Report, aligned, note_lines
from ohmstrata.io._bed_table import read_bed_table
from ohmstrata.io._content import content_of
from ohmstrata.io._text import checked_path
from ohmstrata.io._zones import is_about_hole
from ohmstrata.measurements._note import counted
from ohmstrata.workflows._conditioning import condition
from ohmstrata.workflows._curve_roles import CALIPERS, hole_diameter
from ohmstrata.workflows._options import Progress
from ohmstrata.workflows._recognition import alternatives, resistivity_curve, survey_curves

_Description = tuple[dict[str, Any], list[str], list[oh.Note]]


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_file_arguments(parser, "a log, soundings, or a table of tops or beds")
    parser.add_argument("--kind", choices=list(_READERS), help="what it is (default: guessed)")
    arguments.add_log_options(parser)
    _sounding.add_table_arguments(parser)


def run(path: Path, options: Namespace, progress: Progress) -> Report:
    kind = (
        options.kind
        or (options.depth_column and "log")
        or (options.columns and "soundings")
        or content_of(checked_path(path), options.encoding)
    )
    try:
        details, lines, notes = _READERS[kind](path, options)
    except oh.InputError as error:
        if options.kind or kind == "log":
            raise
        raise oh.InputError(f"{error} (read as {kind}; --kind overrides)") from None
    notes = [*dict.fromkeys(notes)]
    summary = {"kind": "info", "format_version": FORMAT_VERSION, "content": kind, **details}
    return Report(plain(summary | {"notes": [*map(asdict, notes)]}), [*lines, *note_lines(notes)])


def _log(path: Path, options: Namespace) -> _Description:
    log = arguments.read_interval(path, options)
    notes = list(log.notes)
    tools = _examine(log, notes)
    curves = {name: _curve(log, name, tools.get(name)) for name in log.curves}
    steps = np.diff(log.depth)
    step = np.median(steps) if steps.size else np.nan
    even = bool(np.allclose(steps, step, rtol=0.02, atol=0))
    spacing = f", {'' if even else 'mostly '}{step:.4g} m apart" if steps.size else ""
    metres = "" if log.depth_unit == "m" else f" ({log.depth[0]:.2f} to {log.depth[-1]:.2f} m)"
    rows = [
        (
            name,
            each["unit"],
            str(each["readings"]),
            *(_shown(each[key] / log.depth_scale, 7) for key in ("top", "base")),
            *(_shown(each[key]) for key in ("min", "median", "max")),
            each["tool"] or "",
        )
        for name, each in curves.items()
    ]
    lines = [
        f"{log.name or path.name}: {counted(log.depth.size, 'depth')} from {log.extent}"
        f"{metres}{spacing}; {counted(len(curves), 'curve')}.",
        "",
        *aligned(
            [("curve", "unit", "readings", "top", "base", "min", "median", "max", "tool"), *rows]
        ),
    ]
    hole = [(key, *item) for key, item in log.header.items() if item.value and is_about_hole(key)]
    details = {
        "well": log.name,
        "samples": log.depth.size,
        "depth_unit": log.depth_unit,
        "interval": log.depth[[0, -1]],
        "step": step,
        "curves": curves,
        "header": {key: item._asdict() for key, item in log.header.items()},
    }
    return details, [*lines, *(["", "Hole and mud:", *aligned(hole)] if hole else [])], notes


def _examine(log: oh.WellLog, notes: list[oh.Note]) -> dict[str, str]:
    """The curves' tools. Notes what an inversion would make of resistivities and calipers."""
    found, _ = survey_curves(log, None, None, notes)
    for name, rivals in alternatives(log, found, None).items():
        what = f"it could also be {' or '.join(each.name for each in rivals)}"
        notes.append(oh.Note(name, what, "--tool settles it"))
    for name in log.curves:
        if name in found:
            condition(log, name, resistivity_curve(log, name, notes), (None, None), notes)
        elif name.upper() in CALIPERS and (log.curves[name] > 0).any():
            try:
                hole_diameter(log, name, notes)
            except oh.InputError as error:
                notes.append(oh.Note(name, str(error), "it cannot serve as a caliper"))
    return {name: tool.name for name, tool in found.items()}


def _curve(log: oh.WellLog, name: str, tool: str | None) -> dict[str, Any]:
    present = ~np.isnan(log.curves[name])
    top, _, base = _spread(log.depth[present])
    return {
        "unit": log.units[name],
        "description": log.descriptions[name],
        "tool": tool,
        "readings": int(present.sum()),
        "top": top,
        "base": base,
        **dict(zip(("min", "median", "max"), _spread(log.curves[name][present]), strict=True)),
    }


def _soundings(path: Path, options: Namespace) -> _Description:
    soundings = _sounding.read(path, options)
    details, rows = [], []
    for each in soundings:
        array = each.array
        electrodes = {name: getattr(array, name) for name in "abmn"}
        details.append(
            {
                "name": each.name,
                "readings": each.rhoa.size,
                "position": each.position,
                "electrodes": electrodes,
                "rhoa": each.rhoa,
                "error": each.error,
            }
        )
        ranges = (" to ".join(map(_shown, _spread(v)[::2])) for v in (array.spacing, each.rhoa))
        rows.append((each.name, str(each.rhoa.size), *ranges))
    lines = [
        f"{path.name}: {counted(len(soundings), 'sounding')}.",
        "",
        *aligned([("sounding", "readings", "spacing (m)", "rhoa (ohm-m)"), *rows]),
    ]
    return {"soundings": details}, lines, [note for each in soundings for note in each.notes]


def _beds(path: Path, options: Namespace) -> _Description:
    unit = options.depth_unit or "m"
    passed = {name: getattr(options, name) for name in ("well", "encoding", "decimal")}
    table = read_bed_table(path, unit, **passed)
    columns = ([_shown(value, 7) for value in values] for values in table.columns.values())
    lines = [
        f"{path.name}: {counted(table.tops.size, 'top')}, here in metres and ohm-m.",
        "",
        *aligned([("name", *table.columns), *zip(table.names, *columns, strict=True)]),
    ]
    return {"names": table.names, "columns": table.columns}, lines, list(table.notes)


def _spread(values: Floats) -> list[float]:
    """The least, the median and the greatest."""
    return [*np.quantile(values, [0, 0.5, 1])] if values.size else [np.nan] * 3


def _shown(value: float, figures: int = 4) -> str:
    return "" if np.isnan(value) else f"{float(f'{value:.{figures}g}'):.9g}"


_READERS = {"log": _log, "soundings": _soundings, "beds": _beds}
