"""Sparse Jacobians and operators, and the bands of their normal matrices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import sparse

from ohmstrata._arrays import Floats

_ROWS_PER_BLOCK = 192
_ENTRIES_WORTH_PAIRS = 4  # per row
_ENTRIES_WORTH_BLOCKS = 12  # per row; below this a sparse product is the faster


@dataclass(frozen=True)
class Bordered:
    """A Jacobian: sparse columns for the local parameters, then full ones for the shared.

    One that is used again and again, as in a linear problem, prepares its products once.
    """

    local: sparse.csr_array
    shared: Floats

    def transposed_times(self, vector: Floats) -> Floats:
        return np.concatenate([self._transposed @ vector, vector @ self.shared])

    def gram_band(self, weight: Floats) -> Floats:
        """The band of J' W J for the local columns."""
        if self._most_in_a_row <= _ENTRIES_WORTH_PAIRS:
            return np.asarray(self._pairs @ weight).reshape(self.local.shape[1], -1)
        return _gram_band(self.local, weight)

    @cached_property
    def _most_in_a_row(self) -> int:
        return int(np.diff(self.local.indptr).max(initial=1))

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.local.T

    @cached_property
    def _pairs(self) -> sparse.csc_array:
        """Maps the weights to the flattened band: one entry for each pair of entries in a row."""
        rows = self.local.copy()
        rows.sum_duplicates()
        counts = np.diff(rows.indptr)
        most = self._most_in_a_row
        present = np.arange(most) < counts[:, None]
        values, columns = np.zeros(present.shape), np.zeros(present.shape, dtype=np.intp)
        values[present], columns[present] = rows.data, rows.indices
        left, right = np.triu_indices(most)
        kept = present[:, right]
        first, offset = columns[:, left][kept], (columns[:, right] - columns[:, left])[kept]
        width = int(offset.max(initial=0)) + 1
        entries = (
            (values[:, left] * values[:, right])[kept],
            first * width + offset,
            np.r_[0, kept.sum(1).cumsum()],
        )
        return sparse.csc_array(entries, shape=(rows.shape[1] * width, rows.shape[0]))


class Rows:
    """A penalty's sparse operator, with what repeated products can share."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.transposed = matrix.T
        self._split: dict[int, Bordered] = {}

    @cached_property
    def dense(self) -> Floats:
        return self.matrix.toarray()

    def bordered(self, local: int) -> Bordered:
        if local not in self._split:
            rows = self.matrix if local == self.matrix.shape[1] else self.matrix[:, :local]
            self._split[local] = Bordered(rows, self.matrix[:, local:].toarray())
        return self._split[local]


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
