"""The angle at which a well crosses its beds, and its true vertical depth."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, floats
from ohmstrata._errors import InputError
from ohmstrata._units import length_size
from ohmstrata.instruments._mnemonics import name_key
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog

DipChoice: TypeAlias = ArrayLike | str | WellLog | None

_RELATIVE = "RDIP", "RELDIP", "RELATIVEDIP"
_INCLINATIONS = ("INCL", "INC", "INCLINATION", "INNM", "DEVI", "DEV", "SDEV", "HDEV", "DEVIATION")
_VERTICAL_DEPTHS = "TVD", "TVDRKB", "TVDKB", "TVDRT"
_DEGREES = {"": 1.0, "DEG": 1.0, "DEGA": 1.0, "DEGS": 1.0, "DEGREE": 1.0, "DEGREES": 1.0}
_DEGREES |= {"D": 1.0, "DG": 1.0, "RAD": 180 / np.pi}
_SLOPE_SPAN = 10.0  # metres, over which the slope of a rounded vertical depth is read


class Deviation(NamedTuple):
    """At each depth of the log: the relative dip in degrees, and the vertical depth in metres."""

    depth: Floats
    dip: Floats
    tvd: Floats

    def at(self, depth: Floats) -> Floats:
        return np.asarray(np.interp(depth, self.depth, self.dip))


def find_deviation(log: WellLog, given: DipChoice, notes: list[Note]) -> Deviation | None:
    """None for a vertical well. An inclination serves as the dip, as if the beds were flat."""
    recorded = _vertical_depth(log)
    if given is None:
        found = _from_curves(log, recorded, notes)
    elif isinstance(given, WellLog):
        found = _from_curves(given, _vertical_depth(given), notes, strict=True)
        if found is None:
            raise InputError(
                f"the survey has no inclination; it needs a column headed {_INCLINATIONS[0]} or TVD"
            )
    elif isinstance(given, str):
        name = log.curve_name(given)
        found = log.depth, _degrees(log, name)
    else:
        found = _from_numbers(log, floats("dip", given))
    if found is None:
        return None
    depth, angle = _checked(log, *found, notes)
    along = np.interp(log.depth, depth, angle)
    if not along.any():
        return None
    if recorded is None:
        places = np.union1d(depth, log.depth)
        cosine = np.cos(np.radians(np.interp(places, depth, angle)))
        drop = np.r_[0, np.cumsum(np.diff(places) * (cosine[1:] + cosine[:-1]) / 2)]
        recorded = places[0] + np.interp(log.depth, places, drop)
        action = f"reckoned for flat beds, and a well that is vertical above {log.label(places[0])}"
        notes.append(Note("true vertical depth", "the log has none", action))
    return Deviation(log.depth, np.minimum(along, 180 - along), recorded)


def _named(log: WellLog, names: tuple[str, ...]) -> list[str]:
    filled = [name for name, values in log.curves.items() if np.isfinite(values).sum() > 1]
    return [name for usual in names for name in filled if name_key(name) == usual]


def _degrees(log: WellLog, name: str) -> Floats:
    unit = log.units.get(name, "")
    if (size := _DEGREES.get(name_key(unit))) is None:
        raise InputError(f"the dip curve {name} is in {unit}; it must be in degrees")
    return log.curves[name] * size


def _vertical_depth(log: WellLog) -> Floats | None:
    for name in _named(log, _VERTICAL_DEPTHS):
        unit, known = log.units.get(name, ""), np.isfinite(log.curves[name])
        if size := length_size(unit) if unit else log.depth_scale:
            depth, tvd = log.depth[known], size * log.curves[name][known]
            # Beyond its ends it goes on as it does there.
            ends = np.interp([depth[0] + _SLOPE_SPAN, depth[-1] - _SLOPE_SPAN], depth, tvd)
            slopes = (tvd[[0, -1]] - ends) * [-1, 1] / min(_SLOPE_SPAN, np.ptp(depth))
            beyond = log.depth - log.depth.clip(depth[0], depth[-1])
            return np.asarray(np.interp(log.depth, depth, tvd) + beyond * slopes[1 * (beyond > 0)])
    return None


def _from_curves(
    log: WellLog, tvd: Floats | None, notes: list[Note], *, strict: bool = False
) -> tuple[Floats, Floats] | None:
    for name in _named(log, _RELATIVE + _INCLINATIONS):
        try:
            angle = _degrees(log, name)
            _require_angles(angle)
        except InputError as error:
            if strict:
                raise
            notes.append(Note(name, str(error), "not taken as the dip; --dip gives it"))
            continue
        if name_key(name) in _RELATIVE:
            notes.append(Note(name, "it is the relative dip", "used; --dip overrides it"))
        elif np.nanmax(angle) > 0:
            action = "taken as the relative dip, as if the beds were flat; --dip overrides it"
            notes.append(Note(name, "it is the well's inclination", action))
        return log.depth, angle if strict else _steadied(log.depth, angle)
    if tvd is None or log.depth.size < 2:
        return None
    ends = np.add.outer([-_SLOPE_SPAN / 2, _SLOPE_SPAN / 2], log.depth).clip(*log.depth[[0, -1]])
    slope = np.diff(np.interp(ends, log.depth, tvd), axis=0)[0] / (ends[1] - ends[0])
    if np.abs(slope).max() > 1.05 or slope.min() > 0.999:
        return None
    action = "its slope is taken as the relative dip, as if the beds were flat; --dip overrides it"
    notes.append(Note("true vertical depth", "it shows a deviated well", action))
    return log.depth, np.degrees(np.arccos(slope.clip(-1, 1)))


def _steadied(depth: Floats, angle: Floats) -> Floats:
    """A well bends slowly, so a running median takes out the noise of a reading near the bit."""
    from scipy.ndimage import median_filter

    known, steady = np.isfinite(angle), angle.copy()
    half = int(_SLOPE_SPAN / 2 / np.median(np.diff(depth[known])))
    steady[known] = median_filter(angle[known], 2 * half + 1, mode="nearest")
    return steady


def _from_numbers(log: WellLog, given: Floats) -> tuple[Floats, Floats]:
    if given.ndim == 2 and given.shape[1] == 2:
        if not (np.diff(given[:, 0]) > 0).all() or not np.isfinite(given[:, 0]).all():
            raise InputError("the depths of the survey in dip must increase")
        return given[:, 0], given[:, 1]
    if given.shape not in ((), log.depth.shape):
        raise InputError(
            f"dip has shape {given.shape}; it must be one angle, one for each of {log.depth.size} "
            "depths, a curve's name, or a survey of (depth, inclination) rows"
        )
    if given.ndim == 0 and given > 90:
        raise InputError(f"dip is {given:g}; it must be from 0 to 90 degrees")
    return log.depth, given + 0 * log.depth


def _require_angles(angle: Floats) -> None:
    known = angle[~np.isnan(angle)]
    if not known.size:
        raise InputError("dip has no values")
    if (wrong := known[(known < 0) | (known > 180)]).size:
        raise InputError(f"dip reaches {wrong[0]:g}; it must be in degrees, from 0 to 180")


def _checked(
    log: WellLog, depth: Floats, angle: Floats, notes: list[Note]
) -> tuple[Floats, Floats]:
    _require_angles(angle)
    depth, angle = depth[~np.isnan(angle)], angle[~np.isnan(angle)]
    known = f"it is known from {log.label(depth[0])} to {log.label(depth[-1])}"
    if depth.size > 1 and (depth[0] > log.depth[-1] or depth[-1] < log.depth[0]):
        raise InputError(f"dip misses the log, which runs from {log.extent}: {known}")
    if max(depth[0] - log.depth[0], log.depth[-1] - depth[-1]) > 3 * _SLOPE_SPAN:
        notes.append(Note("dip", known, "held level beyond"))
    return depth, angle
