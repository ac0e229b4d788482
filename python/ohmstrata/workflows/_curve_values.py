"""A curve's values in ohm-m, checked against its name and against the other curves."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._units import ohm_metres, siemens_per_metre
from ohmstrata.instruments._descriptions import stated_quantity
from ohmstrata.instruments._mnemonics import look_up
from ohmstrata.measurements._note import Note, significant
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._curve_roles import MUD_CURVES, usual_name
from ohmstrata.workflows._identity import identify, unit_quantity

_USUAL_ROCK = 10.0  # ohm-m
_USUAL_RANGE = 0.1, 1000.0  # of a whole curve's median
_FEWEST_SHARED = 12  # readings, for two curves to be compared
_MOST_COMPARED = 2000
# Invasion and the hole part two tools by up to this factor over a whole log.
_SAME_ROCK = 5.0
_FOLLOWS = 0.7  # the correlation of two curves' logarithms
_OVERRULES_UNIT = 0.85  # the same, where the file's own unit is to be set aside


class Scale(NamedTuple):
    """Ohm-m is `factor` times the value, or `factor` over it."""

    factor: float
    reciprocal: bool

    def apply(self, values: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.factor / values if self.reciprocal else self.factor * values


_OHM_M, _MILLISIEMENS, _SIEMENS = Scale(1, False), Scale(1e3, True), Scale(1, True)
_SCALES = {
    _OHM_M: "a resistivity in ohm-m",
    _MILLISIEMENS: "a conductivity in mS/m",
    _SIEMENS: "a conductivity in S/m",
    Scale(1e-3, False): "a resistivity in thousandths of an ohm-m",
    Scale(1e3, False): "a resistivity in thousands of ohm-m",
    Scale(1e6, True): "a conductivity in thousandths of a mS/m",
}


def resistivity_curve(log: WellLog, name: str, notes: list[Note]) -> Floats:
    """A curve in ohm-m."""
    return find_scale(log, name, notes).apply(log.curves[name])


def find_scale(log: WellLog, name: str, notes: list[Note]) -> Scale:
    """What the unit says, or else the name; unless the other curves show that to be wrong."""
    unit, declared = log.units[name], _declared(log, name)
    if correction := _corrected(log, name, declared):
        scale, witness = correction
        label = f"its unit is {unit}" if unit_quantity(unit) else "it has no unit"
        what = f"{label}, but it follows {witness} only as {_SCALES[scale]}"
        notes.append(Note(name, what, "taken as that"))
        return scale
    if declared.reciprocal and unit_quantity(unit):
        notes.append(Note(name, f"it is a conductivity in {unit}", "inverted to ohm-m"))
    elif declared.reciprocal:
        what = f"it has no unit, and reads about {significant(_typical(log.curves[name]))}"
        notes.append(Note(name, what, f"taken as {_SCALES[declared]}, as it is called one"))
    return declared


def _declared(log: WellLog, name: str) -> Scale:
    unit = log.units[name]
    if quantity := unit_quantity(unit):
        if quantity == "conductivity":
            return Scale(1 / (siemens_per_metre(unit) or 1e-3), True)
        return Scale(ohm_metres(unit) or 1, False)
    if not _called_conductivity(log, name):
        return _OHM_M
    typical = _typical(log.curves[name])
    return _SIEMENS if _oddness(1 / typical) < _oddness(1e3 / typical) else _MILLISIEMENS


def _called_conductivity(log: WellLog, name: str) -> bool:
    stated, row = stated_quantity(log.descriptions[name]), look_up(name)
    return stated == "conductivity" if stated else bool(row and row.conductivity)


def _typical(values: Floats) -> float:
    good = values[(values > 0) & (values < np.inf)]
    return float(np.median(good)) if good.size else np.nan


def _oddness(resistivity: float) -> float:
    return abs(float(np.log(resistivity / _USUAL_ROCK)))


class Likeness(NamedTuple):
    """Of two curves' logarithms, where both are alive."""

    distance: float  # the median of their difference's size
    correlation: float

    @property
    def agree(self) -> bool:
        return self.distance < np.log(_SAME_ROCK) and self.correlation > -_FOLLOWS


