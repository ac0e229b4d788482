"""Invert a well's resistivity curves for its beds."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import ohmstrata as oh
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli import _hole_arguments as hole
from ohmstrata.cli._report import Report, aligned, result_report
from ohmstrata.workflows._options import Progress

_SEEN_BEYOND = 10.0  # metres past the interval within which a given bed still affects the readings


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_log_arguments(parser)
    arguments.add_curve_arguments(parser)
    parser.add_argument(
        "--shift",
        action="append",
        metavar="[CURVE=]LENGTH",
        help="add this to a curve's depths; 0 turns the estimate off",
    )
    parser.add_argument(
        "--gain-std",
        type=arguments.fraction,
        metavar="ERROR",
        help="how well each curve is calibrated (default: 3%% with a borehole, else 0)",
    )
    group = hole.add_hole_arguments(parser)
    group.add_argument(
        "--rm-std",
        type=arguments.fraction,
        metavar="ERROR",
        help="how well the mud is known (default: 25%% from the file, 0 with --rm)",
    )
    group.add_argument(
        "--diameter-std",
        type=arguments.fraction,
        metavar="ERROR",
        help="the same for the hole (default: 0, unless it is assumed)",
    )
    group.add_argument(
        "--no-invasion", action="store_true", help="keep the hole, but invade no bed"
    )
    group.add_argument("--no-borehole", action="store_true", help="invert for beds alone")
    group.add_argument(
        "--dip",
        metavar="DEGREES|CURVE|FILE",
        help="the angle between the well and the normal to the beds, or a survey with columns of "
        "depth and INCL (default: the log's inclination, else 0)",
    )
    group = parser.add_argument_group("beds; by default they are found from the curves")
    given = group.add_mutually_exclusive_group()
    given.add_argument("--tops", type=Path, metavar="FILE", help="a table of boundaries")
    given.add_argument(
        "--start",
        type=Path,
        metavar="FILE",
        help="a table of beds to start from: top, rt, and optionally rxo, ri and the _std of each",
    )
    group.add_argument(
        "--top-std", metavar="LENGTH", help="how well the given tops are known; 0 fixes them"
    )
    group.add_argument(
        "--rt-std",
        type=arguments.fraction,
        metavar="ERROR",
        help="how well the start's resistivities are known, as 0.3 or 30%%",
    )
    group.add_argument("--min-thickness", metavar="LENGTH", help="the thinnest bed")
    group = parser.add_argument_group("fit")
    group.add_argument(
        "--method",
        default="map",
        choices=["map", "ridge", "maximum_likelihood", "least_squares"],
        help="the estimator, with --tops or --start (default: map)",
    )
    arguments.add_measure_arguments(group, "fit thin cells under this, not beds", "discrepancy")
    hole.add_saturation_arguments(parser)


def run(path: Path, options: Namespace, progress: Progress) -> Report:
    log = arguments.read_interval(path, options)
    beds, notes = _given_beds(log, options)
    shared = {"gains": options.gain_std, "rm": options.rm_std, "diameter": options.diameter_std}
    beds["prior"] = beds.get("prior", {}) | {k: v for k, v in shared.items() if v is not None}
    result = oh.invert_log(
        log,
        **hole.hole_options(options),
        borehole=False if options.no_borehole else None,
        invasion=not options.no_invasion,
        dip=_dip(options.dip, log),
        archie=hole.archie(options),
        **arguments.curve_options(log, options),
        method=options.method,
        loss=options.loss or "huber",
        constraint=options.constraint,
        tradeoff=options.tradeoff,
        shifts=arguments.by_curve(
            "--shift",
            options.shift,
            log,
            lambda text: arguments.length("--shift", text, log) or 0.0,
        ),
        min_thickness=arguments.length("--min-thickness", options.min_thickness, log),
        progress=progress,
        **beds,
    )
    result = replace(result, notes=(*notes, *result.notes))
    return result_report(result, path.stem, describe(result), options)


def _dip(text: str | None, log: oh.WellLog) -> "float | str | oh.WellLog | None":
    if text is None or text.casefold() in map(str.casefold, log.curves):
        return text
    if Path(text).is_file():
        return oh.read_log(text, depth_unit=None)
    try:
        return float(text.removesuffix("deg").removesuffix("°"))
    except ValueError:
        raise oh.InputError(
            f"--dip is {text!r}; it must be degrees, a curve of the log, or a survey's file"
        ) from None


def _given_beds(log: oh.WellLog, options: Namespace) -> tuple[dict[str, Any], list[oh.Note]]:
    top_std = arguments.length("--top-std", options.top_std, log)
    if not (options.tops or options.start):
        if top_std is not None or options.rt_std is not None:
            raise oh.InputError("--top-std and --rt-std need --tops or --start")
        return {}, []
    table = arguments.bed_table(options.tops or options.start, log, options)
    # The first row of a bed table only says where its first bed begins.
    inside = (table.tops > log.depth[0] - _SEEN_BEYOND) & (
        table.tops < log.depth[-1] + _SEEN_BEYOND
    )
    inside[0] &= "base" not in table.columns and options.start is None
    base = np.fmax(table.tops[-1], table.column("base")[-1])
    if not inside.any() and not table.tops[0] <= log.depth[0] <= base:
        raise oh.InputError(f"{table.source} has no top near {log.extent}; check its depth unit")
    notes = list(table.notes)
    if used := [
        role for role in ("top_std", "rt_std", "rxo_std", "ri_std") if role in table.columns
    ]:
        action = "taken as priors; --top-std and --rt-std override"
        notes.append(oh.Note(table.source, f"it has {' and '.join(used)}", action))
    rows = np.flatnonzero(inside)
    prior = {"boundaries": table.column("top_std")[rows] if top_std is None else top_std}
    if options.tops:
        if options.rt_std is not None:
            raise oh.InputError("--rt-std needs --start; tops have no resistivities")
        return {"tops": table.tops[rows], "prior": prior}, notes
    if "rt" not in table.columns:
        raise oh.InputError(f"{table.source} has no column headed rt; for tops alone use --tops")
    beds = np.r_[
        max(np.searchsorted(table.tops, log.depth[0] - _SEEN_BEYOND, "right") - 1, 0), rows
    ]
    prior["rt"] = table.column("rt_std")[beds] if options.rt_std is None else options.rt_std
    rock: dict[str, Any] = {name: values[beds] for name, values in table.rock().items()}
    prior |= {
        name: table.column(f"{name}_std")[beds] for name in rock if name not in ("rt", "ramp")
    }
    start = oh.Formation(table.tops[rows], **rock)
    return {"start": start, "prior": prior}, notes


def describe(result: "oh.LogResult") -> list[str]:
    log = result.log
    rows = [
        (
            name,
            tool.name,
            f"{result.median_misfit[name]:.1%}",
            log.label(result.shifts[name]),
            f"{result.gains[name]:.2f}",
        )
        for name, tool in result.tools.items()
    ]
    invaded = "" if result.model.ri is None else f", {result.model.invaded.sum()} of them invaded"
    return [
        f"{result.model.rt.size} beds from {log.extent}{invaded}; "
        f"Rt is typically known to {np.median(result.std['rt']):.1%}.",
        "",
        *aligned([("curve", "tool", "median misfit", "depth shift", "gain"), *rows]),
    ]
