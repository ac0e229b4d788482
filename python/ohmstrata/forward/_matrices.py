"""The core's linear algebra, for the inversion: only this package imports the compiled module."""

from ohmstrata._core import (
    add_gram,
    band_times,
    fold_columns,
    gram_width,
    invert_band,
    solve_band,
    solve_each,
)

__all__ = [
    "add_gram",
    "band_times",
    "fold_columns",
    "gram_width",
    "invert_band",
    "solve_band",
    "solve_each",
]
