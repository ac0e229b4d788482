"""The beds medium, with separate depths for each tool."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ohmstrata import _core
from ohmstrata._arrays import Floats
from ohmstrata._errors import require_choice
from ohmstrata.forward._accuracy import tolerance
from ohmstrata.instruments._electrodes import couplings
from ohmstrata.instruments._tool import Tool

if TYPE_CHECKING:
    from scipy.sparse import csr_array

TOLERANCES = {"draft": 1e-4, "standard": 1e-6, "high": 1e-10}


class BedsMedium:
    """Readings come back as one array, tool after tool. The core checks the values."""

    def __init__(
        self, tools: Sequence[Tool], accuracy: str | float = "standard", quadrature: str = "tuned"
    ) -> None:
        require_choice("quadrature", quadrature, ("tuned", "trapezoid", "simpson"))
        sondes = [couplings(tool) for tool in tools]
        self._sondes = _core.BedsSondes(sondes, quadrature, tolerance(accuracy, TOLERANCES))

    def simulate(self, rt: Floats, boundaries: Floats, depths: Sequence[Floats]) -> Floats:
        readings: Floats = self._sondes.evaluate(rt[None], boundaries[None], depths, False)[0][0]
        return readings

    def evaluate_batch(
        self, rt: Floats, boundaries: Floats, depths: Sequence[Floats], *, derivatives: bool
    ) -> tuple[Floats, Floats]:
        """A row of readings per formation, and their derivatives with columns in depth order."""
        return self._sondes.evaluate(rt, boundaries, depths, derivatives)

    def linearize_sparse(
        self,
        rt: Floats,
        boundaries: Floats,
        depths: Sequence[Floats],
        reach: float,
        *,
        by_boundaries: bool = True,
    ) -> tuple[Floats, "csr_array"]:
        """Readings, and their derivatives by the beds within `reach` of the electrodes.

        Columns run down the well, rt[0], boundaries[0], rt[1], ..., which makes the matrix banded.
        """
        from scipy.sparse import csr_array

        readings, derivatives, indices, starts = self._sondes.linearize_sparse(
            rt, boundaries, depths, reach, by_boundaries
        )
        columns = rt.size + by_boundaries * boundaries.size
        return readings, csr_array((derivatives, indices, starts), shape=(readings.size, columns))
