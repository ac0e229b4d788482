"""Any tool in any formation, with separate depths for each tool."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ohmstrata import _core
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._borehole import require_clearance
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.forward._accuracy import FINENESS, LEVELS, tolerance
from ohmstrata.forward._beds import TOLERANCES
from ohmstrata.forward._sondes import sonde
from ohmstrata.instruments._tool import Tool, mandrel_radius

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# In the order of `Property` in well.hpp.
_PROPERTIES = (
    "rt",
    "rxo",
    "ri",
    "rm",
    "diameter",
    "anisotropy",
    "ramp",
    "boundaries",
    "permittivity",
)
_NONE = np.zeros(0)


class _Beds(NamedTuple):
    """A formation as the core takes it; see `Well` in well.hpp."""

    boundaries: Floats
    rt: Floats
    rxo: Floats = _NONE
    ri: Floats = _NONE
    rm: Floats = _NONE
    diameter: Floats = _NONE
    anisotropy: Floats = _NONE
    ramp: Floats = _NONE
    permittivity: Floats = _NONE


class WellMedium:
    """See `Medium`. A number for `accuracy` sets only the quadrature; `level` sets the mesh."""

    def __init__(
        self,
        tools: Sequence[Tool],
        accuracy: str | float = "standard",
        level: int | None = None,
        dip: float = 0.0,
    ) -> None:
        self._dip = dip
        self._tolerance = tolerance(accuracy, TOLERANCES)
        self._mesh = LEVELS.get(str(accuracy), 1) if level is None else level
        self._sondes = [sonde(each, FINENESS[self._mesh]) for each in tools]
        self._mandrel = max(map(mandrel_radius, tools))

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        readings: Floats = self._evaluate(_core_beds(formation, self._mandrel), depths, [], 0.0)
        return readings

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        """Readings, and their derivatives by the beds within `reach` of the sonde.

        Columns go bed by bed, and within a bed in the order of `wrt`. "rxo" and "ri" have one per
        ring. "boundaries" is the bed's base, and zero for the last bed.
        """
        from scipy.sparse import csr_array

        for name in wrt or [""]:
            require_choice("an entry of wrt", name, _PROPERTIES)
        if len(set(wrt)) < len(wrt):
            raise InputError(f"wrt is {list(wrt)}; it must name each property once")
        beds = _core_beds(formation, self._mandrel)
        rings = max(beds.ri.size // beds.rt.size, 1)
        columns = [
            (_PROPERTIES.index(name), ring)
            for name in wrt
            for ring in range(rings if name in ("rxo", "ri") else 1)
        ]
        readings, *parts = self._evaluate(beds, depths, columns, reach)
        return readings, csr_array(tuple(parts), shape=(readings.size, beds.rt.size * len(columns)))

    def _evaluate(
        self,
        beds: _Beds,
        depths: Sequence[Floats],
        columns: Sequence[tuple[int, int]],
        reach: float,
    ) -> Any:
        return _core.evaluate_well(
            self._sondes, depths, beds, self._dip, self._tolerance, self._mesh, columns, reach
        )


def _core_beds(formation: Formation, mandrel: float) -> _Beds:
    held = properties(formation)
    if "diameter" in held:
        require_clearance(held["diameter"], mandrel)
    return _Beds(formation.boundaries, **{name: each.ravel() for name, each in held.items()})
