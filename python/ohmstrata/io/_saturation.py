"""Resistivity curves that level off at the end of a tool's range, with a ripple on top.

One that is cut off flat is dealt with when it is inverted. This kind could also be a thick, uniform
bed, so it is only pointed out.
"""

from collections.abc import Iterable

import numpy as np

from ohmstrata._units import ohm_metres
from ohmstrata.io._frames import Curve
from ohmstrata.measurements._note import Note, significant

_LEAST_RANGE = 1000.0  # ohm-m; below it, a level top is more likely rock
_FEWEST_READINGS = 30


def saturation_notes(curves: Iterable[Curve]) -> Iterable[Note]:
    for curve in curves:
        values = curve.values[curve.values > 0] * (ohm_metres(curve.unit) or 0)
        top = values.max(initial=0)
        piled = values[values > 0.9 * top]
        approaching = np.count_nonzero(values > 0.5 * top) - piled.size
        if top < _LEAST_RANGE or piled.size < max(_FEWEST_READINGS, 10 * approaching):
            continue
        if np.median(piled) < 0.995 * top:
            level = significant(float(np.median(piled)))
            what = f"{piled.size} readings pile up near {level} ohm-m, as if the tool saturated"
            option = f"--ceiling {curve.name}={significant(0.9 * top)}"
            yield Note(curve.name, what, f"kept; with {option} they count as lower bounds")
