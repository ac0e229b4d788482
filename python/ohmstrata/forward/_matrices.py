"""The core's linear algebra, for the inversion: only this package imports the compiled module."""

from typing import TYPE_CHECKING

from ohmstrata._core import (
    BandFactor,
    add_gram,
    band_times,
    gram_width,
    invert_band,
    mix_rows,
    solve_band,
    solve_each,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array

__all__ = [
    "BandFactor",
    "add_gram",
    "band_times",
    "gram_width",
    "invert_band",
    "narrow_times",
    "solve_band",
    "solve_each",
]


def narrow_times(narrow: "csr_array", jacobian: "csr_array") -> "csr_array":
    """`narrow @ jacobian`, where each row of `narrow` mixes a few rows with nearby columns.

    A row of the product holds every column from its first to its last, in order.
    """
    from scipy.sparse import csr_array

    return csr_array(mix_rows(narrow, jacobian), shape=(narrow.shape[0], jacobian.shape[1]))
