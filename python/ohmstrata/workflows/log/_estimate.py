"""What is being estimated, and what is known while estimating it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Bools, Floats
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.inverse import Norm
from ohmstrata.workflows._deviation import Deviation
from ohmstrata.workflows.log._constants import SEARCH
from ohmstrata.workflows.log._curves import Curve, sondes, to_resistivity
from ohmstrata.workflows.log._noise import Noise, whitening

# The columns of a table of beds that are not numbers to fit.
ROCK = "rock"  # an index into the kinds of rock
LINK = "link"  # how the bed follows from the one above: CONTACT, GRADATION or SAME
CONTACT, GRADATION, SAME = LINKS = range(3)


@dataclass(frozen=True)
class Estimate:
    beds: BedTable
    shared: Mapping[str, float]  # what belongs to the whole run, by the keys of `Well.priors`
    unusual: frozenset[str] = frozenset()  # those of them that are in their less usual case


@dataclass(frozen=True)
class SharedPrior:
    """For one number of the whole run. A deviation of zero holds it at its mean."""

    std: float
    mean: float = 0.0
    unusual: tuple[float, float, float] | None = None  # another mean and deviation, and its chance
    bounds: tuple[float, float] = (-5.0, 5.0)
    step: float = 0.5  # the most that it may move at once


@dataclass(frozen=True)
class Belief:
    """The user's beds, with standard deviations by field. Zero holds a value fixed."""

    beds: BedTable
    std: Mapping[str, Floats]


@dataclass(frozen=True)
class WellHole:
    """The hole as it was given, at each depth of the log."""

    depth: Floats
    diameter: Floats
    rm: Floats
    changes: tuple[float, ...] = ()  # where one run ends and the next has another mud or bit
    shown: bool = True  # False if every curve is declared corrected, so that it is only a mesh

    def between(self, top: float, base: float) -> "WellHole":
        first, last = np.searchsorted(self.depth, [top, base])
        kept = slice(max(min(first, self.depth.size - 1) - 1, 0), max(last + 1, 2))
        return replace(self, depth=self.depth[kept], diameter=self.diameter[kept], rm=self.rm[kept])

    def by_bed(self, boundaries: Floats) -> tuple[Floats, Floats]:
        """The diameter and mud of each bed, as means over its middle, where no neighbour shows."""
        edges = np.r_[self.depth[0], boundaries, self.depth[-1]].clip(*self.depth[[0, -1]])
        margin = np.minimum(np.diff(edges) / 3, 0.4)
        top, base = edges[:-1] + margin - 1e-3, edges[1:] - margin + 1e-3

        def mean(values: Floats) -> Floats:
            areas = np.diff(self.depth) * ((values[1:] + values[:-1]) / 2 - values[0])
            ends = np.interp([top, base], self.depth, np.r_[0, np.cumsum(areas)])
            inside = np.diff(np.clip([top, base], *self.depth[[0, -1]]), axis=0)[0]
            return np.asarray(values[0] + (ends[1] - ends[0]) / inside)

        return mean(self.diameter), mean(self.rm)


@dataclass(frozen=True)
class Scatter:
    """The usual level of each kind of rock along the well, and the deviation about it."""

    depth: Floats
    mean: Floats  # kinds by (Rxo, Rt over Rxo) by depths
    std: Floats


