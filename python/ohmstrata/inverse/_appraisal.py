"""How well the data and priors determine a model."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Bools, Floats, frozen, number, require
from ohmstrata._errors import InputError
from ohmstrata.inverse._data_share import DataShare
from ohmstrata.inverse._dense import DenseMatrix
from ohmstrata.inverse._matrix import Matrix


class Appraisal:
    """The posterior, linearised at the solution. Each matrix is computed when first asked for.

    Entries refer to the natural logarithm of a logarithmic parameter. A fixed parameter has zero
    variance. A batch adds a leading axis.
    """

    def __init__(
        self,
        data: DataShare,
        full_matrix: Matrix,
        free: Bools,
        batched: bool,
    ) -> None:
        curvature = full_matrix.diagonal()
        self._unseen = free & (curvature == 0)
        self._used = free & ~self._unseen
        # Working on a unit diagonal makes the inverse independent of the parameters' units.
        self._unit = np.where(self._used, np.where(self._used, curvature, 1) ** -0.5, 0)
        self._data = data.matrix.scaled(self._unit)
        self._full = full_matrix.scaled(self._unit).plus_diagonal(1.0 * ~self._used)
        self._spread = self._unit
        self._batched = batched
        self._sources = data, full_matrix, free

    def __getstate__(self) -> dict[str, Any]:
        """Without the public matrices, which are large and follow from the rest."""
        return {name: value for name, value in vars(self).items() if name.startswith("_")}

    @cached_property
    def std(self) -> Floats:
        """Standard deviations; infinite for a parameter that nothing constrains."""
        deviation = np.sqrt(self._band_inverse.diagonal()) * self._spread
        return self._result(np.where(self._unseen, np.inf, deviation))

    @property
    def _conditional_std(self) -> Floats:
        """What each standard deviation would be if all the other parameters were known."""
        return self._result(np.where(self._unseen, np.inf, self._spread))

    @cached_property
    def covariance(self) -> Floats:
        """The full matrix. For a long sparse problem `covariance_band` is far cheaper."""
        unseen = np.where(self._unseen, np.inf, 0)
        return self._result(self._inverse.scaled(self._spread).plus_diagonal(unseen).values)

    @cached_property
    def covariance_band(self) -> sparse.csr_array:
        """The covariances of the parameters that share data. For a single problem."""
        if self._batched:
            raise InputError("covariance_band is for a single problem; a batch has `covariance`")
        unseen = np.where(self._unseen, np.inf, 0)
        return self._band_inverse.scaled(self._spread).plus_diagonal(unseen).to_sparse()

    @cached_property
    def correlation(self) -> Floats:
        """The covariance, scaled to a diagonal of ones."""
        return self._result(self._inverse.scaled(self._inverse.diagonal() ** -0.5).values)

    @cached_property
    def resolution(self) -> Floats:
        """Row i says how the estimate of parameter i averages the true parameters."""
        per_unit = np.divide(1, self._unit, out=np.zeros_like(self._unit), where=self._used)
        scaled = self._inverse.values @ self._data.dense()
        return self._result(scaled * self._unit[:, :, None] * per_unit[:, None, :])

    @cached_property
    def data_resolution(self) -> Floats:
        """Row i says how prediction i averages the data, all in standard deviations."""
        root = self._sources[0].dense_root() * self._unit[:, None, :]
        return self._result(root @ self._inverse.values @ root.swapaxes(1, 2))

    @property
    def model_spread(self) -> Floats:
        """The sum of the squared differences between `resolution` and the identity."""
        return _spread(self.resolution)

    @property
    def data_spread(self) -> Floats:
        """The same for `data_resolution`."""
        return _spread(self.data_resolution)

    @cached_property
    def condition_number(self) -> Floats:
        """The largest eigenvalue of the normal matrix over its least, priors included."""
        _, matrix, free = self._sources
        # What stands in for a fixed parameter lies between the two, and so changes neither.
        usual = np.where(free, matrix.diagonal(), 0).max(-1, keepdims=True, initial=0)
        kept = matrix.scaled(free.astype(float)).plus_diagonal(~free * usual)
        values = np.linalg.eigvalsh(np.nan_to_num(kept.dense()))
        ratio = np.full(len(values), np.inf)
        return self._result(np.divide(values[:, -1], values[:, 0], ratio, where=values[:, 0] > 0))

    def damped(self, damping: float) -> "Appraisal":
        """The appraisal of a step whose normal matrix has `damping` added to its diagonal.

        Its `condition_number` is Liu and Zhang's, and its resolution shows what damping costs.
        """
        size = np.asarray(number("damping", damping))
        require("damping", size, size >= 0, "zero or more")
        data, matrix, free = self._sources
        other = Appraisal(data, matrix.plus_diagonal(size * free), free, self._batched)
        ratio = np.divide(self._spread, self._unit, np.ones(self._unit.shape), where=self._used)
        return other._widened(ratio**2)

    @cached_property
    def effective_parameters(self) -> Floats:
        """The trace of the resolution matrix: how many parameters the data determine."""
        return self._result(self._band_inverse.trace_of_product(self._data))

    @cached_property
    def _band_inverse(self) -> Matrix:
        return self._full.inverse()

    @cached_property
    def _inverse(self) -> DenseMatrix:
        if isinstance(self._band_inverse, DenseMatrix):
            return self._band_inverse
        return DenseMatrix(self._full.dense()).inverse()

    def _result(self, values: Floats) -> Floats:
        result: Floats = frozen(values)[... if self._batched else 0]
        return result

    def _widened(self, variance_factor: Floats | float) -> "Appraisal":
        """The same with variances multiplied by a factor, and correlations unchanged.

        The factor broadcasts against `std`.
        """
        other = object.__new__(Appraisal)
        vars(other).update(self.__getstate__(), _spread=self._spread * np.sqrt(variance_factor))
        return other

    def _spread_over(self, present: Bools) -> "Appraisal":
        """A batch as part of a larger one, whose other problems have no data."""
        if present.all():
            return self
        data, matrix, free = self._sources

        def padded(values: Any) -> Any:
            table = np.zeros((present.size, *values.shape[1:]), values.dtype)
            table[present] = values
            return table

        share = DataShare(DenseMatrix(padded(data.matrix.dense())), padded(data.root))
        other = Appraisal(share, DenseMatrix(padded(matrix.dense())), ~padded(~free), True)
        other._spread = padded(self._spread)
        return other


def _spread(matrix: Floats) -> Floats:
    return np.asarray(((matrix - np.eye(matrix.shape[-1])) ** 2).sum((-2, -1)))
