"""A symmetric matrix that is banded but for its last few rows and columns.

This is the normal matrix of a long problem: most parameters touch only their neighbours, and a few
touch everything. Every operation costs time and memory in proportion to the length. The interface
is that of `DenseMatrix`, for a batch of one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, sparse

from ohmstrata._arrays import Floats, Indices
from ohmstrata.forward import _matrices
from ohmstrata.inverse._dense import RESOLUTION_FLOOR, DenseMatrix
from ohmstrata.inverse._rows import Bordered, Rows

_NARROW = 24  # beyond this width vector kernels are the faster


@dataclass(frozen=True)
class BandedMatrix:
    band: Floats  # band[i, d] is entry (i, i + d)
    border: Floats  # local by shared
    corner: Floats  # shared by shared

    @classmethod
    def gram(cls, jacobian: Bordered, weight: Floats) -> "BandedMatrix":
        local, shared = jacobian.local.shape[1], jacobian.shared.shape[1]
        zero = cls(np.zeros((local, 0)), np.zeros((local, shared)), np.zeros((shared, shared)))
        return zero._plus(jacobian, weight[0])

    def take(self, rows: Indices) -> "BandedMatrix":
        return self

    def put(self, rows: Indices, other: "BandedMatrix") -> None:
        raise AssertionError("a batch of one is never updated in part")

    def diagonal(self) -> Floats:
        return np.asarray(np.concatenate([self.band[:, 0], self.corner.diagonal()])[None])

    def scaled(self, factor: Floats) -> "BandedMatrix":
        local, shared = self._split(factor)
        band = self.band * local[:, None] * _ahead(local, self.band.shape[1])
        return BandedMatrix(
            band, self.border * np.outer(local, shared), self.corner * np.outer(shared, shared)
        )

    def plus_diagonal(self, diagonal: Floats) -> "BandedMatrix":
        local, shared = self._split(diagonal)
        band = self.band.copy()
        band[:, 0] += local
        return BandedMatrix(band, self.border, self.corner + np.diag(shared))

    def plus_gram(self, operator: Rows, weight: Floats) -> "BandedMatrix":
        return self._plus(operator.bordered(len(self.band)), weight[0])

    def times(self, vector: Floats) -> Floats:
        local, shared = self._split(vector)
        if (width := self.band.shape[1]) > _NARROW:
            banded = linalg.blas.dsbmv(width - 1, 1.0, self.band.T, local, lower=1)
        else:
            banded = _matrices.band_times(self.band, local)
        if not shared.size:
            return np.asarray(banded[None])
        parts = banded + self.border @ shared, local @ self.border + self.corner @ shared
        return np.concatenate(parts)[None]

    def solve(self, right: Floats) -> Floats:
        """NaN if the matrix is not positive definite."""
        local, shared = self._split(right)
        try:
            solved = _solve_band(self.band, np.vstack([local, self.border.T]))
            if not shared.size:
                return solved
            alone, coupled = solved[0], solved[1:]
            schur = self.corner - coupled @ self.border
            last = np.linalg.solve(schur, shared - alone @ self.border)
        except np.linalg.LinAlgError:
            return np.full_like(right, np.nan)
        return np.concatenate([alone - last @ coupled, last])[None]

    def dense(self) -> Floats:
        return np.asarray(self.to_sparse().toarray()[None])

    def inverse(self) -> "BandedMatrix":
        """The exact entries of the inverse that lie within the band and border.

        For a positive semi-definite matrix with unit diagonal.
        """
        band = self.band.copy()
        band[:, 0] += RESOLUTION_FLOOR * band.shape[1]
        wide = band.shape[1] > _NARROW
        factor = _matrices.BandFactor(band) if wide else _NarrowFactor(band)
        if not factor.is_definite:
            return self.scaled(np.full_like(self.diagonal(), np.nan))
        coupled = factor.solve(self.border)
        corner = DenseMatrix((self.corner - self.border.T @ coupled)[None]).inverse().values[0]
        border = -coupled @ corner
        return BandedMatrix(factor.inverse_less(border, coupled), border, corner)

    def trace_of_product(self, other: "BandedMatrix") -> Floats:
        width = min(self.band.shape[1], other.band.shape[1])
        products = self.band[:, :width] * other.band[:, :width]
        off_diagonal = products[:, 1:].sum() + np.vdot(self.border, other.border)
        return np.array(
            [products[:, 0].sum() + 2 * off_diagonal + np.vdot(self.corner, other.corner)]
        )

    def to_sparse(self) -> sparse.csr_array:
        size, width = self.band.shape
        lower = sparse.dia_array((self.band.T, -np.arange(width)), shape=(size, size)).tocsr()
        local = lower + sparse.tril(lower, -1).T
        if not self.corner.size:
            return sparse.csr_array(local)
        border, corner = sparse.csr_array(self.border), sparse.csr_array(self.corner)
        return sparse.csr_array(sparse.bmat([[local, border], [border.T, corner]]))

    def _plus(self, rows: Bordered, weight: Floats) -> "BandedMatrix":
        if (width := self.band.shape[1]) >= rows.gram_width:
            band = self.band.copy()
        else:
            band = np.zeros((len(self.band), rows.gram_width))
            band[:, :width] = self.band
        if not rows.shared.size:
            nothing = np.zeros((len(band), 0)), rows.local, np.zeros((weight.size, 0))
            _matrices.add_gram(band, *nothing, weight)
            return BandedMatrix(band, self.border, self.corner)
        border = self.border.copy()
        _matrices.add_gram(band, border, rows.local, rows.shared, weight)
        return BandedMatrix(band, border, self.corner + (rows.shared.T * weight) @ rows.shared)

    def _split(self, vector: Floats) -> tuple[Floats, Floats]:
        return vector[0, : len(self.band)], vector[0, len(self.band) :]


class _NarrowFactor:
    """As the core's `BandFactor`, which would pad a narrow band with many zeros."""

    def __init__(self, band: Floats) -> None:
        try:
            self._factor = linalg.cholesky_banded(band.T, overwrite_ab=True, lower=True)
            self.is_definite = True
        except (np.linalg.LinAlgError, ValueError):
            self.is_definite = False

    def solve(self, sides: Floats) -> Floats:
        return np.asarray(linalg.cho_solve_banded((self._factor, True), sides))

    def inverse_less(self, left: Floats, right: Floats) -> Floats:
        """The band of the inverse less `left @ right.T`. This uses the factor up."""
        band = np.ascontiguousarray(self._factor.T)
        _matrices.invert_band(band)
        for first, second in zip(left.T, right.T, strict=True):
            band -= first[:, None] * _ahead(second, band.shape[1])
        return band


def _ahead(local: Floats, width: int) -> Floats:
    """local[i + d], in the shape of a band."""
    return sliding_window_view(np.concatenate([local, np.zeros(width - 1)]), width)


def _solve_band(band: Floats, sides: Floats) -> Floats:
    """A solution for each row of `sides`, which may be overwritten."""
    if band.shape[1] > _NARROW:
        if not (factor := _matrices.BandFactor(band)).is_definite:
            raise np.linalg.LinAlgError
        return factor.solve(sides.T).T
    sides = np.ascontiguousarray(sides)
    if not _matrices.solve_band(band.copy(), sides):
        raise np.linalg.LinAlgError
    return sides
