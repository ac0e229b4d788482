"""The beds medium, with separate depths for each tool."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ohmstrata import _core
from ohmstrata._arrays import Floats
from ohmstrata._errors import require_choice
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.forward._accuracy import tolerance
from ohmstrata.forward._matrices import folded
from ohmstrata.instruments._electrodes import couplings
from ohmstrata.instruments._tool import Tool

if TYPE_CHECKING:
    from scipy.sparse import csr_array

TOLERANCES = {"draft": 1e-4, "standard": 1e-6, "high": 1e-10}
_HELD = {"rt", "anisotropy"}
_ABSENT = {"rxo", "ri", "ramp", "rm", "diameter", "boundaries"}
_NONE = np.zeros(0)


class BedsMedium:
    """See `Medium`. It takes normals and laterals. The core checks the values."""

    def __init__(
        self, tools: Sequence[Tool], accuracy: str | float = "standard", quadrature: str = "tuned"
    ) -> None:
        require_choice("quadrature", quadrature, ("tuned", "trapezoid", "simpson"))
        sondes = [couplings(tool) for tool in tools]
        self._sondes = _core.BedsSondes(sondes, quadrature, tolerance(accuracy, TOLERANCES))

    def holds(self, formation: Formation, wrt: Sequence[str]) -> bool:
        return properties(formation).keys() <= _HELD and set(wrt) <= _HELD | _ABSENT

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        rows = formation.rt[None], formation.boundaries[None]
        readings: Floats = self._sondes.evaluate(*rows, _anisotropy(formation, ()), depths, False)[
            0
        ][0]
        return readings

    def evaluate_batch(
        self, rt: Floats, boundaries: Floats, depths: Sequence[Floats], *, derivatives: bool
    ) -> tuple[Floats, Floats]:
        """A row of readings per formation, and their derivatives with columns in depth order."""
        return self._sondes.evaluate(rt, boundaries, _NONE, depths, derivatives)

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        from scipy.sparse import csr_array

        model = formation.rt, formation.boundaries, _anisotropy(formation, wrt)
        readings, derivatives, indices, starts = self._sondes.linearize_sparse(
            *model, depths, reach, "boundaries" in wrt, "anisotropy" in wrt
        )
        computed = ["rt", *(name for name in ("anisotropy", "boundaries") if name in wrt)]
        beds = formation.rt.size
        shape = readings.size, beds * len(computed)
        jacobian = csr_array((derivatives, indices, starts), shape=shape)
        if computed != list(wrt):
            place = np.array([wrt.index(name) if name in wrt else -1 for name in computed])
            target = np.where(place < 0, -1, len(wrt) * np.arange(beds)[:, None] + place).ravel()
            jacobian = folded(jacobian, target, np.ones(target.size), beds * len(wrt))
        return readings, jacobian


def _anisotropy(formation: Formation, wrt: Sequence[str]) -> Floats:
    if formation.anisotropy is None:
        return np.ones(formation.rt.size) if "anisotropy" in wrt else _NONE
    return formation.anisotropy
