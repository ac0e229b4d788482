"""Find Rt, Rxo and the invasion depth by depth, without shoulder beds."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

import ohmstrata as oh
from ohmstrata._units import parse_length
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli import _hole_arguments as hole
from ohmstrata.cli._report import Report, aligned, result_report
from ohmstrata.workflows._options import Progress


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_log_arguments(parser)
    arguments.add_curve_arguments(parser)
    hole.add_hole_arguments(parser)
    group = parser.add_argument_group("fit")
    group.add_argument("--tops", type=Path, metavar="FILE", help="fit once per bed of this table")
    group.add_argument(
        "--parameters",
        type=int,
        choices=[2, 3],
        default=3,
        help="2 fixes Rxo at the micro-resistivity (default: 3)",
    )
    group.add_argument(
        "--search",
        "--method",
        choices=["refine", "grid"],
        default="refine",
        help="grid stops at the best node of a 7%% grid (default: refine)",
    )
    group.add_argument(
        "--grid-step", type=arguments.fraction, metavar="STEP", help="between nodes, as 7%%"
    )
    group.add_argument(
        "--bound",
        action="append",
        metavar="NAME=LOW:HIGH",
        help="limits for rt or rxo in ohm-m, or for ri, as in ri=0.15m:1m",
    )
    hole.add_saturation_arguments(parser)


def run(path: Path, options: Namespace, progress: Progress) -> Report:
    log = arguments.read_interval(path, options)
    table = options.tops and arguments.bed_table(options.tops, log, options)
    if table and not ((table.tops > log.depth[0]) & (table.tops < log.depth[-1])).any():
        raise oh.InputError(f"{table.source} has no top from {log.extent}; check its depth unit")
    result = oh.invert_invasion(
        log,
        **arguments.curve_options(log, options),
        **hole.hole_options(options),
        tops=table.tops if table else None,
        parameters=options.parameters,
        search=options.search,
        grid_step=options.grid_step,
        bounds=dict(map(_bound, options.bound or ())),
        archie=hole.archie(options),
        progress=progress,
    )
    result = replace(result, notes=(*(table.notes if table else ()), *result.notes))
    return result_report(result, path.stem, _describe(result), options)


def _bound(entry: str) -> tuple[str, tuple[float, float]]:
    name, _, limits = entry.lower().partition("=")
    if limits.count(":") != 1:
        raise oh.InputError(f"--bound is {entry!r}; it must be like rt=1:500")
    low, high = (
        parse_length("--bound", text)
        if name == "ri"
        else arguments.parsed("--bound", text, arguments.real)
        for text in limits.split(":")
    )
    return name, (low, high)


def _describe(result: "oh.InvasionResult") -> list[str]:
    rows = [
        (name, tool.name, f"{result.error[name]:.1%}", f"{result.median_misfit[name]:.1%}")
        for name, tool in result.tools.items()
    ]
    fitted = int(np.isfinite(result.model.rt).sum())
    return [
        f"{fitted} {'depths' if result.edges is None else 'beds'} from {result.log.extent}; Rt is "
        f"typically known within a factor of {np.nanmedian(result.factors['rt']):.2f}, and the "
        f"invasion is resolved in {result.resolved.sum() / fitted:.0%} of them.",
        "",
        *aligned([("curve", "tool", "error", "median misfit"), *rows]),
    ]
