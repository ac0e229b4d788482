"""What is being estimated, and its place in the vector of parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._formation import Formation


@dataclass(frozen=True)
class Estimate:
    formation: Formation  # without its borehole; `ri` is zero in a bed that has no invaded zone
    shifts: Floats  # per curve: the depth at which it was measured less that on the log
    gains: Floats | float = 1.0  # per curve: what it reads over what it should
    rm: float = 1.0  # the mud and the hole's size, as factors on what was given
    diameter: float = 1.0


@dataclass(frozen=True)
class Belief:
    """The user's start model with standard deviations by field. Zero holds a value fixed."""

    formation: Formation
    std: dict[str, Floats]


def zoned(formation: Formation) -> Bools:
    """The beds that have parameters for invasion."""
    return np.zeros(formation.rt.size, bool) if formation.ri is None else formation.ri > 0


def bed_table(formation: Formation) -> Floats:
    """A row per bed: rt, and rxo and ri if the formation has them."""
    if formation.rxo is None or formation.ri is None:
        return formation.rt[:, None].copy()
    return np.column_stack([formation.rt, formation.rxo, formation.ri])


def from_table(boundaries: Floats, table: Floats) -> Formation:
    return Formation(boundaries, **dict(zip(("rt", "rxo", "ri"), table.T, strict=False)))


def rebedded(formation: Formation, boundaries: Floats, beds: Indices | slice) -> Formation:
    """New boundaries, between copies of some of the beds."""
    return from_table(boundaries, bed_table(formation)[beds])


def split_at(formation: Formation, depths: Floats) -> Formation:
    """With more boundaries, each between two copies of the bed that it cuts."""
    bed = formation.bed_at(depths)
    copied = np.insert(np.arange(formation.rt.size), bed, bed)
    return rebedded(formation, np.insert(formation.boundaries, bed, depths), copied)


class Layout:
    """For each bed rt, then rxo and ri if it is invaded, then its base; last, what all share."""

    def __init__(self, estimate: Estimate, *, gains: bool, hole: bool) -> None:
        self.invaded, self._radial = zoned(estimate.formation), estimate.formation.ri is not None
        widths = 2 + 2 * self.invaded
        self.rt: Indices = np.cumsum(widths) - widths
        self.rxo, self.ri = self.rt[self.invaded] + 1, self.rt[self.invaded] + 2
        self.boundaries: Indices = self.rt[1:] - 1
        self.local = int(widths.sum()) - 1
        curves = estimate.shifts.size
        ends = self.local + np.cumsum([0, curves, gains * curves, hole, hole])
        self.shifts, self.gains, self.rm, self.diameter = map(np.arange, ends[:-1], ends[1:])
        self.size = int(ends[-1])

    @property
    def by_bed(self) -> Indices:
        """The parameters in which two beds may differ. Either all beds are invaded, or none."""
        return np.column_stack([self.rt, self.rxo, self.ri]) if self.ri.size else self.rt

    def vector(self, others: Any = 0.0, **fields: Any) -> Floats:
        """Each field is one number, or has a value per bed, boundary or curve."""
        values = np.full(self.size, others, dtype=float)
        for name, given in fields.items():
            if (columns := getattr(self, name)).size:
                per_bed = name in ("rxo", "ri") and np.ndim(given)
                values[columns] = given[self.invaded] if per_bed else given
        return values

    def pack(self, estimate: Estimate) -> Floats:
        beds = {
            name: getattr(estimate.formation, name) for name in ("rt", "boundaries", "rxo", "ri")
        }
        shared = {name: getattr(estimate, name) for name in ("shifts", "gains", "rm", "diameter")}
        return self.vector(**beds, **shared)

    def unpack(self, values: Floats) -> Estimate:
        table = values[self.rt, None]
        if self._radial:
            table = np.c_[table, self.per_bed(values, "rxo", np.nan), self.per_bed(values, "ri", 0)]
        return Estimate(
            from_table(values[self.boundaries], table),
            values[self.shifts],
            values[self.gains] if self.gains.size else 1.0,
            *values[np.r_[self.rm, self.diameter]].tolist(),
        )

    def per_bed(self, values: Floats, name: str, missing: Any) -> Floats:
        """The entries for rxo or ri, with `missing` in the beds that are not invaded."""
        spread = np.full(self.rt.size, missing, dtype=float)
        spread[self.invaded] = values[getattr(self, name)]
        return spread

    def names(self, curves: tuple[str, ...]) -> tuple[str, ...]:
        names = np.empty(self.size, dtype=object)
        beds, invaded = range(self.rt.size), np.flatnonzero(self.invaded)
        labels = {"rt": beds, "boundaries": beds, "rxo": invaded, "ri": invaded}
        for name, each in (labels | {"shifts": curves, "gains": curves}).items():
            columns = getattr(self, name)
            names[columns] = [f"{name}[{label}]" for label in each][: columns.size]
        names[self.rm], names[self.diameter] = "rm", "diameter"
        return tuple(names)
