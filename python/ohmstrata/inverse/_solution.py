"""What `solve` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata import _outlets
from ohmstrata._arrays import Floats, frozen, positive_number, whole_number
from ohmstrata._errors import InputError
from ohmstrata._frozen import Frozen, freeze_fields
from ohmstrata._plain import plain
from ohmstrata.inverse._appraisal import Appraisal
from ohmstrata.inverse._history import Iteration
from ohmstrata.inverse._problem import Problem
from ohmstrata.inverse._samples import Samples
from ohmstrata.inverse._sampling import Effort, draw
from ohmstrata.inverse._tradeoff import TradeOff

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Appraised(Frozen):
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
        """The posterior correlation; see `Appraisal`."""
        return self.appraisal.correlation

    @property
    def resolution(self) -> Floats:
        """The model resolution; see `Appraisal`."""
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
    _problem: Problem | None = field(repr=False)

    def __post_init__(self) -> None:
        freeze_fields(self)

    def __getstate__(self) -> dict[str, Any]:
        """The forward model stays behind, since many cannot be pickled."""
        return vars(self) | {"_problem": None}

    @cached_property
    def _unscaled(self) -> Appraisal:
        return self._matrices()

    @cached_property
    def reduced_chi2(self) -> Any:
        """Squared residuals per degree of freedom, outliers down-weighted; NaN with none left."""
        freedom = self._count - self._unscaled.effective_parameters
        squares = (np.minimum(self.weights, 1) * self.residual**2).sum(-1)
        return frozen(np.asarray(squares / np.where(freedom > 1e-6, freedom, np.nan)))[()]

    @property
    def data_error(self) -> Any:
        """The data's standard deviation as the residuals show it; relative under 'log'."""
        return np.sqrt(self.reduced_chi2) * self._stated_error

    @cached_property
    def appraisal(self) -> Appraisal:
        """From the stated data errors or, if none were stated, from `data_error`."""
        if self._errors_known:
            return self._unscaled
        return self._unscaled._widened(np.asarray(self.reduced_chi2)[..., None])

    @property
    def std(self) -> Floats:
        """Standard deviations of the parameters, or of their logarithms under 'log'."""
        return self.appraisal.std

    def sample(
        self,
        draws: int = 4000,
        *,
        problem: int = 0,
        vectorized: bool = False,
        variance_factor: float | None = None,
        walkers: int | None = None,
        max_steps: int = 20_000,
        seed: int = 0,
    ) -> Samples:
        """Draws from exp(-objective / 2) with emcee, under the name "model".

        Where no prior speaks, the transformed parameters are uniform within their bounds.

        Args:
            draws: At least this many are kept, and 20 from each walker.
            problem: Which one of a batch.
            vectorized: Whether the forward model of a single problem takes rows of models.
            variance_factor: Multiplies the data's variances. By default 1 if errors were stated,
                and else `reduced_chi2`.
            walkers: By default 12 for each free parameter, and at least 32.
            max_steps: The run doubles until it has converged, or is this long.
            seed: The same one gives the same draws.
        """
        if self._problem is None:
            raise InputError("a solution that has been pickled has no forward model to sample")
        models, forward = np.atleast_2d(self.model), self._problem.forward
        if whole_number("problem", problem, 0) >= len(models):
            raise InputError(f"problem is {problem}; there are {len(models)}")
        usual = 1.0 if self._errors_known else np.ravel(self.reduced_chi2)[problem]
        noise = positive_number(
            "variance_factor", usual if variance_factor is None else variance_factor
        )
        covariance = self._unscaled.covariance.reshape(*models.shape, -1)[problem] * noise
        target = replace(self._problem, forward=forward.for_rows(vectorized))
        effort = Effort(draws, walkers, max_steps, seed)
        return Samples({"model": draw(target, problem, models[problem], covariance, noise, effort)})

    def to_dict(self) -> dict[str, Any]:
        """The main figures as plain values that JSON can hold."""
        names = "method model std predicted objective chi2 data_error converged reason iterations"
        summary = {name: getattr(self, name) for name in names.split()}
        summary["tradeoff"] = self.tradeoff and self.tradeoff.to_dict()
        return plain(summary | {"history": [step.to_dict() for step in self.history]})

    def plot(self) -> "Figure":
        """The convergence and the residuals."""
        return _outlets.plot_convergence([step.objective for step in self.history], self.residual)
