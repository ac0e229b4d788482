"""The beds medium and the whole-well inversion, beside empymod."""

from collections.abc import Callable, Iterator

import numpy as np

import ohmstrata as oh
import peer_empymod
from harness import Figure, duration, field_file, growth, seconds, speedup
from support import empymod_log


def random_beds(count: int) -> oh.Formation:
    rng = np.random.default_rng(0)
    return oh.Formation(np.cumsum(rng.uniform(0.5, 3.5, count - 1)), 10 ** rng.uniform(0, 3, count))


def anisotropy(formation: oh.Formation, tool: oh.Tool, depth: np.ndarray) -> Iterator[Figure]:
    values = np.random.default_rng(2).uniform(1, 2.5, formation.rt.size)
    shaly = oh.Formation(formation.boundaries, formation.rt, anisotropy=values)
    operator, wrt = oh.LogOperator(tool, depth), ["rt", "boundaries"]
    difference = np.abs(empymod_log(shaly, tool, depth[::10], 60) / operator(shaly)[::10] - 1).max()
    yield Figure(
        "anisotropic beds", "largest relative difference from empymod", difference, "<= 1e-5"
    )
    runs = {
        "readings": operator,
        "Jacobian": lambda each: operator.linearize_sparse(each, reach=10, wrt=wrt),
    }
    for name, run in runs.items():
        ratio = seconds(lambda r=run: r(shaly)) / seconds(lambda r=run: r(formation))
        yield Figure("anisotropic beds", f"time of the {name} over isotropic", ratio, "<= 1.2")


def invert_well(beds: int) -> Callable[[], object]:
    formation = random_beds(beds)
    depth = np.arange(0, formation.boundaries[-1] + 2, 0.1524)
    names = ["SN", "LN", "LAT"]
    noise = np.random.default_rng(1).lognormal(0, 0.03, (3, depth.size))
    curves = oh.simulate_log(formation, names, depth) * noise
    log, invert = oh.WellLog(depth, dict(zip(names, curves, strict=True))), oh.invert_log
    return lambda: invert(log)


def figures() -> Iterator[Figure]:
    formation, tool = random_beds(50), oh.tool("SN")
    depth = np.linspace(0, formation.boundaries[-1], 1000)
    operator = oh.LogOperator(tool, depth)
    kernel = peer_empymod.electrodes(formation, tool, depth)
    difference, peer = np.abs(kernel() / operator(formation) - 1).max(), seconds(kernel)
    yield speedup(
        "beds", "times faster than empymod", peer, seconds(lambda: operator(formation)), ">= 500"
    )
    yield Figure("beds", "largest relative difference from empymod", difference)
    yield from anisotropy(formation, tool, depth)

    if path := field_file("logs/kansas_electric.las"):
        log = oh.read_log(path).between(200 * 0.3048, 2950 * 0.3048)
        results = []
        oh.invert_log(log.between(100, 120))
        ours, result = seconds(lambda: results.append(oh.invert_log(log))), results[0]
        # Each depth is a call of its own, so every twentieth shows the cost of all.
        some = log.depth[::20]
        peer = sum(
            seconds(peer_empymod.electrodes(result.model, each, some))
            for each in result.tools.values()
        )
        peer *= log.depth.size / some.size
        detail = f"{duration(ours)} against {duration(peer)}"
        yield Figure(
            "Kansas well", "inversion over one empymod simulation", ours / peer, "<= 1", detail
        )
    yield from growth("well of 100 beds", "case_beds", "invert_well", 100)
