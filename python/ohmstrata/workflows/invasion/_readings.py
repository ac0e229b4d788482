"""The curves as a table: one row per depth or bed, and one column per curve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError
from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._conditioning import condition
from ohmstrata.workflows._recognition import resistivity_curve


@dataclass(frozen=True)
class Readings:
    tools: tuple[Tool, ...]
    corrected: Bools  # per curve: whether the hole's effect has already been taken out
    values: Floats  # NaN is missing; a clipped reading holds its limit
    censored: Floats
    wall: Floats  # the hole's radius, per row
    rm: Floats

    @property
    def micro(self) -> Bools:
        return np.array([each.kind == "micro" for each in self.tools])

    @property
    def counts(self) -> Floats:
        """How many readings of each row are neither missing nor clipped."""
        return np.asarray((~np.isnan(self.values) & (self.censored == 0)).sum(1), float)

    def take(self, rows: Any) -> "Readings":
        per_row = ("values", "censored", "wall", "rm")
        return replace(self, **{name: getattr(self, name)[rows] for name in per_row})


def usable_curves(
    log: WellLog,
    tools: Mapping[str, Tool],
    limits: Mapping[str, tuple[float | None, float | None]],
    notes: list[Note],
) -> dict[str, tuple[Floats, Floats]]:
    """Each curve's values, and the side on which they are clipped."""
    curves = {}
    for name in tools:
        readings = condition(log, name, resistivity_curve(log, name, notes), limits[name], notes)
        if np.isnan(readings.values).all():
            notes.append(Note(name, "it has no readings in this interval", "left out"))
        else:
            curves[name] = readings.values, readings.censored
    if all(tools[name].kind == "micro" for name in curves):
        raise InputError(f"none of {', '.join(tools)} reads beyond the wall from {log.extent}")
    return curves


def bed_medians(depth: Floats, edges: Floats, values: Floats) -> Floats:
    """Over the middle half of each bed, where the shoulders matter least."""
    centre, quarter = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 4
    inner = np.searchsorted(depth, [centre - quarter, centre + quarter + 1e-9]).T
    whole = np.searchsorted(depth, [edges[:-1], edges[1:] + 1e-9]).T
    medians = np.full((centre.size, *values.shape[1:]), np.nan)
    for bed, (first, last) in enumerate(np.where(np.diff(inner) > 0, inner, whole)):
        if last > first:
            ordered = np.sort(values[first:last], axis=0)
            count = (~np.isnan(ordered)).sum(0, keepdims=True)
            middle = np.take_along_axis(ordered, np.r_[(count - 1) // 2, count // 2], 0)
            medians[bed] = middle.mean(0)
    return medians
