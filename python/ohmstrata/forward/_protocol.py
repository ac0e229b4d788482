"""What every medium offers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Medium(Protocol):
    """Some tools, prepared for many formations. Safe to share between threads.

    `depths` has an array for each tool, and readings come back as one array, tool after tool.
    """

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats: ...

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        """Readings, and their derivatives by the beds within `reach` metres of the sonde.

        Columns are those of `BedTable.places(wrt)`: bed by bed, and within a bed in the order of
        `wrt`, with one for each ring of "rxo" and "ri". "boundaries" is the bed's base, and is
        empty for the last bed. A property that the formation lacks is taken at its default; if it
        has none, its columns are empty.
        """
        ...


class SpecialMedium(Medium, Protocol):
    """One that is quicker or more exact than the axisymmetric medium, for some formations."""

    def holds(self, formation: Formation, wrt: Sequence[str]) -> bool: ...
