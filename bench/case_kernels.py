"""The distance from the machine's floor, and the gain from a second thread."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import case_beds
import ohmstrata as oh
from case_rings import random_rings
from case_sounding import ARRAY, RHO, THICKNESS
from case_well import invaded_beds, invert_well
from harness import Figure, duration, seconds
from ohmstrata import _core

BEDS_NODES = 37  # of the trapezoid rule, for an error of 3e-7
PRODUCTS_PER_EXPONENTIAL = 15  # to reduce the argument, and for a polynomial that reaches 1e-16


def floors() -> Iterator[Figure]:
    """BLAS's multiplication, and the faster of two exponentials, on data that stay in the cache.

    NumPy's own is not vectorised on every processor, and would then make the floor too easy.
    """
    x, matrix = -np.linspace(0, 20, 2000), np.ones((128, 128))
    out, product = np.empty_like(x), np.empty_like(matrix)
    exponential = (
        seconds(lambda: np.exp(x, out)) - seconds(lambda: np.exp(x[:0], out[:0]))
    ) / x.size
    multiplication = seconds(lambda: np.matmul(matrix, matrix, product)) / 128**3
    exponential = min(exponential, PRODUCTS_PER_EXPONENTIAL * multiplication)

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
    # Per node: the waves from both electrodes to the top and the base of their beds.
    ours = seconds(lambda: log(rt, formation.boundaries)) / 20
    yield figure(
        "beds batch", ours, (4 * 1000 + 50) * BEDS_NODES, (8 * 1000 + 50 * 12) * BEDS_NODES
    )


def second_thread(case: str, work: Callable[[], np.ndarray], rounds: int = 3) -> Figure:
    times, results = {1: np.inf, 2: np.inf}, {}
    for count in (1, 2) * rounds:
        oh.set_threads(count)
        times[count] = min(times[count], seconds(lambda n=count: results.update({n: work()}), 0.4))
    oh.set_threads(1)
    assert np.array_equal(results[1], results[2]), f"{case} depends on the threads"
    detail = f"{duration(times[1])}, then {duration(times[2])}; identical"
    return Figure(case, "gain from two threads", times[1] / times[2], ">= 1.7", detail)


def threads() -> Iterator[Figure]:
    jitter = np.random.default_rng(0).lognormal(0, 0.3, (20_000, 9))
    sounding, batch = oh.SoundingOperator(ARRAY), (RHO * jitter[:, :5], THICKNESS * jitter[:, 5:])
    with ThreadPoolExecutor(2) as pool:
        alone = seconds(lambda: sounding(*batch))
        side_by_side = seconds(lambda: list(pool.map(lambda _: sounding(*batch), range(2))))
    yield Figure("this machine", "gain from two independent jobs", 2 * alone / side_by_side)
    yield second_thread("sounding batch", lambda: sounding(*batch))
    rings, models = oh.RingsOperator(["LLD", "LLS", "ILD"]), random_rings(5000)
    yield second_thread("rings batch", lambda: rings(*models))
    formation = invaded_beds(500)
    log = oh.LogOperator(["SN", "LN", "LAT"], np.arange(0, 1000, 0.1524))
    yield second_thread("1 km in beds", lambda: log(formation.rt, formation.boundaries))
    yield second_thread("1 km with a borehole", lambda: log(formation))
    for curves in ("laterals", "laterologs and induction"):
        invert = invert_well(curves, 200)
        yield second_thread(f"inverting 200 m of {curves}", lambda f=invert: f().model.rt, rounds=2)
    invert = case_beds.invert_well(100)
    yield second_thread("inverting 200 m in beds", lambda: invert().model.rt)


def figures() -> Iterator[Figure]:
    yield from floors()
    yield from threads()
