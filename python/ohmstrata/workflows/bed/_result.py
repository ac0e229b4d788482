"""What `invert_bed` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata import _outlets
from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._log import LogOperator
from ohmstrata.inverse import Samples, solve
from ohmstrata.io._columns import Column, interval_columns
from ohmstrata.workflows._result import Result
from ohmstrata.workflows.bed._model import Bed
from ohmstrata.workflows.invasion._space import NAMES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BedResult(Result):
    """One bed between its shoulders. The model has three beds, with the middle one at depth zero.

    `std` is of logarithms in either form. The appraisal is in the form's own parameters, and
    `appraisal.damped(0.01)` gives the damped matrices and condition number.

    Attributes:
        measured: The readings in ohm-m, by the tools' names as they were given.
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

    @property
    def median_misfit(self) -> Mapping[str, float]:
        """By tool, |ln(measured / predicted)| of its one reading."""
        ratios = {name: self.predicted[name] / each for name, each in self.measured.items()}
        return {
            name: float(abs(np.log(each))) if each > 0 else np.inf for name, each in ratios.items()
        }

    def sample(
        self, draws: int = 800, *, walkers: int = 16, max_steps: int = 2400, seed: int = 0
    ) -> Samples:
        """Draws of "rt", "rxo" and "ri"; see `inverse.Solution.sample`. It takes about a minute.

        Logarithms are uniform within the limits of the fit, and within a factor of 30 of the
        readings. The coarse mesh is used, levelled to the usual one at the solution.
        """
        data, best = np.array([*self.measured.values()]), self.values
        coarse = replace(
            self._bed,
            operator=LogOperator(self._bed.operator.tools, 0.0, accuracy="draft")._for_trials(),
        )
        level = np.array([*self.predicted.values()]) / coarse.readings(best)
        low, high = self._bounds.copy()
        low[:2], high[:2] = (
            np.minimum(data.min() / 30, best[:2]),
            np.maximum(30 * data.max(), best[:2]),
        )
        at_best = solve(
            coarse.readings,
            data / level,
            best,
            jacobian=coarse.jacobian,
            error=self.settings["error"],
            transform="log",
            data_transform="log",
            bounds=(low, high),
            max_iterations=0,
        )
        drawn = at_best.sample(draws, walkers=walkers, max_steps=max_steps, seed=seed).draws[
            "model"
        ]
        return Samples({name: drawn[..., [k]] for k, name in enumerate(NAMES)})

    def plot(self, *, samples: Samples | None = None) -> "Figure":
        """The radial profile, and the readings beside their fit. `samples` give credible bands."""
        std = np.array([self.std[name][1] for name in NAMES])
        wall = float(np.max(self._bed.borehole.diameter)) / 2
        return _outlets.plot_bed(
            self._headline(), self.values, std, wall, self.measured, self.predicted, samples
        )

    def _table(self) -> list[Column]:
        return [
            column
            for name, value in zip(NAMES, self.values[:, None], strict=True)
            for column in interval_columns(
                name, value, self.std[name][1:2], PROPERTIES[name].unit, name
            )
        ]

    def _headline(self) -> str:
        return "Rt {:.3g}, Rxo {:.3g} ohm-m, ri {:.3g} m".format(*self.values)

    def _details(self) -> dict[str, Any]:
        return {
            "measured": self.measured,
            "predicted": self.predicted,
            "median_misfit": self.median_misfit,
        }
