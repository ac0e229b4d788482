"""The rings medium, coils in beds and the depth-by-depth inversion, beside their peers."""

from collections.abc import Iterator

import numpy as np
from scipy import special
from scipy.optimize import least_squares

import ohmstrata as oh
import peer_empymod
from case_beds import random_beds
from harness import Figure, seconds, speedup
from ohmstrata import _core
from ohmstrata.instruments._electrodes import couplings

TWO_COILS = oh.tools.induction([(-0.5, 1)], [(0.5, 1)], boosted=False)
ELECTRODES = ["SN", "LN", "GZ3", "LAT"]
LATEROLOGS = {
    "OL": oh.tools.laterolog7((0.17, 0.23), 0.5),
    "ML": oh.tools.laterolog7((0.4, 0.5), 1.4),
    "PLH": oh.tools.laterolog9((0.17, 0.23), 0.45, 3.0),
    "PLR": oh.tools.laterolog9((0.13, 0.17), 0.3, 0.6),
}


def random_rings(count: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    resistivity = 10 ** rng.uniform([-1, 0, 0], [0.3, 2, 2.7], (count, 3))
    return resistivity, np.c_[np.full(count, 0.1), rng.uniform(0.15, 1, count)]


class NumpyRings:
    """The same recursion and cosine filter on one shared grid, vectorised over models and nodes."""

    def __init__(self, names: list[str]) -> None:
        rows, self.direct = [], np.zeros(len(names))
        for k, name in enumerate(names):
            row = 0
            for term in couplings(oh.tool(name)):
                distance = abs(term.source - term.receiver)
                nodes, weights = map(np.array, _core.design_filter(2, distance, 0.2))
                place = np.rint(np.log(nodes) / 0.2).astype(int) + 100
                row += np.bincount(place.clip(0), 2 / np.pi * term.weight * weights, 400)
                self.direct[k] += term.weight / distance
            rows.append(row)
        # As many nodes as the core uses.
        kept = slice(126 - 96, 126)
        self.nodes, self.rows = np.exp(0.2 * (np.arange(400) - 100))[kept], np.array(rows)[:, kept]

    def __call__(self, resistivity: np.ndarray, radius: np.ndarray) -> np.ndarray:
        def bessel(ring: int) -> list[np.ndarray]:
            x = radius[:, ring, None] * self.nodes
            return [f(x) for f in (special.i0e, special.i1e, special.k0e, special.k1e)]

        rm, rxo, rt = resistivity.T[..., None]
        i0, i1, k0, k1 = bessel(1)
        load = rxo / rt * k1 / k0
        ratio = (k1 - load * k0) / (i1 + load * i0)
        ratio *= np.exp(-2 * np.diff(radius) * self.nodes)
        i0, i1, k0, k1 = bessel(0)
        load = rm / rxo * (k1 - ratio * i1) / (k0 + ratio * i0)
        ratio = (k1 - load * k0) / (i1 + load * i0) * np.exp(-2 * radius[:, :1] * self.nodes)
        return rm * (self.direct + ratio @ self.rows.T)


def figures() -> Iterator[Figure]:
    models = random_rings(2000)
    operator, peer = oh.RingsOperator(ELECTRODES), NumpyRings(ELECTRODES)
    times = seconds(lambda: peer(*models)) / 2000, seconds(lambda: operator(*models)) / 2000
    yield speedup("rings", "times faster than NumPy and SciPy, per model", *times, ">= 30")
    difference = np.abs(peer(*models) / operator(*models) - 1).max()
    yield Figure("rings", "largest relative difference from that version", difference)

    formation = random_beds(50)
    depth = np.linspace(0, formation.boundaries[-1], 1000)
    coils = oh.LogOperator(TWO_COILS, depth)
    kernel = peer_empymod.two_coils(formation, depth)
    difference, slow = np.abs(kernel() * coils(formation) - 1).max(), seconds(kernel)
    yield speedup(
        "coils", "times faster than empymod", slow, seconds(lambda: coils(formation)), ">= 300"
    )
    yield Figure("coils", "largest relative difference from empymod", difference, "<= 1e-5")
    yield from depth_by_depth("four point laterologs", LATEROLOGS)
    for names in (ELECTRODES, ["LLD", "LLS", "MICRO"], ["LLD", "LLS", "ILD", "ILM"]):
        yield from depth_by_depth(", ".join(names), {name: name for name in names})


def depth_by_depth(label: str, tools: dict, count: int = 10_000) -> Iterator[Figure]:
    resistivity, radius = random_rings(count)
    resistivity[:, 0] = 0.5
    names, operator = list(tools), oh.RingsOperator(tools.values())
    noise = np.random.default_rng(1).lognormal(0, 0.02, (count, len(names)))
    readings = operator(resistivity, radius) * noise
    log = oh.WellLog(0.1 * np.arange(count), dict(zip(names, readings.T, strict=True)))

    def one_call_a_depth(rows: np.ndarray) -> np.ndarray:
        by_logarithms = np.empty((len(names), 3))

        def residual(x: np.ndarray, data: np.ndarray) -> np.ndarray:
            """One call gives the Jacobian too, which is asked for only at the latest point."""
            rt, rxo, ri = values = np.exp(x)
            predicted, slopes = operator.linearize([0.5, rxo, rt], [0.1, ri])
            by_logarithms[:] = slopes[:, [2, 1, 4]] * values / predicted[:, None]
            return np.log(predicted / data)

        bounds = np.log([[1e-3, 1e-3, 0.101], [1e6, 1e6, 3]])
        starts = np.log(np.c_[rows.max(1), rows.min(1), np.full(len(rows), 0.4)])
        fits = (
            least_squares(residual, x, lambda *_: by_logarithms.copy(), bounds=bounds, args=(d,))
            for x, d in zip(starts, rows, strict=True)
        )
        return np.array([2 * fit.cost for fit in fits])

    def invert() -> oh.InvasionResult:
        return oh.invert_invasion(log, borehole=oh.Borehole(0.2, 0.5), tools=tools, error=0.02)

    # Each depth is a call of its own, so every twentieth shows the cost of all.
    slow = 20 * seconds(lambda: one_call_a_depth(readings[::20]))
    case = f"10,000 depths of {label}"
    yield speedup(case, "times faster than least_squares", slow, seconds(invert), ">= 100")
    predicted = np.array([*invert().predicted.values()]).T[::20]
    ours = (np.log(predicted / readings[::20]) ** 2).sum(1)
    excess = (ours - one_call_a_depth(readings[::20])) / 0.02**2
    detail = f"theirs is worse in {np.mean(excess < -6):.1%}"
    yield Figure(
        case, "share where our chi-square is worse by 6", np.mean(excess > 6), detail=detail
    )
