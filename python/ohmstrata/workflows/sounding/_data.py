"""A sounding's readings as the inversion sees them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.instruments._surface import Array
from ohmstrata.measurements._sounding import Sounding

GUESSED_ERROR = 0.03
LEAST_ERROR = 0.001
OUTLIER = 3.5  # standard deviations
# Of ln(shift): a repeated spacing measures a jump, and without one it trades against the layers.
_SHIFT_STD, _UNCHECKED_SHIFT_STD = 1.0, 0.1


@dataclass(frozen=True)
class Data:
    sounding: Sounding
    error: Floats  # relative, of each reading
    stated: bool
    segment: Indices  # of each reading; segment 0 has no shift
    demoted: Floats  # the factor by which each outlier's error is widened

    @property
    def array(self) -> Array:
        return self.sounding.array

    @cached_property
    def present(self) -> Bools:
        return ~np.isnan(self.sounding.rhoa)

    @cached_property
    def count(self) -> int:
        return int(self.present.sum())

    @cached_property
    def shifts(self) -> int:
        return int(self.segment.max())

    @cached_property
    def shift_std(self) -> Floats:
        spacing = np.round(np.log(self.array.spacing), 6)
        repeated = [
            np.isin(
                spacing[self.present & (self.segment == k)],
                spacing[self.present & (self.segment != k)],
            ).any()
            for k in range(1, self.shifts + 1)
        ]
        return np.where(repeated, _SHIFT_STD, _UNCHECKED_SHIFT_STD)

    @cached_property
    def curve(self) -> tuple[Floats, Floats]:
        """ln(median depth), increasing, and ln(apparent resistivity) there."""
        depth = np.log(self.array.median_depth[self.present])
        order = np.argsort(depth)
        return depth[order], np.log(self.sounding.rhoa[self.present][order])

    def residual(self, predicted: Floats) -> Floats:
        """ln(measured / predicted). What follows the readings in `predicted` is ignored."""
        return np.log(self.sounding.rhoa / predicted[: len(self.array)])

    def misfit(self, predicted: Floats) -> float:
        """The root mean square of the residuals, without the outliers."""
        return float(np.sqrt(np.nanmean(self.residual(predicted)[self.demoted == 1] ** 2)))


def find_segments(sounding: Sounding, reference: str) -> Indices:
    """Readings that share their potential electrodes while the current ones move out.

    All zero unless most readings belong to such runs; a Wenner array moves all four each time.
    """
    array = sounding.array
    usable = array._symmetric & (array.m != array.n) & ~np.isnan(sounding.rhoa)
    gap = np.round(np.log(np.abs(array.m[usable] - array.n[usable])), 6)
    _, group, sizes = np.unique(gap, return_inverse=True, return_counts=True)
    segment = np.zeros(len(array), dtype=np.intp)
    if 1 < sizes.size <= usable.sum() / 2.5:
        segment[usable] = group if reference == "first" else sizes.size - 1 - group
    return segment
