"""The curves as a table: one row per depth or bed, and one column per curve."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError
from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._conditioning import condition, stuck_curves
from ohmstrata.workflows._recognition import resistivity_curve


@dataclass(frozen=True)
class Readings:
    tools: tuple[Tool, ...]
    corrected: Bools  # per curve: whether the hole's effect has already been taken out
    values: Floats  # NaN is missing; a clipped reading holds its limit
    censored: Floats
    wall: Floats  # the hole's radius, per row
    rm: Floats
    against: Floats  # per row: the chi-square by which the guide curves speak against invasion
    offsets: Floats  # per curve: an error in conductivity, in S/m

    def errors(self, relative: Floats) -> Floats:
        """Of each reading, as a share of it."""
        return np.asarray(np.hypot(relative, self.offsets * np.nan_to_num(self.values)))

    @property
    def micro(self) -> Bools:
        return np.array([each.kind == "micro" for each in self.tools])

    @property
    def counts(self) -> Floats:
        """How many readings of each row are neither missing nor clipped."""
        return np.asarray((~np.isnan(self.values) & (self.censored == 0)).sum(1), float)

    def take(self, rows: Any) -> "Readings":
        per_row = ("values", "censored", "wall", "rm", "against")
        return replace(self, **{name: getattr(self, name)[rows] for name in per_row})


def usable_curves(
    log: WellLog,
    tools: Mapping[str, Tool],
    limits: Mapping[str, tuple[float | None, float | None]],
    notes: list[Note],
) -> dict[str, tuple[Floats, Floats]]:
    """Each curve's values, and the side on which they are clipped."""
    curves, measured = {}, {name: resistivity_curve(log, name, notes) for name in tools}
    # One Rxo throughout is what a table of synthetic beds may well have.
    stuck = [name for name in stuck_curves(measured) if tools[name].kind != "micro"]
    for name in tools:
        if name in stuck:
            notes.append(Note(name, "it never changes, though the others do", "left out"))
            continue
        readings = condition(log, name, measured[name], limits[name], [])
        # Where all the curves are flat together, the bed is thick; none is clipped.
        floor, ceiling = (
            limit
            or (unreached if _all_flat(measured.values(), readings.censored == side) else None)
            for limit, side, unreached in zip(limits[name], (-1, 1), (1e-30, 1e30), strict=True)
        )
        readings = condition(log, name, measured[name], (floor, ceiling), notes)
        if np.isnan(readings.values).all():
            notes.append(Note(name, "it has no readings in this interval", "left out"))
        else:
            curves[name] = readings.values, readings.censored
    if all(tools[name].kind == "micro" for name in curves):
        lost = [str(each) for each in notes if each.where in tools and each.action == "left out"]
        refusal = f"none of {', '.join(tools)} reads beyond the wall from {log.extent}"
        raise InputError(". ".join([refusal, *lost[:1]]))
    return curves


def _all_flat(curves: Iterable[Floats], where: Bools) -> bool:
    pairs = where[1:] & where[:-1]
    return not any(
        np.mean(np.abs(np.diff(each)[pairs]) > 0) > 0.5 for each in curves if pairs.any()
    )
