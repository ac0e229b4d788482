"""The rings medium, for a formation of one endless bed."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ohmstrata import _core
from ohmstrata._arrays import Floats
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.earth._borehole import require_clearance
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._profile import Numbers, Profile, at_least
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._accuracy import FINENESS
from ohmstrata.forward._range import MOST_IN_RINGS, contrasts, focused
from ohmstrata.forward._sondes import sonde
from ohmstrata.instruments._tool import Tool, mandrel_radius

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_HELD = {"rt", "rxo", "ri", "anisotropy", "ramp", "rm", "diameter"}
_STEPS = 12, 24, 96, 192, 384, 768  # of a ramp, at each level
_COMPLEX_STEP = 1e-30
_SHARPEST = 1e-7  # the ramp that stands for a step, where its derivative is wanted


class RingsMedium:
    """See `Medium`. A ramp is two staircases of rings, extrapolated to endlessly many steps."""

    def __init__(self, tools: Sequence[Tool], level: int = 1) -> None:
        self._tools, self._fineness, self._steps = tools, FINENESS[level], _STEPS[level]
        self._focused = bool(focused(tools))
        self._mandrel = max(map(mandrel_radius, tools))

    @cached_property
    def _rings(self) -> _core.RingsMedium:
        return _core.RingsMedium([sonde(each, self._fineness) for each in self._tools])

    def holds(self, formation: Formation, wrt: Sequence[str]) -> bool:
        if formation.boundaries.size or (self._focused and contrasts(formation) > MOST_IN_RINGS):
            return False
        named = {*properties(formation), *wrt} - {"boundaries"}
        if formation.borehole is not None:
            return named <= _HELD
        # Without a hole the innermost ring serves as mud, so it must be as plain as mud.
        if formation.ri is None or not named <= {"rt", "rxo", "ri"}:
            return False
        return bool((formation.ri[formation.ri > 0] >= max(1.05 * self._mandrel, 0.01)).all())

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        bed = {name: each.reshape(1, -1) for name, each in properties(formation).items()}
        readings = sum(
            share * self._evaluate(rings, derivatives=False)[0]
            for share, rings in self._models(bed, ())
        )
        return np.repeat(readings, [each.size for each in depths])

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        from scipy.sparse import csr_array

        table = BedTable.of(formation)
        steps = 1j * _COMPLEX_STEP * np.eye(table.size(wrt))
        # A row for each column of the Jacobian, with that one value stepped.
        bed = {name: each.ravel() + 0 * steps[:, :1] for name, each in table.columns.items()}
        for name, places in table.places(wrt).items():
            default = PROPERTIES[name].default if name in PROPERTIES else None
            if (values := bed.get(name, default)) is not None:
                bed[name] = values + steps[:, places.ravel()]
        readings, jacobian = np.zeros(len(depths)), np.zeros((len(depths), len(steps)))
        for share, rings in self._models(bed, wrt):
            values, by_rings = self._evaluate(rings, derivatives=True)
            readings += share * values
            jacobian += share * by_rings @ (np.concatenate(rings, -1).imag.T / _COMPLEX_STEP)
        tool = np.repeat(np.arange(len(depths)), [each.size for each in depths])
        return readings[tool], csr_array(jacobian[tool])

    def _evaluate(self, rings: Sequence[Numbers], *, derivatives: bool) -> tuple[Floats, Floats]:
        resistivity, radius, anisotropy = (each[:1].real for each in rings)
        readings, jacobian = self._rings.evaluate(resistivity, radius, anisotropy, derivatives)
        return readings[0], jacobian[0]

    def _models(
        self, bed: Mapping[str, Numbers], wrt: Sequence[str]
    ) -> list[tuple[float, tuple[Numbers, ...]]]:
        """Shares of the reading, and for each the resistivities, radii and anisotropy."""
        rt = bed["rt"]
        rxo, ri = (bed.get(name, rt[:, :0]) for name in ("rxo", "ri"))
        if "diameter" in bed:
            require_clearance(bed["diameter"].real, self._mandrel)
        wall = bed["diameter"] / 2 if "diameter" in bed else 0 * rt
        wide = ri[0].real > np.concatenate([wall[0], ri[0]])[:-1].real
        soft = "ramp" in bed and bed["ramp"].real.any()
        present = np.zeros(0, dtype=bool)
        if soft or "ramp" in wrt:
            # A ring with neither width nor contrast is one that the bed lacks.
            present = wide | (np.diff(np.append(rxo[0], rt[0]).real) != 0)
            present &= soft | (ri[0].real > wall[0].real)
        if present.any():
            profile = Profile(rt, rxo[:, present], ri[:, present], bed["ramp"] + _SHARPEST)
            shares = {self._steps: 4 / 3, self._steps // 2: -1 / 3}
            rings = [(share, profile.staircase(wall, steps)) for steps, share in shares.items()]
        else:
            rings = [(1.0, (rxo[:, wide], ri[:, wide]))]
        return [(share, self._with_mud(bed, *each)) for share, each in rings]

    def _with_mud(
        self, bed: Mapping[str, Numbers], rxo: Numbers, ri: Numbers
    ) -> tuple[Numbers, ...]:
        rock = np.concatenate([rxo, bed["rt"]], -1)
        if "rm" in bed:
            mud, wall = bed["rm"], bed["diameter"] / 2
        else:
            clear = min(0.1, (ri.real.min(initial=np.inf) - self._mandrel) / 2)
            mud, wall = rock[:, :1], np.full((len(rock), 1), self._mandrel + clear)
        radius = np.concatenate([wall, at_least(ri, wall)], -1)
        # Rounding must not put a ring of no width inside out.
        radius += np.maximum.accumulate(radius.real, -1) - radius.real
        return np.concatenate([mud, rock], -1), radius, bed.get("anisotropy", wall[:, :0])
