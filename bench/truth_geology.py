"""Random rock for wells with a known truth: beds, and the thin cells and rings that draw them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erf

import ohmstrata as oh

CELL = 0.3  # metres: the resistivity drifts in steps of about this
RINGS = 12
FILTRATE = 0.8  # Rmf over Rm
WASHOUTS = 1, 1, 1.07, 1.17, 1.3, 1.48  # hole over bit, in shale


@dataclass(frozen=True)
class Setting:
    """A kind of rock. Pairs are ranges, and resistivities are in ohm-m."""

    shares: tuple[float, float, float]  # of shale, reservoir and tight beds
    shale: tuple[float, float]
    tight: tuple[float, float]
    thickest_tight: float
    rw: tuple[float, float]
    porosity: tuple[float, float]
    oil: float  # the share of reservoirs that hold it


SETTINGS = {
    "sand": Setting((0.5, 0.42, 0.08), (1.8, 6), (50, 200), 1.0, (0.04, 0.12), (0.13, 0.3), 0.55),
    "lime": Setting((0.3, 0.42, 0.28), (4, 12), (200, 1000), 5.0, (0.03, 0.08), (0.06, 0.18), 0.45),
    "water": Setting((0.5, 0.44, 0.06), (6, 16), (120, 300), 0.8, (4, 10), (0.22, 0.34), 0.0),
}


@dataclass(frozen=True)
class Bed:
    """`rt` and `rxo` are geometric means over the bed; `ri` is the middle of the front."""

    top: float
    base: float
    kind: str
    rt: float
    anisotropy: float
    diameter: float
    clay: float  # what the SP sees, from 0 to 1
    gamma: float  # the same for the gamma ray
    rxo: float = np.nan
    ri: float = np.nan
    front: str = "erf"
    width: float = 0.0  # of the front, over ri
    annulus: float = 1.0  # the factor by which the resistivity dips just outside the front
    trend: float = 0.0  # ln of Rt at the top over Rt at the base
    fining: float = 0.0  # clay at the top less clay at the base


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


@dataclass
class Basin:
    """Draws the beds of one well."""

    rng: np.random.Generator
    setting: Setting
    bit: float
    rm: float
    features: frozenset[str]

    def __post_init__(self) -> None:
        self.rw = log_uniform(self.rng, *self.setting.rw)
        self._shale = log_uniform(self.rng, *self.setting.shale)

    def beds(self, top: float, base: float) -> list[Bed]:
        """Only reservoirs follow their own kind."""
        rng, beds = self.rng, []
        makers = {"shale": self._shale_bed, "reservoir": self._reservoir, "tight": self._tight}
        while top < base:
            kind = rng.choice(list(makers), p=self.setting.shares)
            if beds and kind == beds[-1].kind != "reservoir":
                continue
            if "laminated" in self.features and rng.random() < 0.15:
                beds += self._laminae(top)
            else:
                beds.append(makers[kind](top, top + log_uniform(rng, 0.6, 6)))
            top = beds[-1].base
        return beds

    def _shale_bed(self, top: float, base: float) -> Bed:
        rng = self.rng
        rt, hole = self._shale * np.exp(rng.normal(0, 0.22)), self.bit * rng.choice(WASHOUTS)
        return Bed(top, base, "shale", rt, rng.uniform(1.2, 1.9), hole, 1, rng.uniform(0.8, 1.05))

    def _tight(self, top: float, _: float) -> Bed:
        rng = self.rng
        base = top + log_uniform(rng, 0.3, self.setting.thickest_tight)
        rt = log_uniform(rng, *self.setting.tight)
        return Bed(top, base, "tight", rt, 1, self.bit, 1, rng.uniform(0, 0.12))

    def _reservoir(self, top: float, base: float) -> Bed:
        """By Archie's law, with one water and one filtrate for the whole well."""
        rng = self.rng
        factor = rng.uniform(*self.setting.porosity) ** -2.0
        sw = rng.uniform(0.18, 0.65) if rng.random() < self.setting.oil else 1.0
        clay = rng.uniform(0, 0.22)
        bed = Bed(
            top,
            base,
            "reservoir",
            rt=factor * self.rw / sw**2,
            anisotropy=rng.uniform(1, 1.1),
            diameter=self.bit,
            clay=clay,
            gamma=rng.uniform(0.75, 1) if rng.random() < 1 / 8 else clay,
            rxo=factor * FILTRATE * self.rm / sw**0.4,
            ri=self.bit / 2 + log_uniform(rng, 0.1, 1.3 if "deep" in self.features else 0.7),
            front=rng.choice(["erf", "conductivity"]),
            width=rng.uniform(0.3, 1.0),
            annulus=rng.uniform(1.5, 3) if sw < 0.5 and rng.random() < 0.35 else 1.0,
        )
        if "transition" in self.features and sw < 1 and rng.random() < 0.6:
            long = top + rng.uniform(4, 8)
            return replace(bed, base=long, rt=bed.rt * sw, trend=-2 * np.log(sw), annulus=1.0)
        if "fining" in self.features and rng.random() < 0.6:
            trend = 0.8 * np.log(self._shale / bed.rt)
            long = top + rng.uniform(3, 7)
            return replace(bed, base=long, clay=0.35, gamma=0.35, fining=0.65, trend=trend)
        return bed

    def _laminae(self, top: float) -> list[Bed]:
        """A few metres of one sand and one shale by turns, each too thin to be scored."""
        pair = self._reservoir(top, top), replace(self._shale_bed(top, top), diameter=self.bit)
        edges = top + np.cumsum(np.r_[0, self.rng.uniform(0.06, 0.3, self.rng.integers(12, 28))])
        return [
            replace(pair[k % 2], top=edges[k], base=edges[k + 1], trend=0.0, fining=0.0)
            for k in range(edges.size - 1)
        ]


