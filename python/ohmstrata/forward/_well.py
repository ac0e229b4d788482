"""Any tool in any formation, with separate depths for each tool."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ohmstrata import _core
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.earth._borehole import require_clearance, spread
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._accuracy import tolerance
from ohmstrata.forward._beds import TOLERANCES
from ohmstrata.forward._sondes import sonde
from ohmstrata.instruments._tool import Tool, mandrel_radius

if TYPE_CHECKING:
    from scipy.sparse import csr_array

PROPERTIES = "rt", "rxo", "ri", "rm", "diameter"
_NONE = np.zeros(0)


class Beds(NamedTuple):
    """A formation as the core takes it. The last four are empty without a hole or invasion.

    `ri` lies beyond the wall even where `rxo` equals `rt`, for it also places the radial mesh.
    """

    boundaries: Floats
    rt: Floats
    rxo: Floats = _NONE
    ri: Floats = _NONE
    rm: Floats = _NONE
    diameter: Floats = _NONE


class WellMedium:
    """Readings come back as one array, tool after tool. The core checks the values."""

    def __init__(self, tools: Sequence[Tool], accuracy: str | float = "standard") -> None:
        self._tolerance = tolerance(accuracy, TOLERANCES)
        self._mesh = (self._tolerance < 1e-4) + (self._tolerance < 1e-8)
        self.fine = self._mesh == 2
        self._sondes = [sonde(each, (0, 1, 3)[self._mesh]) for each in tools]
        self.mandrel = max(map(mandrel_radius, tools))

    def simulate(self, beds: Beds, depths: Sequence[Floats]) -> Floats:
        readings: Floats = self._evaluate(beds, depths, 0, 0.0)
        return readings

    def linearize_sparse(
        self, beds: Beds, depths: Sequence[Floats], reach: float, properties: int
    ) -> tuple[Floats, "csr_array"]:
        """Readings, and their derivatives by the beds within `reach` of the sonde.

        Each bed has columns for its first `properties` of `PROPERTIES`, then for its base.
        """
        from scipy.sparse import csr_array

        readings, *parts = self._evaluate(beds, depths, properties, reach)
        shape = readings.size, beds.rt.size * (properties + 1) - 1
        return readings, csr_array(tuple(parts), shape=shape)

    def _evaluate(self, beds: Beds, depths: Sequence[Floats], properties: int, reach: float) -> Any:
        return _core.evaluate_well(
            self._sondes, depths, beds, self._tolerance, self._mesh, properties, reach
        )


def core_beds(formation: Formation, mandrel: float) -> Beds:
    """Where invasion or a mandrel comes without a borehole, a hole is filled with the rock."""
    rt, invaded = formation.rt, formation.invaded
    if formation.borehole is None and formation.ri is None and not mandrel:
        return Beds(formation.boundaries, rt)
    ri = np.zeros(rt.size) if formation.ri is None else formation.ri
    if formation.borehole is not None:
        diameter, rm = spread(formation.borehole, rt.size, "beds")
        require_clearance(diameter, mandrel)
    else:
        diameter = np.full(rt.size, filled_diameter(ri[invaded].min(initial=np.inf), mandrel))
    beyond = ri > 0.5005 * diameter
    rxo = rt if formation.rxo is None else np.where(beyond, formation.rxo, rt)
    mud = rxo if formation.borehole is None else rm
    return Beds(formation.boundaries, rt, rxo, np.where(beyond, ri, 2 * diameter), mud, diameter)


def filled_diameter(least_ri: float, mandrel: float) -> float:
    """A size for a hole that is only there for the mesh's sake."""
    if least_ri < max(1.05 * mandrel, 0.01):
        raise InputError(f"ri is {least_ri:g} m; it must reach beyond the tool")
    usual = 2 * max(0.1, 1.5 * mandrel)
    return usual if least_ri > 0.6 * usual else least_ri + mandrel


def chain(formation: Formation, beds: Beds, properties: int, fields: Sequence[str]) -> "csr_array":
    """Turns derivatives by the core's columns into derivatives by the formation's `fields`.

    They differ where `core_beds` has made one value stand in for another.
    """
    from scipy.sparse import csr_array, hstack

    count = beds.rt.size
    zoned = beds.ri == formation.ri if beds.ri.size else np.zeros(count, dtype=bool)
    # Per field, the beds in which it sets each of the core's properties.
    sets: dict[str, dict[str, Any]] = {
        "rt": {"rt": True, "rxo": ~zoned},
        "rxo": {"rxo": zoned},
        "ri": {"ri": zoned},
        "rm": {"rm": True},
        "diameter": {"diameter": True, "ri": 2.0 * ~zoned},
        "boundaries": {"base": True},
    }
    if formation.borehole is None:
        sets["rt"]["rm"], sets["rxo"]["rm"] = ~zoned, zoned
    names = [*PROPERTIES[:properties], "base"]
    blocks = []
    for field in fields:
        bed = np.arange(count - (field == "boundaries"))
        used = [name for name in sets[field] if name in names]
        values = np.concatenate([np.broadcast_to(sets[field][name], bed.shape) for name in used])
        rows = np.concatenate([bed * len(names) + names.index(name) for name in used])
        shape = count * len(names) - 1, bed.size
        blocks.append(csr_array((1.0 * values, (rows, np.tile(bed, len(used)))), shape=shape))
    return csr_array(hstack(blocks))
