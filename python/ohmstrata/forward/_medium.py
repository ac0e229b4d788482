"""What every medium offers, and the choice among them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._bed_table import BASE
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._beds import BedsMedium
from ohmstrata.forward._thick_bed import RingsMedium
from ohmstrata.forward._well import WellMedium
from ohmstrata.instruments._tool import Tool, is_unfocused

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


class Simulator:
    """A medium that hands each formation to the cheapest one that holds it."""

    def __init__(
        self, tools: Sequence[Tool], accuracy: str | float = "standard", quadrature: str = "tuned"
    ) -> None:
        self._general: Medium = WellMedium(tools, accuracy)
        self.beds = (
            BedsMedium(tools, accuracy, quadrature) if all(map(is_unfocused, tools)) else None
        )
        if self.beds is None and quadrature != "tuned":
            raise InputError(
                f"quadrature is {quadrature!r}; only normals and laterals have a choice"
            )
        cheapest_first: list[SpecialMedium | None] = [self.beds, RingsMedium(tools, accuracy)]
        self._special = [each for each in cheapest_first if each is not None]

    def medium(self, formation: Formation, wrt: Sequence[str] = ()) -> Medium:
        return next((each for each in self._special if each.holds(formation, wrt)), self._general)

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        return self.medium(formation).simulate(formation, depths)

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        for name in wrt or [""]:
            require_choice("an entry of wrt", name, (*PROPERTIES, BASE))
        if len(set(wrt)) < len(wrt):
            raise InputError(f"wrt is {list(wrt)}; it must name each property once")
        return self.medium(formation, wrt).linearize(formation, depths, wrt=wrt, reach=reach)
