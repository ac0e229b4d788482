"""The core's linear algebra, for the inversion: only this package imports the compiled module."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ohmstrata._arrays import Floats, Indices
from ohmstrata._core import (
    BandFactor,
    add_gram,
    band_times,
    fold_columns,
    gram_width,
    invert_band,
    invert_blocks,
    mix_rows,
    solve_band,
    solve_each,
    weigh_terms,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array

__all__ = [
    "BandFactor",
    "add_gram",
    "band_times",
    "folded",
    "gram_width",
    "invert_band",
    "invert_blocks",
    "narrow_times",
    "solve_band",
    "solve_each",
    "weigh_terms",
]


def narrow_times(narrow: "csr_array", blocks: Sequence["csr_array"]) -> "csr_array":
    """`narrow @ vstack(blocks)`, where each row of `narrow` mixes a few rows with nearby columns.

    A row of the product holds every column from its first to its last, in order.
    """
    from scipy.sparse import csr_array

    return csr_array(mix_rows(narrow, blocks), shape=(narrow.shape[0], blocks[0].shape[1]))


def folded(matrix: "csr_array", target: Indices, factor: Floats, columns: int) -> "csr_array":
    """Adds `factor` times each column into its `target`, or drops it if that is negative."""
    from scipy.sparse import csr_array

    return csr_array(fold_columns(matrix, target, factor), shape=(matrix.shape[0], columns))
