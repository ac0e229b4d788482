"""Beds as rows, to be cut, joined and packed with all their properties at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._properties import OF_HOLE, OF_ROCK, PROPERTIES

BASE = "boundaries"


@dataclass(frozen=True, eq=False)
class BedTable:
    """The depths between n beds, and named columns with a row for each.

    A column may have more axes, as `rxo` has with several rings. One that is not a registered
    property is carried along. Nothing is checked before `formation()`, and no method changes the
    table.
    """

    boundaries: Floats
    columns: Mapping[str, NDArray[Any]]

    @classmethod
    def of(cls, formation: Formation) -> "BedTable":
        return cls(formation.boundaries, properties(formation))

    def formation(self) -> Formation:
        """Of the registered columns."""
        rock: dict[str, Any] = {name: self[name] for name in OF_ROCK if name in self}
        if any(name in self for name in OF_HOLE):
            rock["borehole"] = Borehole(**{name: self[name] for name in OF_HOLE})
        return Formation(self.boundaries, **rock)

    def __len__(self) -> int:
        return self.boundaries.size + 1

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @cached_property
    def edges(self) -> Floats:
        """The boundaries, between two infinities."""
        return np.concatenate([[-np.inf], self.boundaries, [np.inf]])

    def bed_at(self, depth: ArrayLike) -> Indices:
        """A boundary belongs to the bed below."""
        return np.asarray(np.searchsorted(self.boundaries, np.asarray(depth), side="right"))

    def with_columns(self, **columns: ArrayLike) -> "BedTable":
        """With these added or replaced. One number serves for all beds."""
        given = {
            name: np.asarray(values) if np.ndim(values) else np.full(len(self), values)
            for name, values in columns.items()
        }
        return BedTable(self.boundaries, {**self.columns, **given})

    def take(self, boundaries: Floats, beds: Indices | slice) -> "BedTable":
        """New boundaries, between copies of some of the beds."""
        return BedTable(boundaries, {name: each[beds] for name, each in self.columns.items()})

    def split(self, depths: ArrayLike) -> "BedTable":
        """With more boundaries, each between two copies of the bed that it cuts."""
        boundaries = np.union1d(self.boundaries, np.asarray(depths, dtype=float))
        return self.take(boundaries, self.bed_at(np.r_[-np.inf, boundaries]))

    def merge(self, removed: ArrayLike) -> "BedTable":
        """Without the boundaries of these indices. Beds that join take the thickest one's row."""
        kept = np.ones(self.boundaries.size, dtype=bool)
        kept[np.asarray(removed, dtype=np.intp)] = False
        group = np.r_[0, np.cumsum(kept)]
        thickest_first = np.lexsort((-np.diff(self.edges), group))
        return self.take(self.boundaries[kept], thickest_first[np.r_[True, kept]])

    def between(self, top: float, base: float) -> "BedTable":
        """The beds that reach into these depths. The first and the last become endless."""
        first = int(self.bed_at(top))
        last = max(first, int(np.searchsorted(self.boundaries, base)))
        return self.take(self.boundaries[first:last], slice(first, last + 1))

    def places(self, names: Sequence[str]) -> dict[str, Indices]:
        """Where `pack` puts each value, in the shape of its column.

        Values go bed by bed, and within a bed in the order of `names`, as the columns of a medium's
        Jacobian do. "boundaries" is a bed's base, whose place in the last bed is unused.
        """
        shapes = [self[name].shape[1:] if name in self else () for name in names]
        ends = [0, *accumulate(map(prod, shapes))]
        count = len(self)
        index = np.arange(count * ends[-1]).reshape(count, -1)
        return {
            name: index[: count - (name == BASE), start:stop].reshape(-1, *shape)
            for name, shape, start, stop in zip(names, shapes, ends, ends[1:], strict=False)
        }

    def size(self, names: Sequence[str]) -> int:
        """Of what `pack` gives."""
        return sum(self[name].size if name in self else len(self) for name in names)

    def pack(self, names: Sequence[str], *, transformed: bool = False) -> Floats:
        """One vector. If `transformed`, registered properties are on the scales of a fit."""
        packed = np.zeros(self.size(names))
        for name, places in self.places(names).items():
            values = self.boundaries if name == BASE else self[name]
            known = transformed and name in PROPERTIES
            packed[places] = PROPERTIES[name].inward(values) if known else values
        return packed

    def unpack(
        self, names: Sequence[str], packed: Floats, *, transformed: bool = False
    ) -> "BedTable":
        """The reverse of `pack`. The other columns stay."""
        given = {
            name: PROPERTIES[name].outward(packed[places])
            if transformed and name in PROPERTIES
            else packed[places]
            for name, places in self.places(names).items()
        }
        return BedTable(given.pop(BASE, self.boundaries), {**self.columns, **given})
