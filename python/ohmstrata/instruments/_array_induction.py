"""A generic array induction tool: eight three-coil arrays, focused in software."""

import json
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.instruments._coils import induction
from ohmstrata.instruments._tool import ArrayFocus, Design, Element, RawArray, Tool

INCH = 0.0254
BUCKING = 0.7  # the bucking coil's distance from the transmitter, in spacings
WINDOW = 8.0  # metres above and below the measure point, beyond which no rock is felt
_NO_SKIN_EFFECT = 3.0  # hertz; rounding grows as this falls, and is here 1e-6 at 10 ohm-m
WEIGHTS = Path(__file__).with_name("array_weights.json")  # see _array_focusing.py
# The median radius in inches, and the vertical resolution in feet.
CURVES = {
    f"A{letter}{inches}": (inches, feet)
    for letter, feet in (("O", 1), ("T", 2), ("F", 4))
    for inches in (10, 20, 30, 60, 90)
}


class Stations(NamedTuple):
    """Of a raw array, in inches: its main pair's spacing, the step between them, and the last."""

    spacing: int
    step: int
    span: int

    @property
    def offsets(self) -> Floats:
        """Of the middle of the main pair below the measure point, in metres."""
        return np.asarray(np.arange(-self.span, self.span + 1, self.step) * INCH, float)


ARRAYS = (
    Stations(6, 3, 36),
    Stations(9, 3, 48),
    Stations(12, 6, 72),
    Stations(15, 6, 84),
    Stations(21, 6, 96),
    Stations(27, 6, 120),
    Stations(39, 6, 180),
    Stations(72, 6, 324),
)


def raw_array(stations: Stations) -> Tool:
    """Three coils, at so low a frequency that they need no correction for skin effect."""
    half = stations.spacing * INCH / 2
    receivers = [(half, 1), ((2 * BUCKING - 1) * half, -(BUCKING**3))]
    return induction([(-half, 1)], receivers, frequency=_NO_SKIN_EFFECT, boosted=False)


@cache
def _weights() -> dict[str, list[float]]:
    table: dict[str, list[float]] = json.loads(WEIGHTS.read_text("utf-8"))
    return table


def array_induction(name: str) -> Tool:
    """One of `CURVES`."""
    (inches, feet), weights = CURVES[name], iter(_weights()[name])
    arrays = tuple(
        RawArray(
            round(each.spacing * INCH, 6),
            round(BUCKING * each.spacing * INCH, 6),
            round(each.step * INCH, 6),
            tuple(islice(weights, each.offsets.size)),
        )
        for each in ARRAYS
    )
    top = -arrays[-1].spacing / 2
    coils = ("T", top), *(("R", top + each.spacing) for each in arrays)
    ends = Element(top, top, 1, 0), Element(-top, -top, 1, 1)
    design = Design("array", ends, boosted=True, focus=ArrayFocus(WINDOW, arrays))
    words = f"array induction curve of {inches} in radius and {feet} ft resolution"
    return Tool(name, words, "induction", round(12 * feet * INCH, 6), coils, design)
