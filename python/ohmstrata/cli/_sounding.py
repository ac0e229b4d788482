"""Invert surface soundings for layers."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import ohmstrata as oh
from ohmstrata._units import parse_length
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli._report import Report, aligned, note_lines, result_report
from ohmstrata.io._output import safe_name
from ohmstrata.io._sounding_headings import ARRAY_WORDS
from ohmstrata.measurements._note import Note, counted, significant
from ohmstrata.workflows._options import Progress
from ohmstrata.workflows.sounding._impossible import IMPOSSIBLE

_QUANTITIES = {"rho": "resistivity", "h": "thickness", "z": "depth"}


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_file_arguments(parser, "a CSV, text or Excel file of soundings")
    add_table_arguments(parser)
    parser.add_argument(
        "--only", type=arguments.names, metavar="A,B", help="invert only these soundings"
    )
    group = parser.add_argument_group(
        "layers; rho2, h2 and z2 are the second layer's resistivity, thickness and base"
    )
    group.add_argument(
        "--layers", type=arguments.count, metavar="N", help="how many (default: chosen)"
    )
    group.add_argument("--fix", action="append", metavar="z2=12.5", help="hold a value")
    group.add_argument(
        "--bound",
        action="append",
        metavar="rho3=10:50",
        help="limit one, or all with rho=10:50; an end may be empty",
    )
    group.add_argument(
        "--prior", action="append", metavar="h1=2:0.5", help="a mean and its standard deviation"
    )
    group = parser.add_argument_group("fit")
    group.add_argument(
        "--error",
        type=arguments.fraction,
        help="the relative error, as 0.03 or 3%% (default: the file's, or estimated)",
    )
    group.add_argument(
        "--gains",
        "--shifts",
        choices=["auto", "first", "last", "none"],
        default="auto",
        help="the MN segment that reads true; under auto, the default, all are uncertain; none "
        "takes the readings as they are",
    )
    arguments.add_measure_arguments(
        group, "the many-layer model drawn beside the best (default: flat)", "discrepancy"
    )
    group = parser.add_argument_group("profile")
    group.add_argument(
        "--profile", action="store_true", help="invert the soundings together, and draw a section"
    )
    group.add_argument(
        "--positions",
        type=arguments.names,
        metavar="0,50,120",
        help="their distances along the line, in metres",
    )
    group.add_argument(
        "--coupling",
        type=arguments.real,
        help="how tightly neighbours are tied; 0 is not at all (default: 1)",
    )


def add_table_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("where a sounding's table does not say")
    group.add_argument("--array", choices=list(ARRAY_WORDS), help="the array")
    group.add_argument("--mn", choices=["half", "full"], help="whether the column holds MN/2 or MN")
    group.add_argument(
        "--columns",
        type=arguments.names,
        metavar="AB/2,MN/2,rhoa",
        help="the headings; - skips a column",
    )
    group.add_argument(
        "--length-unit", metavar="UNIT", help="the unit of the spacings (default: m)"
    )


def read(path: Path, options: Namespace) -> "list[oh.Sounding]":
    names = ("array", "mn", "columns", "length_unit", "encoding", "decimal")
    return oh.read_soundings(path, **{name: getattr(options, name) for name in names})


def run(path: Path, options: Namespace, progress: Progress) -> Report:
    soundings = read(path, options)
    if missing := set(options.only or ()) - {each.name for each in soundings}:
        known = ", ".join(each.name for each in soundings)
        raise oh.InputError(f"--only names {missing.pop()!r}; {path.name} holds {known}")
    several = len(soundings) > 1
    soundings = [each for each in soundings if each.name in (options.only or [each.name])]
    common = {
        "error": options.error,
        "loss": options.loss,
        "gains": None if options.gains == "none" else options.gains,
    }
    layered = {"layers": options.layers, **common, **_knowledge(options)}
    if options.profile:
        return _run_profile(path, soundings, layered, options, progress)
    if options.positions or options.coupling is not None:
        raise oh.InputError("--positions and --coupling need --profile")

    report = Report({}, [])
    summaries = []
    for k, sounding in enumerate(soundings):
        if progress:
            progress(sounding.name, k / len(soundings))
        best = oh.invert_sounding(sounding, **layered)
        thin = oh.invert_sounding(
            sounding, constraint=options.constraint or "flat", tradeoff=options.tradeoff, **common
        )
        repeated = [each.name for each in soundings].count(sounding.name) > 1
        name = (
            path.stem + (f"_{sounding.name}" if several else "") + (f"_{k + 1}" if repeated else "")
        )
        own = result_report(best, name, describe(best), options, beside=thin)
        _warn_first(own, best.notes, f"{sounding.name}, ")
        own.lines += note_lines([note for note in thin.notes if note.where == "trade-off"])[2:]
        report.lines += [""] * bool(k) + own.lines
        report.files |= thin._files(f"{safe_name(name)}_smooth", None) | own.files
        summaries.append(own.summary)
    report.summary = (
        summaries[0]
        if len(summaries) == 1
        else {"converged": all(s["converged"] for s in summaries), "soundings": summaries}
    )
    return report


def _run_profile(
    path: Path,
    soundings: "list[oh.Sounding]",
    layered: dict[str, Any],
    options: Namespace,
    progress: Progress,
) -> Report:
    if len(soundings) < 2:
        raise oh.InputError(f"--profile needs two soundings or more; {path.name} gives one")
    positions = options.positions and [
        parse_length("--positions", each, "m") for each in options.positions
    ]
    coupling = 1 if options.coupling is None else options.coupling
    result = oh.invert_profile(
        soundings, positions=positions, coupling=coupling, progress=progress, **layered
    )
    rows = [
        (
            sounding.name,
            *(" ".join(map(significant, each)) for each in (model.resistivity, model.depth)),
            f"{misfit:.1%}",
        )
        for sounding, model, misfit in zip(soundings, result.model, result.misfit, strict=True)
    ]
    lines = [
        f"{result._headline()}.",
        "",
        *aligned([("sounding", "resistivities (ohm-m)", "bases (m)", "misfit"), *rows]),
    ]
    report = result_report(result, path.stem, lines, options)
    _warn_first(report, result.notes, "")
    return report


def _warn_first(report: Report, notes: Sequence[Note], label: str) -> None:
    """Readings that no layers can give are named before any model, and not again after it."""
    if faults := [note for note in notes if IMPOSSIBLE in note.what]:
        others = note_lines([note for note in notes if note not in faults])
        model = report.lines[: -len(note_lines(notes))]
        report.lines = [*(f"Warning: {label}{note}." for note in faults), "", *model, *others]


def _knowledge(options: Namespace) -> dict[str, Any]:
    """Checked here as well as in the library, whose messages count layers from 0."""
    fixed: dict[str, Any] = {}
    bounds: dict[str, Any] = {}
    prior: dict[str, Any] = {}
    for said, name, layer, (value,) in _entries("--fix", options.fix, "z2=12.5", options.layers):
        fixed.setdefault(name, {})[layer] = _quantity(said, name, value)
    for said, name, layer, ends in _entries("--bound", options.bound, "rho3=10:50", options.layers):
        low, high = (
            _quantity(said, name, end, zero=not k) if end.strip() else None
            for k, end in enumerate(ends)
        )
        if low and high and low > high:
            raise oh.InputError(f"{said}: the lower bound must come first")
        bounds.setdefault(name, {})[layer] = [low, high]
    for said, name, layer, (value, spread) in _entries(
        "--prior", options.prior, "h1=2:20%", options.layers
    ):
        mean = _quantity(said, name, value)
        if spread.endswith("%"):
            size = _quantity(said, "percentage", spread[:-1], zero=True) / 100 * mean
        else:
            size = _quantity(said, name, spread, zero=True)
        prior.setdefault(name, {})[layer] = mean, size if name == "depth" else size / mean
    return {"fixed": fixed or None, "bounds": bounds or None, "prior": prior or None}


def _entries(
    option: str, given: Sequence[str] | None, form: str, layers: int | None
) -> Iterator[tuple[str, str, int | None, list[str]]]:
    """Each entry as it was typed, its quantity, its layer counted from 0, and its values."""
    for entry in given or ():
        match = re.fullmatch(r"\s*(rho|h|z)([1-9]\d*)?\s*=(.*)", entry, re.IGNORECASE)
        values = re.split(r":|±|\+-", match[3]) if match else []
        if not match or len(values) != 1 + form.count(":") or not (match[2] or option == "--bound"):
            raise oh.InputError(f"{option} is {entry!r}; it must be like {form}, with rho, h or z")
        said, name = f"{option} {entry}", _QUANTITIES[match[1].lower()]
        layer = int(match[2]) - 1 if match[2] else None
        if (
            layer is not None
            and layers
            and layers < (needed := layer + 1 + (name != "resistivity"))
        ):
            raise oh.InputError(
                f"{said} needs {needed} layers, counting the endless last; --layers is {layers}"
            )
        yield said, name, layer, values


def _quantity(said: str, name: str, text: str, *, zero: bool = False) -> float:
    if name in ("thickness", "depth"):
        value = parse_length(f"{said}: the {name}", text, "m")
    else:
        value = arguments.parsed(f"{said}: the {name}", text, arguments.real)
    if value < 0 or not (value or zero):
        raise oh.InputError(f"{said}: the {name} must be positive")
    return value


def describe(result: "oh.SoundingResult") -> list[str]:
    model, equivalence = result.model, result.equivalence
    assert equivalence is not None

    def cell(name: str, layer: int) -> str:
        values = getattr(model, name)
        if layer == values.size:
            return ""
        low, high = equivalence.ranges[name][layer]
        ends = f"{significant(low)} to {significant(high) if high < np.inf else 'any'}"
        return f"{significant(values[layer])} ({'fixed' if high < low * (1 + 1e-6) else ends})"

    rows = [
        (str(k + 1), *(cell(name, k) for name in _QUANTITIES.values()))
        for k in range(model.resistivity.size)
    ]
    others = [
        f"{counted(each.model.resistivity.size, 'layer')} (misfit {each.misfit:.1%}, "
        f"criterion {each.criterion - result.candidates[0].criterion:+.1f})"
        for each in result.candidates[1:3]
    ]
    return [
        f"{result.sounding.name}: {result._headline()}, seen to about "
        f"{float(f'{result.depth_of_investigation:.2g}'):g} m.",
        "In brackets, the range of the models that fit.",
        "",
        *aligned([("layer", "resistivity (ohm-m)", "thickness (m)", "base (m)"), *rows]),
        "",
        *equivalence.statements,
        *([f"Runners-up: {'; '.join(others)}."] if others else []),
    ]
