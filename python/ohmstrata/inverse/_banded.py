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
        band = np.zeros((local, jacobian.gram_width))
        total = cls(band, np.zeros((local, shared)), np.zeros((shared, shared)))
        total.add_gram(jacobian, weight[0])
        return total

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
        total = BandedMatrix(self.band.copy(), self.border, self.corner.copy())
        total.add_diagonal(diagonal[0])
        return total

    def plus_gram(self, operator: Rows, weight: Floats) -> "BandedMatrix":
        rows = operator.bordered(len(self.band))
        total = self.copy(1, rows.gram_width)
        total.add_gram(rows, weight[0])
        return total

    def copy(self, factor: float, width: int) -> "BandedMatrix":
        """Times a factor, and with a band at least this wide."""
        if (own := self.band.shape[1]) >= width:
            band = factor * self.band
        else:
            band = np.zeros((len(self.band), width))
            band[:, :own] = factor * self.band
        return BandedMatrix(band, factor * self.border, factor * self.corner)

    def add_diagonal(self, diagonal: Floats) -> None:
        self.band[:, 0] += diagonal[: len(self.band)]
        self.corner.flat[:: len(self.corner) + 1] += diagonal[len(self.band) :]

    def add_gram(self, rows: Bordered, weight: Floats) -> None:
        """The band must be wide enough."""
        if not rows.shared.size:
            nothing = np.zeros((len(self.band), 0)), rows.local, np.zeros((weight.size, 0))
            _matrices.add_gram(self.band, *nothing, weight)
            return
        _matrices.add_gram(self.band, self.border, rows.local, rows.shared, weight)
        self.corner[...] += (rows.shared.T * weight) @ rows.shared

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

        For a positive semi-definite matrix.
        """
        return Factored(self).inverse()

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

    def _split(self, vector: Floats) -> tuple[Floats, Floats]:
        return vector[0, : len(self.band)], vector[0, len(self.band) :]


class Factored:
    """A positive semi-definite `BandedMatrix`, for solving and inverting. Another gives NaN."""

    def __init__(self, matrix: BandedMatrix, *, overwrite: bool = False) -> None:
        band = matrix.band if overwrite else matrix.band.copy()
        band[:, 0] *= 1 + RESOLUTION_FLOOR * band.shape[1]
        self._shape = band.shape
        self._factor = (_matrices.BandFactor if band.shape[1] > _NARROW else _NarrowFactor)(band)
        self._coupled, self.corner = matrix.border, matrix.corner * np.nan  # of the inverse
        if self._factor.is_definite and matrix.corner.size:
            self._coupled = self._factor.solve(matrix.border)
            unit = matrix.corner.diagonal()[None] ** -0.5
            schur = DenseMatrix((matrix.corner - matrix.border.T @ self._coupled)[None])
            self.corner = schur.scaled(unit).inverse().scaled(unit).values[0]

    def solve(self, right: Floats) -> Floats:
        if not self._factor.is_definite:
            return np.full_like(right, np.nan)
        local, shared = np.split(right, self._shape[:1])
        last = self.corner @ (shared - local @ self._coupled)
        return np.concatenate([self._factor.solve(local) - self._coupled @ last, last])

    def inverse(self) -> BandedMatrix:
        """Its entries within the band and border. Nothing can be solved after this."""
        border = -self._coupled @ self.corner
        if not self._factor.is_definite:
            return BandedMatrix(np.full(self._shape, np.nan), border, self.corner)
        return BandedMatrix(self._factor.inverse_less(border, self._coupled), border, self.corner)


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
