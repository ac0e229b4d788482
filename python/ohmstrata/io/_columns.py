"""A column of results, ready for any format."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._properties import PROPERTIES, Property

_WIDEST = np.log(1e6)


class Column(NamedTuple):
    name: str
    values: NDArray[Any]
    unit: str = ""
    description: str = ""


def interval(values: Floats, log_std: Floats) -> tuple[Floats, Floats]:
    """One standard deviation either way, stopping at a factor of a million."""
    factor = np.exp(np.minimum(log_std, _WIDEST))
    return values / factor, values * factor


def interval_columns(
    name: str, values: Floats, log_std: Floats, unit: str, description: str
) -> list[Column]:
    return _with_ends(Column(name, values, unit, description), *interval(values, log_std))


def property_columns(
    formation: Formation, std: Mapping[str, Floats] | None = None, *, deviations: bool = False
) -> list[Column]:
    """A row per bed of each property that the formation has, as `read_bed_table` reads them back.

    One that is in `std` is followed by its `_low` and `_high`; with `deviations`, the `_std`
    columns come at the end. The second ring's are `rxo2` and `ri2`, and so on. The shape of an
    invasion that is not there is left blank.
    """
    columns: list[Column] = []
    spreads: list[Column] = []
    for name, held in properties(formation).items():
        kind, by_ring = PROPERTIES[name], held.reshape(len(held), -1).T
        if name in ("ri", "ramp"):
            by_ring = np.where(formation.invaded, by_ring, np.nan)
        for ring, values in enumerate(by_ring):
            about = kind.description + f", ring {ring + 1}" * (len(by_ring) > 1)
            column = Column(f"{name}{ring + 1 if ring else ''}", values, kind.unit, about)
            if std is None or name not in std:
                columns.append(column)
                continue
            spread = np.broadcast_to(std[name], held.shape).reshape(len(held), -1)[:, ring]
            columns += _with_ends(column, *_ends(kind, values, spread))
            unit = "ln" if kind.transform == "log" else kind.unit
            spreads.append(Column(f"{column.name}_std", spread, unit))
    return columns + spreads * deviations


def _ends(kind: Property, values: Floats, std: Floats) -> tuple[Floats, Floats]:
    if kind.transform == "log":
        return interval(values, std)
    limits = kind.valid or (0, np.inf)
    return np.clip(values - std, *limits), np.clip(values + std, *limits)


def _with_ends(column: Column, low: Floats, high: Floats) -> list[Column]:
    name, _, unit, description = column
    return [
        column,
        Column(f"{name}_low", low, unit, f"{description}, less one standard deviation"),
        Column(f"{name}_high", high, unit, f"{description}, plus one standard deviation"),
    ]
