"""The distance from the machine's floor, and the gain from a second thread."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import case_beds
import ohmstrata as oh
from case_rings import random_rings
from case_sounding import ARRAY, RHO, THICKNESS
from case_well import invaded_beds
from harness import Figure, duration, second_thread, seconds
from ohmstrata import _core

BEDS_NODES = 37  # of the trapezoid rule, for an error of 3e-7


def floors() -> Iterator[Figure]:
    """BLAS's multiplication and the core's own exponential, on data that stay in the cache."""
    x, matrix = -np.linspace(0, 20, 2000), np.ones((128, 128))
    out, product = np.empty_like(x), np.empty_like(matrix)
    whole, none = (
        seconds(lambda a=x[:count], b=out[:count]: _core.exponentials(a, b)) for count in (2000, 0)
    )
    exponential = (whole - none) / x.size
    multiplication = seconds(lambda: np.matmul(matrix, matrix, product)) / 128**3

    def figure(case: str, ours: float, exponentials: int, products: int) -> Figure:
        floor = exponentials * exponential + products * multiplication
        detail = f"{duration(ours)} against {duration(floor)}"
        return Figure(case, "time over the floor", ours / floor, "<= 3", detail)

    operator, nodes = (
        oh.SoundingOperator(ARRAY),
        _core.SurfaceArray(ARRAY.positions, 1e-8).wavenumbers,
    )
    batch = np.tile(RHO, (2000, 1)), np.tile(THICKNESS, (2000, 1))
    # Per node: an exponential and six products for each boundary, and a product for each reading.
    ours = seconds(lambda: operator(*batch)) / 2000
    yield figure("sounding batch", ours, 4 * nodes, (4 * 6 + len(ARRAY)) * nodes)

    formation = case_beds.random_beds(50)
    log = oh.LogOperator("SN", np.linspace(0, formation.boundaries[-1], 1000))
    rt = np.tile(formation.rt, (20, 1))
    # Per node: a round trip from each electrode to the boundary beyond it.
    ours = seconds(lambda: log(rt, formation.boundaries)) / 20
    yield figure(
        "beds batch", ours, (2 * 1000 + 50) * BEDS_NODES, (4 * 1000 + 50 * 12) * BEDS_NODES
    )


def threads() -> Iterator[Figure]:
    jitter = np.random.default_rng(0).lognormal(0, 0.3, (20_000, 9))
    sounding, batch = oh.SoundingOperator(ARRAY), (RHO * jitter[:, :5], THICKNESS * jitter[:, 5:])
    with ThreadPoolExecutor(2) as pool:
        alone = seconds(lambda: sounding(*batch), clock=time.perf_counter)
        side_by_side = seconds(
            lambda: list(pool.map(lambda _: sounding(*batch), range(2))), clock=time.perf_counter
        )
    yield Figure("this machine", "gain from two independent jobs", 2 * alone / side_by_side)
    yield second_thread("sounding batch", lambda: sounding(*batch))
    rings, models = oh.RingsOperator(["LLD", "LLS", "ILD"]), random_rings(5000)
    yield second_thread("rings batch", lambda: rings(*models))
    formation = invaded_beds(500)
    log = oh.LogOperator(["SN", "LN", "LAT"], np.arange(0, 1000, 0.1524))
    yield second_thread("1 km in beds", lambda: log(formation.rt, formation.boundaries))
    yield second_thread("1 km with a borehole", lambda: log(formation))
    invert = case_beds.invert_well(100)
    yield second_thread("inverting 200 m in beds", lambda: invert().model.rt)


def figures() -> Iterator[Figure]:
    yield from floors()
    yield from threads()
