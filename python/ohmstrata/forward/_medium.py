"""The choice among the media."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._bed_table import BASE
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._accuracy import LEVELS
from ohmstrata.forward._beds import BedsMedium
from ohmstrata.forward._dipping_arrays import DippingArraysMedium
from ohmstrata.forward._protocol import Medium, SpecialMedium
from ohmstrata.forward._refinement import RefiningMedium
from ohmstrata.forward._thick_bed import RingsMedium
from ohmstrata.forward._well import WellMedium
from ohmstrata.instruments._tool import Tool, is_array_induction, is_unfocused

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Simulator:
    """A medium that hands each formation to the cheapest one that holds it."""

    def __init__(
        self,
        tools: Sequence[Tool],
        accuracy: str | float = "standard",
        quadrature: str = "tuned",
        level: int | None = None,
        dip: float = 0.0,
    ) -> None:
        general = DippingArraysMedium if dip and any(map(is_array_induction, tools)) else WellMedium
        self._general: Medium = general(tools, accuracy, level, dip)
        self.beds = (
            BedsMedium(tools, accuracy, quadrature) if all(map(is_unfocused, tools)) else None
        )
        if self.beds is None and quadrature != "tuned":
            raise InputError(
                f"quadrature is {quadrature!r}; only normals and laterals have a choice"
            )
        cheapest_first: list[SpecialMedium | None] = [self.beds]
        if level is None and not isinstance(accuracy, str):
            at_level = partial(Simulator, tools, accuracy, quadrature)
            cheapest_first.append(RefiningMedium(tools, float(accuracy), at_level))
        else:
            cheapest_first.append(
                RingsMedium(tools, LEVELS[str(accuracy)] if level is None else level)
            )
        self._special = [each for each in cheapest_first if each is not None and not dip]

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
