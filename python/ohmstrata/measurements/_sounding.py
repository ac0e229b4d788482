"""Apparent resistivities measured from the surface."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, Indices, broadcast, number, positive, require, vector
from ohmstrata._errors import InputError
from ohmstrata._frozen import Frozen, assign
from ohmstrata.instruments._surface import Array, require_array
from ohmstrata.measurements._note import Note


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Sounding(Frozen):
    """One station's readings.

    Args:
        array: From `ohmstrata.arrays`.
        rhoa: The apparent resistivity of each reading, in ohm-m. NaN is missing.
        error: Their relative standard deviations, if known.
        name: The station's name.
        position: Its distance along a profile, in metres.
        rows: How to number the readings in messages; by default from 1.
        notes: What the reader guessed or repaired.
    """

    array: Array
    rhoa: Floats
    error: Floats | None
    name: str
    position: float | None
    rows: Indices
    notes: tuple[Note, ...]

    def __init__(
        self,
        array: Array,
        rhoa: ArrayLike,
        *,
        error: ArrayLike | None = None,
        name: str = "",
        position: float | None = None,
        rows: ArrayLike | None = None,
        notes: Iterable[Note] = (),
    ) -> None:
        values, size = vector("rhoa", rhoa), len(require_array(array))
        if values.size != size:
            raise InputError(f"rhoa has {values.size} values; the array has {size} readings")
        missing = np.isnan(values)
        positive("rhoa", np.where(missing, 1, values))
        if missing.all():
            raise InputError("rhoa is all NaN; at least one reading must be present")
        numbers = np.arange(1, size + 1) if rows is None else broadcast("rows", rows, (size,))
        assign(
            self,
            array=array,
            rhoa=values,
            error=None if error is None else reading_errors(error, values),
            name=str(name),
            position=None if position is None else number("position", position),
            rows=numbers.astype(np.intp),
            notes=tuple(notes),
        )

    def __repr__(self) -> str:
        return f"Sounding({self.name!r}, {self.array!r})"


def reading_errors(error: ArrayLike, rhoa: Floats) -> Floats:
    errors = broadcast("error", error, rhoa.shape)
    fits = (errors > 0) & (errors < 1) | np.isnan(rhoa)
    return require("error", errors, fits, "a positive fraction, such as 0.03 for 3 %")
