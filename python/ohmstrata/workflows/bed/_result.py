"""What `invert_bed` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.io._columns import Column, interval_columns
from ohmstrata.io._writers import csv_bytes
from ohmstrata.workflows._result import Result
from ohmstrata.workflows.bed._model import NAMES, Bed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BedResult(Result):
    """One bed between its shoulders. The model has three beds, with the middle one at depth zero.

    `std` is of logarithms in either form. The appraisal is in the form's own parameters, and
    `appraisal.damped(0.01)` gives the damped matrices and condition number.

    Attributes:
        measured: The readings by tool, in ohm-m.
        predicted: Those of the model.
    """

    kind = "bed"
    model: Formation
    measured: Mapping[str, float]
    predicted: Mapping[str, float]
    _bed: Bed
    _bounds: Floats

    @property
    def values(self) -> Floats:
        """The bed's Rt, Rxo and ri."""
        return np.array([getattr(self.model, name)[1] for name in NAMES])

    def plot(self) -> "Figure":
        """The radial profile, and the readings beside their fit."""
        from ohmstrata.plot._bed import plot_bed

        return plot_bed(self)

    def _tables(self) -> dict[str, bytes]:
        return {".csv": csv_bytes(self._table())}

    def _table(self) -> list[Column]:
        return [
            column
            for name, unit in zip(NAMES, ("ohm.m", "ohm.m", "m"), strict=True)
            for column in interval_columns(
                name, getattr(self.model, name)[1:2], self.std[name][1:2], unit, name
            )
        ]

    def _headline(self) -> str:
        return "Rt {:.3g}, Rxo {:.3g} ohm-m, ri {:.3g} m".format(*self.values)

    def _details(self) -> dict[str, Any]:
        return {"measured": self.measured, "predicted": self.predicted}
