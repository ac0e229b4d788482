"""The errors of the radial mesh on random wells, and what its properties cost."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import ohmstrata as oh
from case_well import invaded_beds
from harness import Figure, duration, seconds
from ohmstrata.forward._well import WellMedium
from support import log_uniform

TOOLS = ["SN", "LN", "A0.4M6.0N", "LAT", "N0.5M2.0A", "LLD", "LLS", "6FF40"]
# Per kind of well, the ranges of Rt and Rxo, and of the ramp and the hole's diameter.
KINDS = {
    "any invasion": ((1, 1000), (1, 100), (0, 0), (0.2, 0.2)),
    "conductive fronts": ((200, 1000), (1, 10), (0, 0), (0.2, 0.2)),
    "resistive fronts": ((1, 3), (50, 200), (0, 0), (0.2, 0.2)),
    "a stepped hole": ((1, 1000), (1, 100), (0, 0), (0.18, 0.3)),
    "ramps": ((1, 1000), (1, 100), (0.3, 1), (0.2, 0.2)),
}
LIMITS = {"draft": ("", ""), "standard": ("<= 0.1", "<= 1.5"), "high": ("<= 0.1", "<= 0.4")}


def random_well(rng: np.random.Generator, kind: str) -> oh.Formation:
    rt, rxo, ramp, diameter = KINDS[kind]
    return oh.Formation(
        np.cumsum(rng.uniform(0.4, 2.2, 3)),
        log_uniform(rng, *rt, 4),
        rxo=log_uniform(rng, *rxo, 4),
        ri=log_uniform(rng, 0.15, 1, 4),
        ramp=rng.uniform(*ramp, 4),
        anisotropy=rng.uniform(1, 2.5, 4) if rng.random() < 0.5 else None,
        borehole=oh.Borehole(rng.uniform(*diameter, 4), log_uniform(rng, 0.1, 2, 1)),
    )


def errors() -> Iterator[Figure]:
    """Against the next finer level than "high". Coils are compared as conductivities."""
    media = [WellMedium([oh.tool(name) for name in TOOLS], level=level) for level in range(4)]
    rng = np.random.default_rng(0)
    for kind in KINDS:
        found = []
        for _ in range(20):
            well = random_well(rng, kind)
            depths = [rng.uniform(well.boundaries[0] - 0.6, well.boundaries[-1] + 0.6, 3)] * 8
            readings = np.array([each.simulate(well, depths).reshape(8, 3) for each in media])
            readings[:, -1] **= -1
            found.append(100 * np.abs(readings[:3] / readings[3] - 1))
        for each, (name, limits) in zip(np.moveaxis(found, 1, 0), LIMITS.items(), strict=True):
            yield Figure(kind, f"median error in %, {name}", np.median(each), limits[0])
            yield Figure(kind, f"worst error in %, {name}", each.max(), limits[1])


def costs() -> Iterator[Figure]:
    plain, operator = invaded_beds(50), oh.LogOperator("SN", np.linspace(0, 100, 1000))
    usual = seconds(lambda: operator(plain))
    for name, target in (("anisotropy", "<= 1.2"), ("ramp", "")):
        formation = replace(plain, **{name: 1.5})
        time = seconds(lambda formation=formation: operator(formation))
        yield Figure(
            "axisymmetric", f"with {name}, over without", time / usual, target, duration(time)
        )


def figures() -> Iterator[Figure]:
    yield from errors()
    yield from costs()
