"""A symmetric matrix that is banded but for its last few rows and columns.

This is the normal matrix of a long problem: most parameters touch only their neighbours, and a few
touch everything. Every operation costs time and memory in proportion to the length. The interface
is that of `DenseMatrix`, for a batch of one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view
from scipy import linalg, sparse

from ohmstrata._arrays import Floats, Indices
from ohmstrata.inverse._dense import RESOLUTION_FLOOR, DenseMatrix

_ROWS_PER_BLOCK = 192
_ENTRIES_WORTH_BLOCKS = 12  # per row; below this a sparse product is the faster
_SMALLEST_BLOCK = 24


class Bordered(NamedTuple):
    """A Jacobian: sparse columns for the local parameters, then full ones for the shared."""

    local: sparse.csr_array
    shared: Floats

    def transposed_times(self, vector: Floats) -> Floats:
        return np.concatenate([self.local.T @ vector, vector @ self.shared])


@dataclass(frozen=True)
class BandedMatrix:
    band: Floats  # band[i, d] is entry (i, i + d)
    border: Floats  # local by shared
    corner: Floats  # shared by shared

    @classmethod
    def gram(cls, jacobian: Bordered, weight: Floats) -> "BandedMatrix":
        weighted = jacobian.shared * weight[0, :, None]
        band = _gram_band(jacobian.local, weight[0])
        return cls(band, jacobian.local.T @ weighted, jacobian.shared.T @ weighted)

    def take(self, rows: Indices) -> "BandedMatrix":
        return self

    def put(self, rows: Indices, other: "BandedMatrix") -> None:
        raise AssertionError("a batch of one is never updated in part")

    def diagonal(self) -> Floats:
        return np.asarray(np.r_[self.band[:, 0], self.corner.diagonal()][None])

    def scaled(self, factor: Floats) -> "BandedMatrix":
        local, shared = self._split(factor)
        band = self.band * local[:, None] * self._ahead(local)
        return BandedMatrix(
            band, self.border * np.outer(local, shared), self.corner * np.outer(shared, shared)
        )

    def plus_diagonal(self, diagonal: Floats) -> "BandedMatrix":
        local, shared = self._split(diagonal)
        band = self.band.copy()
        band[:, 0] += local
        return BandedMatrix(band, self.border, self.corner + np.diag(shared))

    def plus_gram(self, operator: Floats | sparse.csr_array, weight: Floats) -> "BandedMatrix":
        rows, size = sparse.csr_array(operator), len(self.band)
        local = rows[:, :size] if self.corner.size else rows
        other = self.gram(Bordered(local, rows[:, size:].toarray()), weight)
        narrow, wide = sorted((self.band, other.band), key=lambda band: band.shape[1])
        band = wide.copy()
        band[:, : narrow.shape[1]] += narrow
        return BandedMatrix(band, self.border + other.border, self.corner + other.corner)

    def times(self, vector: Floats) -> Floats:
        local, shared = self._split(vector)
        banded = linalg.blas.dsbmv(self.band.shape[1] - 1, 1.0, self.band.T, local, lower=1)
        parts = banded + self.border @ shared, local @ self.border + self.corner @ shared
        return np.concatenate(parts)[None]

    def solve(self, right: Floats) -> Floats:
        """NaN if the matrix is not positive definite."""
        local, shared = self._split(right)
        try:
            solved = linalg.solveh_banded(
                self.band.T, np.c_[local, self.border], lower=True, check_finite=False
            )
            alone, coupled = solved[:, 0], solved[:, 1:]
            schur = self.corner - self.border.T @ coupled
            last = np.linalg.solve(schur, shared - alone @ self.border)
        except np.linalg.LinAlgError:
            return np.full_like(right, np.nan)
        return np.asarray(np.r_[alone - coupled @ last, last][None])

    def dense(self) -> Floats:
        return np.asarray(self.to_sparse().toarray()[None])

    def inverse(self) -> "BandedMatrix":
        """The exact entries of the inverse that lie within the band and border.

        For a positive semi-definite matrix with unit diagonal.
        """
        band = self.band.copy()
        band[:, 0] += RESOLUTION_FLOOR * band.shape[1]
        try:
            factor = linalg.cholesky_banded(band.T, lower=True)
        except (np.linalg.LinAlgError, ValueError):
            return self.scaled(np.full_like(self.diagonal(), np.nan))
        coupled = linalg.cho_solve_banded((factor, True), self.border)
        corner = DenseMatrix((self.corner - self.border.T @ coupled)[None]).inverse().values[0]
        border = -coupled @ corner
        band = _inverse_band(factor.T)
        for left, right in zip(border.T, coupled.T, strict=True):
            band -= left[:, None] * self._ahead(right)
        return BandedMatrix(band, border, corner)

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

    def _ahead(self, local: Floats) -> Floats:
        """local[i + d], in the shape of the band."""
        width = self.band.shape[1]
        return sliding_window_view(np.r_[local, np.zeros(width - 1)], width)


def _as_square(band: Floats) -> Floats:
    """Views band[i, j - i] as [i, j]. What lies left of the diagonal wraps to the row before."""
    size, width = band.shape
    return as_strided(band, (size, size), ((width - 1) * band.itemsize, band.itemsize))


def _gram_band(rows: sparse.csr_array, weight: Floats) -> Floats:
    """The band of J' W J."""
    size, counts = rows.shape[1], np.diff(rows.indptr)
    if rows.nnz <= _ENTRIES_WORTH_BLOCKS * len(counts) or not counts.all():
        product = sparse.triu(rows.T @ (rows * weight[:, None]).tocsr(), format="coo")
        band = np.zeros((size, np.max(product.col - product.row, initial=0) + 1))
        band[product.row, product.col - product.row] = product.data
        return band

    # Rows that begin near each other make a nearly full block, which BLAS multiplies far faster.
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
        return _gram_band(rows, weight)
    first, last = rows.indices[rows.indptr[:-1]], rows.indices[rows.indptr[1:] - 1]
    order = np.argsort(first, kind="stable")
    rows, root = rows[order], np.sqrt(weight[order])[:, None]
    starts = np.arange(0, len(order), _ROWS_PER_BLOCK)
    lefts = first[order[starts]]
    widths = np.maximum.reduceat(last[order], starts) + 1 - lefts
    band = np.zeros((size, 2 * widths.max()))
    square = _as_square(band)
    for start, left, width in zip(starts.tolist(), lefts.tolist(), widths.tolist(), strict=True):
        ends = rows.indptr[start : start + _ROWS_PER_BLOCK + 1]
        entries = slice(ends[0], ends[-1])
        block = np.zeros((len(ends) - 1, width))
        origins = np.arange(-left, block.size - left, width)
        block.ravel()[origins.repeat(ends[1:] - ends[:-1]) + rows.indices[entries]] = rows.data[
            entries
        ]
        block *= root[start : start + _ROWS_PER_BLOCK]
        square[left : left + width, left : left + width] += block.T @ block
    return np.ascontiguousarray(band[:, : np.max(last - first) + 1])


def _inverse_band(factor: Floats) -> Floats:
    """The band of (U'U)^-1 from the band of U, by Takahashi's recursion on blocks."""
    size, width = factor.shape
    step = max(width, _SMALLEST_BLOCK)
    inverse = np.zeros((size, width))
    below = np.zeros((0, 0))
    strip = np.zeros((step + 1, 3 * step))
    square = as_strided(strip, (step, 2 * step), ((3 * step - 1) * strip.itemsize, strip.itemsize))
    for start in reversed(range(0, size, step)):
        count = min(step, size - start)
        strip[:] = 0
        strip[:count, :width] = factor[start : start + count]
        solved = linalg.lapack.dtrtri(square[:count, :count])[0]
        ahead = solved @ square[:count, count : count + len(below)]
        across = -ahead @ below
        square[:count, count : count + len(below)] = across
        below = solved @ solved.T - across @ ahead.T
        square[:count, :count] = below
        inverse[start : start + count] = strip[:count, :width]
    # Past the last column the band holds nothing.
    tail = inverse[-width:]
    tail[np.add.outer(np.arange(len(tail)), np.arange(width)) >= len(tail)] = 0
    return inverse