@dataclass(frozen=True, kw_only=True)
class Well:
    """The curves of a well or a window of it, and all that is taken as known in one fit."""

    curves: tuple[Curve, ...]
    noise: Mapping[str, Noise]
    hole: WellHole | None
    columns: tuple[str, ...]  # what is fitted in each bed, besides its base
    kinds: tuple[int, ...]  # the rocks that a bed may be
    priors: Mapping[str, SharedPrior]
    loss: Norm
    min_thickness: float
    deviation: Deviation | None = None  # where the dip is modelled, and then there is no hole
    scatter: Scatter | None = None
    belief: Belief | None = None
    method: str = "map"
    accuracy: str = "draft"
    reach: float = SEARCH.reach
    # In a window: the depths between which beds may change. What the run shares then stays.
    window: tuple[float, float] | None = None
    hidden_invasion: bool = False  # there may be some, but these curves cannot show it
    stated: Mapping[str, float | None] = field(default_factory=dict)  # the user's errors

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.columns, BASE)

    @property
    def fitted(self) -> Mapping[str, SharedPrior]:
        """The numbers of the whole run that are among the parameters."""
        return {} if self.window else self.priors

    @property
    def kinked(self) -> bool:
        """Whether a boundary may meet an electrode, so that the Jacobian cannot place it."""
        return self.hole is None and not all(each.is_coil for each in sondes(self.curves))

    @cached_property
    def whitening(self) -> sparse.csr_array:
        return whitening(self.curves, self.noise)

    @cached_property
    def censored(self) -> Floats:
        return np.concatenate([each.censored for each in self.curves])

    @cached_property
    def values(self) -> Floats:
        return np.concatenate([each.values for each in self.curves])

    @cached_property
    def readings(self) -> tuple[Floats, Floats]:
        """Those of all the sondes, in order of depth: the depths, and the resistivities."""
        read = sondes(self.curves)
        depth = np.concatenate([each.depth for each in read])
        values = np.concatenate([to_resistivity(each.tool, each.values) for each in read])
        order = np.argsort(depth, kind="stable")
        return depth[order], values[order]

    @property
    def worth_sliding(self) -> bool:
        """Where the model explains the curves poorly, its errors dwarf what lies between kinks."""
        least = min(self.noise[each.name].smooth for each in self.curves if each.tool)
        return self.kinked and (self.belief is not None or least < SEARCH.kinks)

    def untouched(self, estimate: Estimate) -> set[str]:
        """The numbers for a correction or a filter that a curve is not found to have had."""
        processing = {name for name in self.priors if name.startswith(("filtered", "corrected"))}
        return processing - estimate.unusual

    def thinned(self) -> "Well":
        """Without spikes and, where simulating is dear, with fewer readings."""
        curves = [each.keeping(~each.spike) for each in self.curves]
        return replace(
            self,
            curves=tuple(
                each.thinned() if self.hole or self.deviation else each for each in curves
            ),
        )

    def with_noise(self, noise: Mapping[str, Noise]) -> "Well":
        """Under least squares all the resistivity curves get the largest."""
        read = [each.name for each in self.curves if each.tool and self.method == "least_squares"]
        return replace(self, noise={**noise, **{n: max(noise[k] for k in read) for n in read}})

    def by_curve(self, values: Floats) -> list[Floats]:
        ends = accumulate((each.depth.size for each in self.curves), initial=0)
        return [values[start:stop] for start, stop in pairwise(ends)]

    def pack(self, estimate: Estimate) -> Floats:
        """Bed after bed, and then what they share, all on the scales of the fit."""
        shared = [estimate.shared[key] for key in self.fitted]
        return np.concatenate([estimate.beds.pack(self.fields, transformed=True), shared])

    def unpack(self, like: Estimate, vector: Floats) -> Estimate:
        local = len(like.beds) * len(self.fields)
        return replace(
            like,
            beds=like.beds.unpack(self.fields, vector[:local], transformed=True),
            shared={**like.shared, **dict(zip(self.fitted, vector[local:].tolist(), strict=True))},
        )

    def frozen(self, beds: BedTable) -> Bools:
        """The beds that only stand beside a window."""
        top, base = self.window or (-np.inf, np.inf)
        return np.asarray((beds.edges[1:] < top) | (beds.edges[:-1] > base))


def key(kind: str, curve: Curve) -> str:
    """The name of a number that one curve has for the whole run."""
    return f"{kind}[{curve.name}]"


def middles(beds: BedTable, top: float, base: float) -> Floats:
    """The end beds count as far as the log goes."""
    edges = np.concatenate([[top], beds.boundaries, [base]])
    edges[0], edges[-1] = min(edges[:2]), max(edges[-2:])
    return np.asarray((edges[1:] + edges[:-1]) / 2)
