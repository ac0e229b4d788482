"""A tolerance, met by refining the radial mesh and the bands until the readings settle."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._accuracy import FINENESS
from ohmstrata.forward._protocol import Medium
from ohmstrata.instruments._tool import Tool, is_array_induction, mandrel_radius

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DRAFT_ERROR = 0.02
_GREATEST_GAIN = 10  # that a level is trusted to make; two levels can agree by chance
_LEAST_ERROR = 1e-8  # the rings medium's filters, and rounding in the modes
_LEAST_CONDUCTIVITY = 1e-3  # S/m. A coil's signal can pass through zero.


class RefiningMedium:
    """See `Medium`. Each level at least halves the error, so its change bounds what is left."""

    def __init__(
        self, tools: Sequence[Tool], tolerance: float, at_level: Callable[[int], Medium]
    ) -> None:
        self._tools, self._tolerance, self._at_level = tools, tolerance, cache(at_level)
        # Bands are cut, and an array's response is tabulated, more finely at each level.
        self._bands = any(mandrel_radius(each) or is_array_induction(each) for each in tools)
        self._levels = FINENESS.index(FINENESS[-1]) + 1 if self._bands else len(FINENESS)

    def holds(self, formation: Formation, wrt: Sequence[str]) -> bool:
        """Points and coils in beds alone have no mesh, and meet the tolerance by quadrature."""
        return self._bands or formation.borehole is not None or formation.ri is not None

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        return self._settle(formation, depths)[1]

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        medium = self._settle(formation, depths)[0]
        return medium.linearize(formation, depths, wrt=wrt, reach=reach)

    def _settle(self, formation: Formation, depths: Sequence[Floats]) -> tuple[Medium, Floats]:
        tool = np.repeat(np.arange(len(depths)), [each.size for each in depths])
        coils = np.array([each.kind == "induction" for each in self._tools])[tool]
        before, change = self._at_level(0).simulate(formation, depths), _DRAFT_ERROR
        misses = []
        for medium in map(self._at_level, range(1, self._levels)):
            readings = medium.simulate(formation, depths)
            changes = np.abs(readings / before - 1)
            changes[coils] /= np.maximum(np.abs(readings[coils]) * _LEAST_CONDUCTIVITY, 1)
            error = max(changes.max(initial=_LEAST_ERROR), change / _GREATEST_GAIN)
            if error <= self._tolerance:
                return medium, readings
            misses.append((error, self._tools[tool[changes.argmax()]].name if tool.size else ""))
            before, change = readings, changes.max(initial=0)
        best, name = min(misses)
        raise InputError(
            f"accuracy is {self._tolerance:g}; the best that can be had for {name} in this "
            f"formation is {_rounded_up(best):.0e}"
        )


def _rounded_up(value: float) -> float:
    unit = 10.0 ** np.floor(np.log10(value))
    return float(unit * np.ceil(value / unit))
