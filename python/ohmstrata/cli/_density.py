"""Fit Gardner's relation to a well, and repair its density from sonic."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import ohmstrata as oh
from ohmstrata._arrays import Floats
from ohmstrata._units import parse_length
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli._report import Report, aligned, result_report
from ohmstrata.measurements._note import counted
from ohmstrata.workflows._options import Progress


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_log_arguments(parser)
    group = parser.add_argument_group("curves, if their names are not the usual ones")
    group.add_argument("--sonic", metavar="CURVE", help="slowness or velocity")
    group.add_argument("--density", metavar="CURVE", help="bulk density")
    group.add_argument("--caliper", metavar="CURVE", help="the caliper, or none")
    group.add_argument("--correction", metavar="CURVE", help="the density correction, or none")
    group = parser.add_argument_group("what to distrust")
    group.add_argument(
        "--washout",
        default="50mm",
        metavar="LENGTH",
        help="a hole this much over gauge (default: 50mm)",
    )
    group.add_argument(
        "--max-correction",
        type=arguments.real,
        default=0.15,
        metavar="G/CC",
        help="a correction above this (default: 0.15)",
    )
    group = parser.add_argument_group(
        "fit",
        "With none of these, the relation is chosen by testing on held-back blocks, as by "
        "--constraint auto. With any, it is one a and q under the L1 loss unless they say "
        "otherwise; --constraint none asks for just that.",
    )
    group.add_argument("--tops", type=Path, metavar="FILE", help="fit each zone of a table of tops")
    arguments.add_measure_arguments(group, "let a and q vary with depth under this", "lcurve")
    parser.set_defaults(tradeoff=None)  # To tell whether it was given.
    group.add_argument(
        "--epsilon",
        type=arguments.weight_or_rule,
        metavar="SIZE",
        help="the rounding of the measures, or lcurve",
    )
    group.add_argument(
        "--error",
        type=arguments.fraction,
        help="the relative error of a density (default: estimated)",
    )


def run(path: Path, options: Namespace, progress: Progress) -> Report:
    log = arguments.read_interval(path, options)
    table = options.tops and arguments.bed_table(options.tops, log, options)
    if table and not ((table.tops > log.depth[0]) & (table.tops <= log.depth[-1])).any():
        raise oh.InputError(f"{table.source} has no top from {log.extent}; check its depth unit")
    curves = "sonic", "density", "caliper", "correction", "max_correction"
    fit = {
        name: getattr(options, name)
        for name in ("loss", "constraint", "tradeoff", "epsilon", "error")
    }
    fit["tops"] = table.tops if table else None
    named = {name: value for name, value in fit.items() if value is not None}
    if options.constraint == "none":
        named["constraint"] = None
    result = oh.repair_density(
        log,
        washout=parse_length("--washout", options.washout),
        progress=progress,
        **{name: getattr(options, name) for name in curves},
        **named,
    )
    if table:
        rows = np.searchsorted(table.tops, result.zones["top"] + 1e-9) - 1
        names = [table.names[row] if row >= 0 else "" for row in rows]
        result = replace(
            result, zones={"name": names, **result.zones}, notes=(*table.notes, *result.notes)
        )
    return result_report(result, path.stem, describe(result), options)


def describe(result: "oh.GardnerResult") -> list[str]:
    log, local = result.log, result.local
    vp, rho = (each[result.trusted] for each in log.curves.values())

    def misfit(predicted: Floats) -> str:
        return f"{np.median(np.abs(np.log(rho / predicted))):.1%}"

    rows: list[tuple[str, ...]] = [
        ("Gardner's own", "0.31", "0.25", misfit(oh.Gardner()(vp))),
        ("whole interval", f"{local.a:.5f}", f"{local.q:.5f}", misfit(local(vp))),
    ]
    if np.ndim(result.model.a):
        rows.append(
            (
                "by zone" if result.zones else "varying",
                "",
                "",
                misfit(result.predicted[result.trusted]),
            )
        )
    measured = np.flatnonzero(np.isfinite(log.curves["density"]))
    top, base = (log.label(depth) for depth in log.depth[measured[[0, -1]]])
    lines = [
        f"{result.trusted.sum()} of {measured.size} densities are trusted, from {top} to {base}.",
        "",
    ]
    lines += aligned([("relation", "a", "q", "median misfit"), *rows])
    if result.held_back:
        lines += ["", *_held_back_lines(result.held_back)]
    if zones := result.zones:
        rows = [
            (name, log.label(top), str(samples), f"{a:.4g}", f"{q:.4f}")
            for name, top, samples, a, q in zip(
                *(zones[key] for key in ("name", "top", "samples", "a", "q")), strict=True
            )
            if samples
        ]
        lines += ["", *aligned([("zone", "top", "samples", "a", "q"), *rows])]
        if empty := len(zones["a"]) - len(rows):
            lines.append(
                f"The whole interval's a and q serve {counted(empty, 'zone')} with no data."
            )
    if result.settings["constraint"]:
        steps = counted(result.changes.size, "depth")
        lines += ["", f"The relation steps at {steps}; the JSON lists them as changes."]
    return lines


def _held_back_lines(held_back: Mapping[str, Any]) -> list[str]:
    errors, chosen = held_back["error"], held_back["chosen"]
    own = max(errors["Gardner's own"], 1e-6)
    rows = [
        (name, f"{error:.3f}", f"{error / own:.2f}", "chosen" * (name == chosen))
        for name, error in errors.items()
    ]
    return [
        f"Predicting blocks of {held_back['block']:.3g} m that were held back:",
        "",
        *aligned([("relation", "mean error (g/cm3)", "over Gardner's", ""), *rows]),
    ]
