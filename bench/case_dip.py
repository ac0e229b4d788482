"""Coils at a dip beside empymod, and the inversion of propagation curves."""

import time
from collections.abc import Callable, Iterator
from unittest import mock

import numpy as np

import ohmstrata as oh
from coil_peer import empymod_readings
from harness import Figure, duration, seconds, speedup

DIPS = 0, 30, 60, 85
CURVES = ["RPCEHM", "RACEHM", "RPCELM", "RACELM"]


def random_beds(count: int, seed: int = 0) -> oh.Formation:
    """1 to 5 m thick and of 1 to 40 ohm-m; seven in ten are anisotropic."""
    rng = np.random.default_rng(seed)
    anisotropy = np.where(rng.random(count) < 0.7, rng.uniform(1, 2.5, count), 1)
    boundaries = np.cumsum(rng.uniform(1, 5, count - 1))
    return oh.Formation(boundaries, 10 ** rng.uniform(0, 1.6, count), anisotropy=anisotropy)


def kernel_seconds(work: Callable[[], object]) -> float:
    """The time that `work` spends in empymod's compiled kernel, and nowhere else."""
    from empymod import kernel

    spent, original = [], kernel.wavenumber

    def timed(*arguments: object) -> object:
        start = time.perf_counter()
        result = original(*arguments)
        spent.append(time.perf_counter() - start)
        return result

    with mock.patch.object(kernel, "wavenumber", timed):
        work()
    return sum(spent)


def against_empymod(name: str, tools: list[oh.Tool], dip: float) -> Iterator[Figure]:
    formation = random_beds(20)
    depth = np.linspace(0, formation.boundaries[-1], 400)
    operator, some, case = oh.LogOperator(tools, depth, dip=dip), depth[::40], f"{name} at {dip}°"
    expected = empymod_readings(formation, tools, some, dip)
    difference = np.nanmax(np.abs(operator(formation)[:, ::40] / expected - 1))
    yield Figure(case, "largest relative difference from empymod", difference, "<= 1e-4")
    # Each depth is a call of its own, so a few show the cost of all. The peer is timed on its
    # default of 201 wavenumbers, though it needs more to come so close.
    peer = min(
        kernel_seconds(lambda: empymod_readings(formation, tools, some, dip, quick=True))
        for _ in range(3)
    )
    ours = seconds(lambda: operator(formation), 0.3)
    yield speedup(case, "times faster than empymod's kernel", 40 * peer, ours, ">= 100")


def noisy_log(values: np.ndarray, depth: np.ndarray) -> oh.WellLog:
    values = values * np.random.default_rng(1).lognormal(0, 0.02, values.shape)
    return oh.WellLog(depth, dict(zip(CURVES, values, strict=True)))


def recovery() -> Iterator[Figure]:
    truth = random_beds(14)
    depth = np.arange(-2, truth.boundaries[-1] + 2, 0.1524)
    values = empymod_readings(truth, [*map(oh.tool, CURVES)], depth, 70)
    model = oh.invert_log(noisy_log(values, depth), dip=70).model
    bed = model.bed_at((truth.boundaries[1:] + truth.boundaries[:-1]) / 2)
    for name, power, target in ("Rh", 0, "<= 0.05"), ("Rv", 2, "<= 0.15"):
        found, true = (each.rt * each.anisotropy**power for each in (model, truth))
        error = np.median(np.abs(found[bed] / true[1:-1] - 1))
        yield Figure("empymod's log at 70°", f"median error of {name}", error, target)


def kilometre() -> Iterator[Figure]:
    beds, depth = random_beds(340), np.arange(0, 1000, 0.1524)
    for case, dip, hole in ("at 70°", 70, None), ("in a hole", 0, oh.Borehole(0.216, 0.2)):
        truth = oh.Formation(beds.boundaries, beds.rt, anisotropy=beds.anisotropy, borehole=hole)
        log = noisy_log(oh.simulate_log(truth, CURVES, depth, dip=dip), depth)
        start = time.process_time()
        oh.invert_log(log, dip=dip, borehole=hole)
        spent = time.process_time() - start
        yield Figure(f"1 km of four curves {case}", "seconds", spent, "<= 25", duration(spent))


def figures() -> Iterator[Figure]:
    pair = oh.tools.induction([(-0.5, 1)], [(0.5, 1)], boosted=False)
    for dip in DIPS:
        yield from against_empymod("P28H and A28H", [oh.tool("P28H"), oh.tool("A28H")], dip)
        yield from against_empymod("two coils", [pair], dip)
    yield from recovery()
    yield from kilometre()
