"""What the tools read in the middle of one invaded bed."""

from dataclasses import dataclass

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._log import LogOperator
from ohmstrata.workflows.invasion._space import NAMES


@dataclass(frozen=True)
class Bed:
    """Its parameters are Rt, Rxo and ri. It lies around depth zero."""

    operator: LogOperator
    thickness: float
    shoulders: Floats  # above and below
    borehole: Borehole

    def formation(self, parameters: Floats) -> Formation:
        rt, rxo, ri = parameters
        above, below = self.shoulders
        boundaries = np.array([-0.5, 0.5]) * self.thickness
        zones = {"rxo": [np.nan, rxo, np.nan], "ri": [np.nan, ri, np.nan]}
        return Formation(boundaries, [above, rt, below], **zones, borehole=self.borehole)

    def readings(self, parameters: Floats) -> Floats:
        return self.operator(self.formation(parameters))[:, 0]

    def jacobian(self, parameters: Floats) -> Floats:
        return self.operator.linearize(self.formation(parameters), by=NAMES)[1][:, 0, 1::3]
