"""Laterologs: electrodes whose currents are set by conditions on their potentials."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ohmstrata._arrays import finite, floats, positive, positive_number, vector
from ohmstrata._errors import InputError, require_flag
from ohmstrata.instruments._tool import Condition, Design, Element, Tool

Places: TypeAlias = float | Sequence[float] | Sequence[Sequence[float]]
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_TERM = re.compile(rf"([-+]?)(?:({_NUMBER})\*?)?(?:([IV])\((\w+)\))?")


def focused(
    electrodes: Mapping[str, Places],
    conditions: Sequence[str],
    reading: str,
    *,
    mirrored: bool = False,
    mandrel: float | None = None,
    name: str = "focused",
) -> Tool:
    """Any electrode tool, from its electrodes and the linear conditions that drive them.

    Args:
        electrodes: By name, the depths of each electrode's parts below the measure point, in
            metres. On the axis these are points, which share the current equally and whose
            potential is their mean. On a mandrel they are (top, base) pairs, short-circuited.
        conditions: One equation per electrode in net currents and potentials, such as "I(A0) = 1",
            "I(M1) = 0" or "V(M1) = V(M2)". What the currents do not sum to returns at infinity.
        reading: The signal, such as "V(M1)". It is scaled to read true in a uniform medium.
        mirrored: Adds to each part its mirror image in the measure point.
        mandrel: The diameter of the endless insulating mandrel, in metres; None for points.
        name: What plots and files call it.
    """
    if not isinstance(electrodes, Mapping) or len(electrodes) < 2:
        raise InputError(
            f"electrodes is {electrodes!r:.60}; it must map two or more names to depths"
        )
    names = [str(each) for each in electrodes]
    if not isinstance(conditions, list | tuple) or len(conditions) != len(names):
        raise InputError(
            f"conditions is {conditions!r:.80}; it must list one equation for each of the "
            f"{len(names)} electrodes, with I(M) = 0 for one that draws no current"
        )
    require_flag("mirrored", mirrored)
    radius = 0.0 if mandrel is None else positive_number("mandrel", mandrel) / 2
    elements = []
    for index, (label, places) in enumerate(electrodes.items()):
        parts = _parts(f"electrodes[{label!r}]", places, bands=radius > 0)
        parts |= {(-base + 0.0, -top + 0.0) for top, base in parts if mirrored}
        elements += [Element(*part, 1 / len(parts), index) for part in sorted(parts)]
    output = _linear_form("reading", reading, names)
    if any(output.current) or output.value:
        raise InputError(f"reading is {reading!r}; it must hold potentials only, as in 'V(M1)'")
    equations = tuple(_equation(each, names) for each in conditions)
    design = Design(
        "bands" if radius else "points", tuple(elements), equations, output.potential, radius
    )
    ordered = sorted(elements)
    middles = tuple((names[each.electrode], (each.top + each.base) / 2) for each in ordered)
    words = f"{len(ordered)} " + (
        f"bands on a {2e3 * radius:.0f} mm mandrel" if radius else "points"
    )
    words += f" over {ordered[-1].base - ordered[0].top:.3g} m"
    return Tool(str(name), words, "laterolog", _beam(design), middles, design)


def laterolog3(
    centre: float,
    guard: float,
    *,
    gap: float = 0.025,
    mandrel: float = 0.089,
    name: str = "laterolog3",
) -> Tool:
    """A guard tool: a centre band between two long ones, all at one potential.

    The arguments are the lengths of the centre band, of each guard and of the insulation between
    them, and the mandrel's diameter, in metres.
    """
    half = positive_number("centre", centre) / 2
    start = half + positive_number("gap", gap)
    bands = {"A0": [(-half, half)], "A1": [(start, start + positive_number("guard", guard))]}
    conditions = ["I(A0) = 1", "V(A0) = V(A1)"]
    return focused(bands, conditions, "V(A0)", mirrored=True, mandrel=mandrel, name=name)


def laterolog7(monitors: Sequence[float], guard: float, *, name: str = "laterolog7") -> Tool:
    """Seven points. The guards' current keeps each pair of monitors at one potential.

    The arguments are distances from the centre electrode in metres: of the two monitors, and of
    the guard. The current returns at infinity.
    """
    return _point_laterolog(monitors, {"A1": positive_number("guard", guard)}, [], name)


def laterolog9(
    monitors: Sequence[float], guard: float, returns: float, *, name: str = "laterolog9"
) -> Tool:
    """A pseudolaterolog: `laterolog7` with all the current returning to an outer pair of points."""
    outer = {"A1": positive_number("guard", guard), "B": positive_number("returns", returns)}
    return _point_laterolog(monitors, outer, ["I(A0) + I(A1) + I(B) = 0"], name)


def _point_laterolog(
    monitors: Sequence[float], outer: Mapping[str, float], more: Sequence[str], name: str
) -> Tool:
    pair = vector("monitors", monitors)
    if pair.size != 2:
        raise InputError(f"monitors is {monitors!r:.60}; it must be two distances")
    distances = np.r_[positive("monitors", pair), [*outer.values()]]
    if (np.diff(distances) <= 0).any():
        raise InputError(
            f"the distances are {distances.tolist()}; each must be greater than the one before it"
        )
    points = dict(zip(["A0", "M1", "M2", *outer], [0.0, *distances.tolist()], strict=True))
    conditions = ["I(A0) = 1", "I(M1) = 0", "I(M2) = 0", "V(M1) = V(M2)", *more]
    return focused(points, conditions, "V(M1)", mirrored=True, name=name)


def _parts(name: str, places: Any, *, bands: bool) -> set[tuple[float, float]]:
    values = finite(name, floats(name, places))
    if not bands and values.ndim <= 1 and values.size:
        return {(depth, depth) for depth in values.ravel().tolist()}
    if bands and values.ndim in (1, 2) and values.shape[-1] == 2 and values.size:
        return {(min(pair), max(pair)) for pair in values.reshape(-1, 2).tolist()}
    rule = "(top, base) pairs, on a mandrel" if bands else "depths, as there is no mandrel"
    raise InputError(f"{name} is {places!r:.60}; it must hold {rule}")


def _equation(text: str, names: Sequence[str]) -> Condition:
    if not isinstance(text, str) or text.count("=") != 1:
        raise InputError(f"a condition is {text!r:.60}; it must be an equation, as in 'I(A0) = 1'")
    left, right = (_linear_form("a condition", side, names) for side in text.split("="))
    current, potential = np.subtract(left[:2], right[:2]).tolist()
    return Condition(tuple(current), tuple(potential), right.value - left.value)


def _linear_form(what: str, text: str, names: Sequence[str]) -> Condition:
    rest, constant = "".join(str(text).split()), 0.0
    factors = {symbol: [0.0] * len(names) for symbol in "IV"}
    at = 0
    while at < len(rest) or not at:
        term = _TERM.match(rest, at)
        if not term or not (term[2] or term[3]) or (at and not term[1]):
            raise InputError(f"{what} holds {text!r:.60}; it must sum terms such as 0.5 V(M1)")
        factor, at = float(term[1] + (term[2] or "1")), term.end()
        if not term[3]:
            constant += factor
        elif term[4] in names:
            factors[term[3]][names.index(term[4])] += factor
        else:
            raise InputError(f"{what} names {term[4]}; the electrodes are {', '.join(names)}")
    return Condition(tuple(factors["I"]), tuple(factors["V"]), constant)


def _beam(design: Design) -> float:
    """Twice the distance to where the potential is held: the measuring current stays within it."""
    held = np.any([each.potential for each in design.conditions] + [design.output], axis=0)
    edges = {min(abs(each.top), abs(each.base)) for each in design.elements if held[each.electrode]}
    return max(2 * float(np.mean(sorted(edges)[:2] or 0)), 0.05)