def likeness(first: Floats, second: Floats) -> Likeness | None:
    """None if they share too few readings. Pinned stretches say nothing, and are passed over."""
    with np.errstate(all="ignore"):
        levels = np.log([first, second])
        levels = levels[:, 1:][:, (np.isfinite(steps := np.diff(levels)) & (steps != 0)).all(0)]
    if levels.shape[1] < _FEWEST_SHARED:
        return None
    levels = levels[:, :: -(-levels.shape[1] // _MOST_COMPARED)]
    tamed = levels.clip(*np.percentile(levels, [2, 98], axis=1, keepdims=True))
    correlation = np.corrcoef(tamed)[0, 1] if tamed.std(1).all() else 0.0
    return Likeness(float(np.median(np.abs(levels[0] - levels[1]))), float(correlation))


def witnesses(log: WellLog, but: str) -> Iterator[tuple[str, Floats]]:
    """The other curves that are known to measure the rock, in ohm-m as they are declared."""
    for name, values in log.curves.items():
        found = None if name == but else identify(log, name)
        known = found and (found.tools or found.lacks) and not found.unproven
        mud = usual_name(name) in MUD_CURVES and not (found and found.tools)
        if found and known and not mud and found.role in ("sonde", "composite"):
            yield name, _declared(log, name).apply(values)


def follows_another(log: WellLog, name: str) -> bool:
    """Whether it rises and falls with a known resistivity, at about the same level."""
    values = resistivity_curve(log, name, [])
    compared = (likeness(values, other) for _, other in witnesses(log, name))
    return any(each and each.agree and each.correlation > _FOLLOWS / 2 for each in compared)


def _corrected(log: WellLog, name: str, declared: Scale) -> tuple[Scale, str] | None:
    """The scale on which a curve that agrees with no better-attested one follows such a curve."""
    raw, others = log.curves[name], dict(witnesses(log, name))
    values = declared.apply(raw)
    compared = {other: each for other in others if (each := likeness(values, others[other]))}
    if all(each.agree for each in compared.values()):
        return None
    curves = others | {name: values}
    standing = _standing(log, name, curves)
    betters = [other for other in compared if _standing(log, other, curves) > standing]
    if any(compared[other].agree for other in betters):
        return None
    found = identify(log, name)
    kind = found.tools[0].kind if found and found.tools else ""
    stated = unit_quantity(log.units[name]) is not None
    # Normals and laterals are not recorded as conductivity, and do reverse in thin beds.
    scales = [each for each in _SCALES if each != declared]
    if kind in ("normal", "lateral", "micro") and not declared.reciprocal:
        scales = [each for each in scales if not each.reciprocal]
    fits = [
        (each.distance, scale, other)
        for scale in scales
        for other in betters
        if (each := likeness(scale.apply(raw), others[other]))
        and each.correlation > (_OVERRULES_UNIT if stated else _FOLLOWS)
        and each.distance < min(np.log(_SAME_ROCK), compared[other].distance / 2)
    ]
    return min(fits)[1:] if fits else None


def _standing(log: WellLog, name: str, curves: dict[str, Floats]) -> tuple[float, ...]:
    """Of two curves that disagree, the one that sorts higher is believed."""
    compared = (likeness(curves[name], each) for other, each in curves.items() if other != name)
    typical, found = _typical(curves[name]), identify(log, name)
    return (
        _USUAL_RANGE[0] < typical < _USUAL_RANGE[1],
        sum(bool(each and each.agree) for each in compared),
        unit_quantity(log.units[name]) is not None,
        not _called_conductivity(log, name),
        not (found and found.tools and found.tools[0].kind == "induction"),
        -_oddness(typical),
    )
