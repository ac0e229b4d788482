"""What `solve` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._frozen import freeze_fields
from ohmstrata._plain import plain
from ohmstrata.inverse._appraisal import Appraisal
from ohmstrata.inverse._history import Iteration
from ohmstrata.inverse._tradeoff import TradeOff

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Appraised:
    """Shortcuts to a result's appraisal."""

    if TYPE_CHECKING:

        @property
        def appraisal(self) -> Appraisal: ...

    @property
    def covariance(self) -> Floats:
        """The posterior covariance; see `Appraisal`."""
        return self.appraisal.covariance

    @property
    def correlation(self) -> Floats:
        return self.appraisal.correlation

    @property
    def resolution(self) -> Floats:
        return self.appraisal.resolution


@dataclass(frozen=True, eq=False)
class Solution(Appraised):
    """The end of an iteration. In a batch every attribute but `method` has one entry per problem.

    Attributes:
        model: The parameters, in their own units.
        predicted: The forward model's values there.
        residual: Measured less predicted, in standard deviations; zero for a missing datum.
        weights: What the loss made of each datum: 1 under least squares, less for an outlier.
        objective: The value that was minimised.
        chi2: The mean squared residual.
        converged: Whether the iteration reached a minimum; `reason` says why it stopped.
        iterations: The steps taken.
        history: The start and each step.
        method: The estimator.
        tradeoff: How a penalty's weight was chosen, if a rule was asked to choose it.
    """

    model: Floats
    predicted: Floats = field(repr=False)
    residual: Floats = field(repr=False)
    weights: Floats = field(repr=False)
    objective: Any
    chi2: Any
    converged: Any
    reason: Any
    iterations: Any
    history: tuple[Iteration, ...] = field(repr=False)
    method: str
    tradeoff: TradeOff | None = field(repr=False)
    _matrices: Callable[[], Appraisal] = field(repr=False)
    _count: Any = field(repr=False)
    _stated_error: Any = field(repr=False)
    _errors_known: bool = field(repr=False)

    def __post_init__(self) -> None:
        freeze_fields(self)

    @cached_property
    def _unscaled(self) -> Appraisal:
        return self._matrices()

    @cached_property
    def reduced_chi2(self) -> Any:
        """Squared residuals per degree of freedom, outliers down-weighted; NaN with none left."""
        freedom = self._count - self._unscaled.effective_parameters
        squares = (np.minimum(self.weights, 1) * self.residual**2).sum(-1)
        return squares / np.where(freedom > 1e-6, freedom, np.nan)

    @property
    def data_error(self) -> Any:
        """The data's standard deviation as the residuals show it; relative under 'log'."""
        return np.sqrt(self.reduced_chi2) * self._stated_error

    @cached_property
    def appraisal(self) -> Appraisal:
        """From the stated data errors or, if none were stated, from `data_error`."""
        if self._errors_known:
            return self._unscaled
        return self._unscaled.widened(np.asarray(self.reduced_chi2)[..., None])

    @property
    def std(self) -> Floats:
        """Standard deviations of the parameters, or of their logarithms under 'log'."""
        return self.appraisal.std

    def to_dict(self) -> dict[str, Any]:
        """The main figures as plain values that JSON can hold."""
        names = "method model std predicted objective chi2 data_error converged reason iterations"
        summary = {name: getattr(self, name) for name in names.split()}
        summary["tradeoff"] = self.tradeoff and self.tradeoff.to_dict()
        return plain(summary | {"history": [step.to_dict() for step in self.history]})

    def plot(self) -> "Figure":
        """The convergence and the residuals."""
        from ohmstrata.plot._convergence import plot_convergence

        return plot_convergence([step.objective for step in self.history], self.residual)
