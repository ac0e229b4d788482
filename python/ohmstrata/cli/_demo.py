"""Simulate a noisy well, invert it and write the plot."""

from argparse import ArgumentParser, Namespace

import numpy as np

import ohmstrata as oh
from ohmstrata.cli._log import describe
from ohmstrata.cli._report import Report, result_report
from ohmstrata.io._columns import Column
from ohmstrata.io._writers import las_bytes
from ohmstrata.workflows._options import Progress

_SHIFTS = {"SN": 0.0, "LN": 0.45, "LAT": -0.3}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=1, help="picks the well (default: 1)")


def run(_: None, options: Namespace, progress: Progress) -> Report:
    truth, log = noisy_well(abs(options.seed))
    result = oh.invert_log(log, progress=progress)
    found, true = (each.rt[each.bed_at(log.depth)] for each in (result.model, truth))
    lines = [
        f"A well of {truth.rt.size} beds was logged with 3% noise, depth shifts, a gap and spikes.",
        f"The inversion is within {np.median(np.abs(found / true - 1)):.1%} of the true Rt at half "
        "the depths.",
        "",
        *describe(result),
    ]
    report = result_report(result, "demo", lines, options)
    curves = [Column(name, values, "ohm.m") for name, values in log.curves.items()]
    curves.append(Column("true_rt", true, "", "The resistivity that was simulated"))
    report.files = {"demo_input.las": las_bytes(log, curves, {}, ())} | report.files
    return report


def noisy_well(seed: int) -> tuple[oh.Formation, oh.WellLog]:
    """Shales and more resistive sands in turn."""
    rng = np.random.default_rng(seed)
    boundaries = 1000 + np.cumsum(rng.uniform(0.8, 4.5, 24))
    levels = np.where(np.arange(25) % 2, rng.uniform(1.1, 2.2, 25), rng.uniform(0.3, 0.8, 25))
    truth = oh.Formation(boundaries, 10**levels)
    depth = np.arange(9980, 10 * boundaries[-1] + 30) / 10
    curves = {
        name: oh.simulate_log(truth, name, depth + shift) * rng.lognormal(0, 0.03, depth.size)
        for name, shift in _SHIFTS.items()
    }
    curves["LN"][300:340] = np.nan
    curves["SN"][rng.choice(depth.size, 3)] *= 4
    return truth, oh.WellLog(depth, curves, name="DEMO")
