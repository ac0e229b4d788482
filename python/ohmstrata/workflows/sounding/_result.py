"""What `invert_sounding` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata import _outlets
from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError, require_type_or_none
from ohmstrata.earth._layers import Layers
from ohmstrata.inverse import Samples, Solution, TradeOff
from ohmstrata.io._columns import Column
from ohmstrata.measurements._note import counted
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.workflows._result import Result, model_fields
from ohmstrata.workflows.sounding._equivalence import Equivalence, find_equivalence
from ohmstrata.workflows.sounding._layering import Layering
from ohmstrata.workflows.sounding._posterior import sample_layers
from ohmstrata.workflows.sounding._search import Candidate, Tried
from ohmstrata.workflows.sounding._thin_layers import depth_of_investigation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNITS = {
    "resistivity": "ohm.m",
    "thickness": "m",
    "depth": "m",
    "conductance": "S",
    "resistance": "ohm.m2",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SoundingResult(Result):
    """The layers below a sounding. `std` has "resistivity", "thickness" and "depth".

    Attributes:
        sounding: The input.
        predicted: The simulated readings, gains included.
        gains: The factor by which each reading's segment reads high.
        error: The relative error of each reading: as stated, or as estimated.
        outliers: The readings that were down-weighted.
        reduced_chi2: Kim's equation 20, in standard deviations.
        tradeoff: How the weight of a `constraint` was chosen.
    """

    kind = "sounding"
    model: Layers
    sounding: Sounding
    predicted: Floats
    gains: Floats
    error: Floats
    outliers: Bools
    reduced_chi2: float
    tradeoff: TradeOff | None
    _layering: Layering = field()
    _solution: Solution = field()
    _tried: tuple[Tried, ...] = field()

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """The best fit for each number of layers that was tried, the winner first."""
        return tuple(each.candidate for each in self._tried)

    @property
    def shifts(self) -> Floats:
        """Another name for `gains`."""
        return self.gains

    @property
    def percent_deviation(self) -> Mapping[str, Floats]:
        """Kim's percentage standard deviations."""
        return {name: 100 * self.std[name] for name in ("resistivity", "thickness")}

    @property
    def misfit(self) -> float:
        """The root mean square of ln(measured / predicted), without the outliers."""
        return self._layering.data.misfit(self.predicted)

    @property
    def median_misfit(self) -> Mapping[str, float]:
        """Under "rhoa", the median of |ln(measured / predicted)|, as a log's is by curve."""
        return {"rhoa": self._layering.data.median_misfit(self.predicted)}

    @cached_property
    def depth_of_investigation(self) -> float:
        """In metres: below it all the ground could differ by a factor of e, unnoticed."""
        return depth_of_investigation(self._layering.data, self.model)

    @cached_property
    def equivalence(self) -> Equivalence | None:
        """The range of models that fit; None under a `constraint`, where no layer stands alone."""
        if self.settings["constraint"]:
            return None
        return find_equivalence(self._layering, self._solution, self._tried)

    def sample(
        self,
        draws: int = 4000,
        *,
        walkers: int | None = None,
        max_steps: int = 20_000,
        seed: int = 0,
    ) -> Samples:
        """Draws from the posterior for this number of layers; see `inverse.Solution.sample`.

        The fields are "resistivity", "thickness", "depth", "conductance" and "resistance", and
        "shifts", which holds the segments' gains. Where no bound or prior was given, logarithms
        are uniform over a range set by the readings.
        """
        if self.settings["constraint"]:
            raise InputError("a model under a constraint cannot be sampled; invert for few layers")
        effort = {"walkers": walkers, "max_steps": max_steps, "seed": seed}
        return sample_layers(self._layering, self._solution, draws=draws, **effort)

    def plot(
        self, *, beside: "SoundingResult | None" = None, samples: Samples | None = None
    ) -> "Figure":
        """Data, fit and model. `beside` adds another's model, and `samples` credible bands."""
        require_type_or_none("beside", beside, SoundingResult)
        equivalence = None if samples else self.equivalence
        fit = _outlets.SoundingFit(
            headline=self._headline(),
            converged=self.converged,
            sounding=self.sounding,
            error=self.error,
            predicted=self.predicted,
            gains=self.gains,
            outliers=self.outliers,
            model=self.model,
            depth_of_investigation=self.depth_of_investigation,
            equivalents=equivalence.models if equivalence else (),
        )
        other = None if beside is None else (beside.model, beside.settings["constraint"] or "other")
        return _outlets.plot_sounding(fit, other, samples)

    def _tables(self) -> dict[str, bytes]:
        return {
            ".csv": _outlets.csv_bytes(self._table()),
            "_fit.csv": _outlets.csv_bytes(self._readings()),
        }

    def _table(self) -> list[Column]:
        model, count = self.model, self.model.resistivity.size

        def padded(values: Any, filler: Any = np.nan) -> Any:
            return np.array([*values, filler][:count])

        columns = [
            Column("layer", np.arange(1, count + 1)),
            Column("top", np.r_[0, model.depth], "m"),
        ]
        for name, unit in _UNITS.items():
            columns.append(Column(name, padded(getattr(model, name)), unit))
            if name in self.std:
                columns.append(
                    Column(f"{name}_std", padded(self.std[name]), "m" if name == "depth" else "ln")
                )
            if self.equivalence:
                for end, values in zip(
                    ("min", "max"), self.equivalence.ranges[name].T, strict=True
                ):
                    columns.append(Column(f"{name}_{end}", padded(values), unit))
        if self.equivalence:
            columns.append(Column("resolved", padded(self.equivalence.resolved, "")))
        return columns

    def _readings(self) -> list[Column]:
        array = self.sounding.array
        return [
            Column("row", self.sounding.rows),
            *(Column(name.upper(), getattr(array, name), "m") for name in "abmn"),
            Column("rhoa", self.sounding.rhoa, "ohm.m"),
            Column("predicted", self.predicted, "ohm.m"),
            Column("shift", self.gains),
            Column("outlier", self.outliers.astype(int)),
        ]

    def _headline(self) -> str:
        return f"{counted(self.model.resistivity.size, 'layer')}, misfit {self.misfit:.1%}"

    def _details(self) -> dict[str, Any]:
        return {
            "name": self.sounding.name,
            "layers": self.model.resistivity.size,
            "misfit": self.misfit,
            "median_misfit": self.median_misfit,
            "reduced_chi2": self.reduced_chi2,
            "depth_of_investigation": self.depth_of_investigation,
            "equivalence": self.equivalence and self.equivalence.to_dict(),
            "candidates": [model_fields(each) for each in self.candidates],
            "tradeoff": self.tradeoff and self.tradeoff.to_dict(),
            "outlier_rows": self.sounding.rows[self.outliers],
            "rhoa": self.sounding.rhoa,
            "predicted": self.predicted,
            "gains": self.gains,
            "shifts": self.gains,
            "error": self.error,
            "parameters": self.parameters,
            "correlation": None if self.settings["constraint"] else self.correlation,
        }
