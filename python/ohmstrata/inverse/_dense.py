"""Symmetric matrices held in full, one for each problem of a batch."""

from contextlib import suppress

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats, Indices
from ohmstrata.forward import _matrices
from ohmstrata.inverse._rows import Rows

# Added to a unit diagonal before inverting, so that what is unresolved comes out huge, not random.
RESOLUTION_FLOOR = 1e-14
_SMALL = 16  # up to this order, a call to LAPACK costs more than the arithmetic


class DenseMatrix:
    def __init__(self, values: Floats) -> None:
        self.values = values

    @classmethod
    def gram(cls, jacobian: Floats, weight: Floats) -> "DenseMatrix":
        """J' W J for a diagonal W."""
        return cls((jacobian * weight[..., None]).swapaxes(-1, -2) @ jacobian)

    def take(self, rows: Indices) -> "DenseMatrix":
        return DenseMatrix(self.values.take(rows, 0))

    def put(self, rows: Indices, other: "DenseMatrix") -> None:
        self.values[rows] = other.values

    def diagonal(self) -> Floats:
        return self.values.diagonal(0, 1, 2)

    def scaled(self, factor: Floats) -> "DenseMatrix":
        """Rows and columns both multiplied by `factor`."""
        return DenseMatrix(self.values * (factor[:, :, None] * factor[:, None, :]))

    def plus_diagonal(self, diagonal: Floats) -> "DenseMatrix":
        values = self.values.copy()
        values.reshape(len(values), -1)[:, :: values.shape[-1] + 1] += diagonal
        return DenseMatrix(values)

    def plus_gram(self, operator: Rows, weight: Floats) -> "DenseMatrix":
        """Adds L' W L for one operator L and each problem's diagonal W."""
        rows = operator.matrix
        if len(weight) > 1 or rows.shape[1] < 100 or rows.nnz > 10 * rows.shape[0]:
            return DenseMatrix(self.values + self.gram(operator.dense, weight).values)
        return DenseMatrix(self.values + (operator.transposed @ (rows * weight.T)).toarray())

    def times(self, vector: Floats) -> Floats:
        return (self.values @ vector[..., None])[..., 0]

    def solve(self, right: Floats) -> Floats:
        """NaN for a problem whose matrix is singular."""
        if right.shape[1] > _SMALL:
            return self._pivoted_solve(right)
        solved = _matrices.solve_each(self.values, right)
        # Rounding can leave a nearly singular matrix indefinite.
        if (failed := np.flatnonzero(np.isnan(solved[:, :1]))).size:
            solved[failed] = self.take(failed)._pivoted_solve(right[failed])
        return solved

    def _pivoted_solve(self, right: Floats) -> Floats:
        try:
            return np.asarray(np.linalg.solve(self.values, right[..., None])[..., 0])
        except np.linalg.LinAlgError:
            if len(right) == 1:
                return np.full_like(right, np.nan)
            alone = [
                DenseMatrix(a[None])._pivoted_solve(b[None])
                for a, b in zip(self.values, right, strict=True)
            ]
            return np.concatenate(alone)

    def dense(self) -> Floats:
        return self.values

    def inverse(self) -> "DenseMatrix":
        """For a positive semi-definite matrix with unit diagonal."""
        if len(self.values) > 100:  # Elimination is several times faster, where it is safe.
            with suppress(np.linalg.LinAlgError):
                inverse = DenseMatrix(self._eliminated_inverse())
                diagonal = inverse.diagonal()
                doubtful = np.flatnonzero(~((diagonal > 0.5) & (diagonal < 1e9)).all(1))
                inverse.put(doubtful, self.take(doubtful)._floored_inverse())
                return inverse
        return self._floored_inverse()

    def _eliminated_inverse(self) -> Floats:
        if (order := self.values.shape[1]) > _SMALL:
            return np.asarray(np.linalg.inv(self.values), dtype=float)
        return _matrices.solve_each(self.values, np.broadcast_to(np.eye(order), self.values.shape))

    def _floored_inverse(self) -> "DenseMatrix":
        usable = np.isfinite(self.values).all((1, 2), keepdims=True)
        eigenvalues, vectors = np.linalg.eigh(np.where(usable, self.values, 0))
        halves = vectors / np.sqrt(np.maximum(eigenvalues, RESOLUTION_FLOOR))[:, None, :]
        return DenseMatrix(np.where(usable, halves @ halves.swapaxes(1, 2), np.nan))

    def trace_of_product(self, other: "DenseMatrix") -> Floats:
        return np.asarray(np.einsum("bij,bij->b", self.values, other.values))

    def to_sparse(self) -> sparse.csr_array:
        return sparse.csr_array(self.values[0])
