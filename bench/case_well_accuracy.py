"""The figures of docs/validation.md for wells with a borehole."""

from collections.abc import Iterator

import numpy as np

import ohmstrata as oh
import support
from harness import Figure, field_file

SUITES = [["LLD", "LLS", "ILD", "ILM"], ["GZ1", "GZ2", "GZ3", "GZ4", "PZ"], ["SN", "LN", "LAT"]]


def reference() -> Iterator[Figure]:
    for name in ("axisymmetric", "hard", "anisotropic"):
        for accuracy, worst in (("standard", 1.5), ("high", 0.4)):
            errors, case = 100 * support.axisymmetric_errors(accuracy, name), f"{name} set"
            yield Figure(case, f"median error in %, {accuracy}", np.median(errors), "<= 0.1")
            yield Figure(case, f"worst error in %, {accuracy}", errors.max(), f"<= {worst}")


def remo3d(name: str) -> Iterator[Figure]:
    """Beds are cut at each step of the caliper, so that the hole follows it."""
    paths = {
        part: field_file(f"remo3d/{name}_{part}.txt") for part in ("formation", "logs", "borehole")
    }
    beds, logs = (np.loadtxt(paths[part], skiprows=2) for part in ("formation", "logs"))
    edges, hole = beds[1:, 0], oh.Borehole(0.2, 0.35)
    if name == "invaded":
        at, diameter, rm = np.loadtxt(paths["borehole"], skiprows=2).T
        edges = np.unique(np.r_[edges, np.arange(at[0], at[-1], 0.025)].round(6))
    centres = np.r_[edges[0] - 0.01, (edges[1:] + edges[:-1]) / 2, edges[-1] + 0.01]
    if name == "invaded":
        hole = oh.Borehole(np.interp(centres, at, diameter) / 1e3, np.interp(centres, at, rm))
    ri, rxo, rt = beds[np.searchsorted(beds[1:, 0], centres), 2:5].T
    formation = oh.Formation(edges, rt, rxo=rxo, ri=ri, borehole=hole)
    for k, tool in enumerate(paths["logs"].read_text().split("\n")[0].split()[1:], 1):
        if tool != "GR":
            errors = 100 * np.abs(oh.simulate_log(formation, tool, logs[:, 0]) / logs[:, k] - 1)
            detail = f"worst {errors.max():.2g}"
            yield Figure(
                f"ReMo3D {name}", f"{tool}, median difference in %", np.median(errors), "", detail
            )


def synthetic(tools: list[str]) -> Iterator[Figure]:
    errors, stds, right = [], [], 0
    for seed in range(8):
        rng = np.random.default_rng(100 + seed)
        truth = support.invaded_well(rng, 15)
        result = oh.invert_log(support.noisy_log(rng, truth, tools, 0.02), borehole=truth.borehole)
        error, std = support.bed_errors(result, truth)
        errors.append(error[::2])
        stds.append(std[::2])
        right += result.model.rt.size == truth.rt.size
    case, errors = f"56 invaded beds, {' '.join(tools)}", np.array(errors)
    detail = f"{np.mean(errors < stds):.0%} within a deviation; bed count right in {right} of 8"
    yield Figure(case, "median error of Rt in %", 100 * np.median(errors), "<= 3", detail)
    detail = f"{np.sum(errors > 0.15)} above 15 %; stated {np.ravel(stds)[errors.argmax()]:.0%}"
    yield Figure(case, "worst error of Rt in %", 100 * errors.max(), "<= 15", detail)


def misfits(result: oh.LogResult) -> str:
    each = ", ".join(f"{name} {100 * value:.1f}" for name, value in result.median_misfit.items())
    return f"{result.model.rt.size} beds, {result.model.invaded.sum()} invaded: {each}"


def siberia() -> Iterator[Figure]:
    log = oh.read_log(field_file("logs/siberia_bkz.las")).between(2910, 3115)
    result = oh.invert_log(log, diameter=0.216)
    worst = max(value for name, value in result.median_misfit.items() if name != "LLD")
    yield Figure("Siberia", "worst median misfit in %", 100 * worst, "<= 8", misfits(result))
    for name in ("GZ1", "GZ2", "GZ3", "GZ4", "GZ5", "GZr"):
        model = oh.invert_log(log, diameter=0.216, tools={name: None}).model
        ratio = oh.simulate_log(model, result.tools[name], log.depth) / log.curves[name]
        yield Figure(
            "Siberia", f"{name} left out, in %", 100 * np.nanmedian(np.abs(np.log(ratio))), "<= 12"
        )


def kansas() -> Iterator[Figure]:
    log = oh.read_log(field_file("logs/kansas_electric.las")).between(200 * 0.3048, 2950 * 0.3048)
    alone = oh.invert_log(log)
    same = {"tops": alone.model.boundaries, "min_thickness": 0.4}
    for what, result in (
        ("beds alone", alone),
        ("a 7 7/8 in hole and the same beds", oh.invert_log(log, diameter=0.2, **same)),
    ):
        mean = 100 * np.mean([*result.median_misfit.values()])
        yield Figure(
            "Kansas", f"mean of the median misfits in %, {what}", mean, "", misfits(result)
        )


def figures() -> Iterator[Figure]:
    yield from reference()
    for tools in SUITES:
        yield from synthetic(tools)
    if field_file("logs"):
        yield from remo3d("thin_beds")
        yield from remo3d("invaded")
        yield from siberia()
        yield from kansas()