@dataclass(frozen=True)
class Cells:
    """The earth as it is simulated, and what the other curves see of each cell."""

    formation: oh.Formation
    clay: np.ndarray
    gamma: np.ndarray
    permeable: np.ndarray


def cells_of(rng: np.random.Generator, beds: list[Bed], rm: float) -> Cells:
    rows = []
    for bed in beds:
        count = max(1, round((bed.base - bed.top) / CELL))
        height = 0.5 - (np.arange(count) + 0.5) / count
        drift = np.exp(_wander(rng, count, 0.1))
        rt = bed.rt * drift * np.exp(bed.trend * height)
        ri = bed.diameter / 2 + (bed.ri - bed.diameter / 2) * np.exp(_wander(rng, count, 0.08))
        hole = bed.diameter * np.exp(_wander(rng, count, 0.02 * (bed.kind == "shale")))
        bases = np.linspace(bed.top, bed.base, count + 1)[1:]
        for k in range(count):
            rings = _rings(bed, rt[k], bed.rxo * drift[k], ri[k])
            clay = bed.fining * height[k] + np.array([bed.clay, bed.gamma - 0.2 * np.log(drift[k])])
            rows.append((bases[k], rt[k], *rings, hole[k], bed.anisotropy, *clay))
    base, rt, rxo, ri, hole, anisotropy, clay, gamma = map(np.array, zip(*rows, strict=True))
    formation = oh.Formation(
        base[:-1], rt, rxo=rxo, ri=ri, borehole=oh.Borehole(hole, rm), anisotropy=anisotropy
    )
    return Cells(formation, clay, gamma, np.isfinite(ri[:, 0]))


def _wander(rng: np.random.Generator, count: int, size: float) -> np.ndarray:
    """A random walk with a mean of zero and a deviation of `size`, less in a thin bed."""
    walk = np.cumsum(rng.normal(size=count))
    walk -= walk.mean()
    return size * min(1, count / 6) * walk / (walk.std() or 1)


def _rings(bed: Bed, rt: float, rxo: float, ri: float) -> tuple[np.ndarray, np.ndarray]:
    """Resistivities and outer radii, for a front that is not linear in the logarithm."""
    if np.isnan(ri):
        return np.full(RINGS, np.nan), np.full(RINGS, np.nan)
    wall, half = bed.diameter / 2, bed.width * ri / 2
    outermost = ri + (2.2 if bed.annulus > 1 else 1.4) * half
    radii = np.linspace(max(ri - 1.4 * half, wall + 0.02), outermost, RINGS)
    across = ((radii + np.r_[wall, radii[:-1]]) / 2 - ri) / half
    if bed.front == "erf":
        values = rxo * (rt / rxo) ** ((1 + erf(1.2 * across)) / 2)
    else:
        values = 1 / np.interp(across, [-1, 1], [1 / rxo, 1 / rt])
    return values / bed.annulus ** np.exp(-(((across - 1.1) / 0.5) ** 2)), radii
