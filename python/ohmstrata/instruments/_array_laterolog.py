"""Generic electrode tools whose current returns to the sonde: the array laterolog and the SFL."""

from dataclasses import replace

from ohmstrata.instruments._focused import focused
from ohmstrata.instruments._tool import Tool

_INCH = 0.0254
MODES = {f"RLA{mode}": mode for mode in range(1, 6)}
# Of our own design, within the published length and diameter.
_BANDS = {
    "A0": (-0.06, 0.06),
    "M1": (0.12, 0.14),
    "M2": (0.18, 0.2),
    "A1": (0.26, 0.42),
    "A2": (0.56, 0.76),
    "A3": (0.86, 1.14),
    "A4": (1.22, 1.72),
    "A5": (1.82, 2.9),
    "A6": (3.3, 3.67),
}


def array_laterolog(mode: int) -> Tool:
    """`mode` pairs of guards hold the monitors equal, and all the current returns to the rest."""
    monitored = ["I(A0) = 1", "I(M1) = 0", "I(M2) = 0", "V(M1) = V(M2)"]
    joined = [f"V(A{k}) = V(A{k + 1})" for k in MODES.values() if k != mode]
    returned = " + ".join(f"I({name})" for name in _BANDS) + " = 0"
    return focused(_BANDS, [*monitored, *joined, returned], "V(M1)", mirrored=True, mandrel=0.092)


def spherically_focused() -> Tool:
    """A current from A0 to A1 stops the flow along the hole at the monitors M1 and M2.

    The rest of A0's current crosses the rock, and the reading is the fall of potential from M0 to
    the monitors over that current.
    """
    inches = {"A0": 0, "M0": 9, "A1": 18, "M1": 42, "M2": 48}
    conditions = ["I(A0) + I(A1) = 1", "I(M0) = 0", "I(M1) = 0", "I(M2) = 0", "V(M1) = V(M2)"]
    points = {name: each * _INCH for name, each in inches.items()}
    made = focused(points, conditions, "V(M0) - V(M1)", mirrored=True)
    # It has no beam. The potential falls mostly near M0, so that sets what beds it resolves.
    return replace(made, spacing=2 * points["M0"])
