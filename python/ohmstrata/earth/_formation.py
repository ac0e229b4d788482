"""The rock around a well."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import (
    Bools,
    Floats,
    Indices,
    broadcast,
    floats,
    increasing,
    positive,
    require,
    vector,
)
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign
from ohmstrata.earth._borehole import Borehole, spread
from ohmstrata.earth._properties import OF_ROCK, PROPERTIES


@dataclass(frozen=True, init=False, eq=False)
class Formation(FrozenValue):
    """Horizontal beds, from the top down. The first and the last are endless.

    Args:
        boundaries: The n - 1 depths between the beds, in metres, increasing. Empty or None for
            one endless bed.
        rt: The n true resistivities along the bedding, in ohm-m.
        rxo: The resistivity of each bed's invaded zone, in ohm-m. For several rings to a bed, an
            array of beds by rings, from the inside out.
        ri: The outer radius of each invaded zone or ring, from the axis, in metres. NaN in either
            marks a bed without invasion, which is stored with `rxo` equal to `rt` and `ri` at the
            wall. A ring that a bed lacks is marked likewise, and stored with no width.
        borehole: The hole. Without one, the rock reaches the tool.
        anisotropy: The square root of each bed's resistivity across the bedding over that along
            it. It holds for the bed's rings too, but not for the mud. NaN is 1.
        ramp: The width of each bed's invasion front as a fraction of `ri`, up to 2. The logarithm
            of the resistivity goes linearly from `rxo` at ri (1 - ramp / 2) to `rt` at
            ri (1 + ramp / 2), cut off at the wall. Zero or NaN is a step. With several rings
            every front has this ramp, and where two overlap their changes add.
        permittivity: Each bed's relative permittivity, which holds for its rings too. Only coils
            feel it. Without it, and in the mud, a propagation tool finds the usual permittivity of
            each resistivity, and an induction tool none.
    """

    boundaries: Floats
    rt: Floats
    rxo: Floats | None
    ri: Floats | None
    borehole: Borehole | None
    anisotropy: Floats | None = None
    ramp: Floats | None = None
    permittivity: Floats | None = None

    def __init__(
        self,
        boundaries: ArrayLike | None,
        rt: ArrayLike,
        *,
        rxo: ArrayLike | None = None,
        ri: ArrayLike | None = None,
        borehole: Borehole | None = None,
        anisotropy: ArrayLike | None = None,
        ramp: ArrayLike | None = None,
        permittivity: ArrayLike | None = None,
    ) -> None:
        depths = vector("boundaries", () if boundaries is None else boundaries)
        resistivity = positive("rt", vector("rt", rt))
        if resistivity.size != depths.size + 1:
            raise InputError(
                f"rt has {resistivity.size} values for {depths.size} boundaries; "
                "it must have one more than the boundaries"
            )
        wall = 0.0 if borehole is None else spread(borehole, resistivity.size, "beds")[0] / 2
        if (rxo is None) != (ri is None):
            raise InputError("only one of rxo and ri is given; an invaded zone needs both")
        if rxo is not None and ri is not None:
            rxo, ri = floats("rxo", rxo), floats("ri", ri)
            zones = _rings if max(rxo.ndim, ri.ndim) > 1 else invaded_zones
            rxo, ri = zones(resistivity, rxo, ri, wall)
        elif ramp is not None:
            raise InputError("ramp is given without rxo and ri; it is the width of their front")
        boundaries = increasing("boundaries", depths)
        assign(self, boundaries=boundaries, rt=resistivity, rxo=rxo, ri=ri, borehole=borehole)
        optional = {"anisotropy": anisotropy, "ramp": ramp, "permittivity": permittivity}
        for name, given in optional.items():
            if given is not None:
                values = PROPERTIES[name].checked(broadcast(name, given, resistivity.shape))
                assign(self, **{name: values})

    @property
    def invaded(self) -> Bools:
        """Which beds have an invaded zone that differs from the rest of the bed."""
        if self.rxo is None or self.ri is None:
            return np.zeros(self.rt.size, dtype=bool)
        wall = self.borehole.diameter / 2 if self.borehole else 0
        reach = self.ri.T if self.ramp is None else self.ri.T * (1 + self.ramp / 2)
        differs = (self.rt != self.rxo.T) & (reach > wall)
        return np.asarray(differs.any(0) if differs.ndim > 1 else differs)

    def bed_at(self, depth: ArrayLike) -> Indices:
        """The index of the bed at each depth in metres. A boundary belongs to the bed below."""
        return np.asarray(np.searchsorted(self.boundaries, floats("depth", depth), side="right"))


def invaded_zones(
    rt: Floats, rxo: ArrayLike, ri: ArrayLike, wall: Floats | float
) -> tuple[Floats, Floats]:
    """Checked, with the shape of `rt`, and with NaN replaced."""
    flushed, radius = broadcast("rxo", rxo, rt.shape), broadcast("ri", ri, rt.shape)
    absent = np.isnan(flushed) | np.isnan(radius) | (radius == 0)
    flushed = positive("rxo", np.where(absent, rt, flushed))
    radius = np.where(absent | ((flushed == rt) & (radius > 0) & (radius < wall)), wall, radius)
    rule = "a radius from the axis in metres, from the wall of the hole up to 1000"
    return flushed, require("ri", radius, (radius >= wall * (1 - 1e-6)) & (radius <= 1e3), rule)


def _rings(rt: Floats, rxo: Floats, ri: Floats, wall: Floats | float) -> tuple[Floats, Floats]:
    """As `invaded_zones`, for beds by rings. An absent ring takes the resistivity outside it."""
    shape = rt.size, max(each.shape[-1] for each in (rxo, ri) if each.ndim)
    if 1 in (rxo.ndim, ri.ndim) or not shape[1]:
        raise InputError(
            f"rxo has shape {rxo.shape} and ri {ri.shape}; both must have one value per bed, or "
            "both be beds by rings"
        )
    flushed, radius = broadcast("rxo", rxo, shape).copy(), broadcast("ri", ri, shape).copy()
    absent = np.isnan(flushed) | np.isnan(radius) | (radius == 0)
    outside, inside = rt, np.full(rt.size, wall)
    for ring in reversed(range(shape[1])):
        outside = flushed[:, ring] = np.where(absent[:, ring], outside, flushed[:, ring])
    holds = np.empty(shape, dtype=bool)
    for ring in range(shape[1]):
        given = np.where(absent[:, ring], inside, radius[:, ring])
        holds[:, ring] = (given >= inside * (1 - 1e-6)) & (given <= 1e3)
        radius[:, ring] = given
        inside = np.fmax(given, inside)
    rule = "a radius in metres, from the wall of the hole or the ring inside it up to 1000"
    radius = np.maximum.accumulate(require("ri", radius, holds, rule), axis=1)
    return positive("rxo", flushed), radius


def properties(formation: Formation) -> dict[str, Floats]:
    """Those that it has, in the registry's order, each with a row per bed. Not to be written to."""
    held = {name: getattr(formation, name) for name in OF_ROCK}
    if formation.borehole is not None:
        held["diameter"], held["rm"] = spread(formation.borehole, formation.rt.size, "beds")
    return {name: values for name, values in held.items() if values is not None}
