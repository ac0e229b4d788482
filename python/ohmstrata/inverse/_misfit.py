"""The data, their errors, and the measure of a prediction's distance from them."""

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Bools, Floats, Indices, broadcast, floats, require
from ohmstrata._errors import InputError
from ohmstrata.inverse._matrix import per_problem
from ohmstrata.inverse._norms import L2, Norm
from ohmstrata.inverse._penalties import whitening
from ohmstrata.inverse._transforms import Transform


class Misfit:
    """Arrays have one row per problem, or one for all."""

    def __init__(
        self,
        data: Floats,
        transform: Transform,
        loss: Norm,
        *,
        error: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        censored: ArrayLike | None = None,
    ) -> None:
        require("data", data, ~np.isinf(data), "finite, or NaN if missing")
        self.data = np.atleast_2d(transform.check("data", data))
        self.transform, self.loss = transform, loss
        self.present = ~np.isnan(self.data)
        self.errors_known = any(given is not None for given in (error, sigma, covariance))
        self._complete = bool(self.present.all())
        self._target = transform.inward(self.data)
        self._side = None if censored is None else np.sign(self._like_data("censored", censored))

        self.all_count = self._complete and censored is None
        deviation = self._deviation(error, sigma)
        self._inverse_deviation = np.where(self.present, 1 / deviation, 0)
        self.whitening = None
        if covariance is not None:
            if error is not None or sigma is not None or censored is not None or not self._complete:
                raise InputError(
                    "data_covariance cannot be combined with error, sigma, censored or missing data"
                )
            self.whitening = whitening("data_covariance", covariance, data.shape[-1])
            deviation = deviation * np.sqrt(floats("data_covariance", covariance).diagonal())
        self.count = self.present.sum(-1).astype(np.float64)
        squares = np.where(self.present, deviation, 0) ** 2
        self.typical_deviation = np.sqrt(squares.sum(-1) / self.count)

    def residual(self, predicted: Floats, rows: Indices) -> Floats:
        """Measured less predicted, in standard deviations. Zero where a datum says nothing."""
        difference = per_problem(self._target, rows) - self.transform.inward(predicted)
        residual = difference * per_problem(self._inverse_deviation, rows)
        if not self._complete:
            residual = np.where(per_problem(self.present, rows), residual, 0)
        if self._side is not None:
            residual = np.where(residual * per_problem(self._side, rows) < 0, 0, residual)
        return np.asarray(residual if self.whitening is None else residual @ self.whitening.T)

    def row_scale(self, predicted: Floats, residual: Floats, rows: Indices) -> Floats:
        """What turns a change of the prediction into standard deviations, before any whitening."""
        scale = per_problem(self._inverse_deviation, rows) / self.transform.slope(predicted)
        if not self._complete:
            scale = np.where(per_problem(self.present, rows), scale, 0)
        if self._side is not None:
            scale = np.where((per_problem(self._side, rows) != 0) & (residual == 0), 0, scale)
        return np.asarray(scale)

    def scatter(self, residual: Floats) -> float:
        """The mean squared residual of one problem. Under a robust loss, outliers do not count."""
        squares = residual[0, self.present[0]] ** 2
        if not isinstance(self.loss, L2):
            # Beyond three deviations lie 2.7 % of a Gaussian's squares.
            return float(squares[squares <= max(9, 20 * np.median(squares))].mean() / 0.973)
        return float(squares.mean())

    def paper_errors(self, predicted: Floats, rows: Indices) -> tuple[Floats, Floats]:
        """The root mean square of y - f, and the mean of |y - f| / |y| in percent."""
        data, present = per_problem(self.data, rows), per_problem(self.present, rows)
        difference = np.where(present, data - predicted, 0)
        relative = np.where(difference == 0, 0, np.abs(difference / data))
        count = per_problem(self.count, rows)
        return np.sqrt((difference**2).sum(-1) / count), 100 * relative.sum(-1) / count

    def _deviation(self, error: ArrayLike | None, sigma: ArrayLike | None) -> Floats:
        """The standard deviation of each transformed datum."""
        if error is None and sigma is None:
            return np.ones_like(self.data)
        variance = np.zeros_like(self.data)
        for name, given, unit in (("error", error, self.data), ("sigma", sigma, 1.0)):
            if given is not None:
                size = self._like_data(name, given)
                self._require(name, size, (size >= 0) & (size < np.inf), "positive and finite")
                variance += (size * unit / self.transform.slope(self.data)) ** 2
        self._require("the standard deviation of data", variance, variance > 0, "positive")
        return np.sqrt(variance)

    def _like_data(self, name: str, value: ArrayLike) -> Floats:
        return broadcast(name, value, self.data.shape)

    def _require(self, name: str, values: Floats, holds: Bools, rule: str) -> None:
        shown = 0 if len(values) == 1 else slice(None)
        require(name, values[shown], (holds | ~self.present)[shown], rule)
