"""A sounding's readings as the inversion sees them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.instruments._surface import Array
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.workflows._result import median_size
from ohmstrata.workflows.sounding._gains import relative_std, usual_std

OUTLIER = 3.5  # standard deviations


@dataclass(frozen=True)
class Data:
    sounding: Sounding
    error: Floats  # relative, of each reading
    stated: bool
    segment: Indices  # of each reading; segment 0 has no gain
    demoted: Floats  # the factor by which each outlier's error is widened
    unevenness: float | None = None  # scales the gains' prior; None if a segment is taken as true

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
    def by_spacing(self) -> Indices:
        """The readings that are present, in order."""
        order = np.argsort(self.array.spacing, kind="stable")
        return order[self.present[order]]

    @cached_property
    def gains(self) -> int:
        return int(self.segment.max())

    @property
    def floating(self) -> bool:
        """Whether every segment has a gain, so that the readings leave their common level open."""
        return self.unevenness is not None

    @cached_property
    def half_mn(self) -> Floats:
        """Of each segment with a gain."""
        first = [np.argmax(self.segment == k) for k in range(1, self.gains + 1)]
        return np.asarray(np.abs(self.array.m[first] - self.array.n[first]) / 2)

    @cached_property
    def gain_std(self) -> Floats:
        if self.unevenness is None:
            return relative_std(self.array.spacing, self.segment, self.present)
        return self.unevenness * usual_std(self.half_mn)

    @cached_property
    def held_by_prior(self) -> float:
        """How many of the gains their prior decides, and not the readings."""
        if not self.floating:
            return 0.0
        weight = np.where(self.present, (self.error * self.demoted) ** -2.0, 0)
        held = 1 / (1 + np.bincount(self.segment, weight)[1:] * self.gain_std**2)
        return float(held.mean() * (self.gains - 1))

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

    def median_misfit(self, predicted: Floats) -> float:
        return median_size(self.residual(predicted))
