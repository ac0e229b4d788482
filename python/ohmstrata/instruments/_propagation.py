"""Propagation sondes, as run while drilling, and their generic catalogue."""

from collections.abc import Callable
from functools import partial

from ohmstrata._arrays import number, positive_number
from ohmstrata._errors import InputError, require_choice, require_flag
from ohmstrata.instruments._tool import DRIVE_AND_SENSE, Design, Element, Tool

_INCH = 0.0254
_FREQUENCIES = {"H": 2e6, "L": 4e5}
_READINGS = {"P": "phase", "A": "attenuation"}
# The far receiver's distance in metres, and the frequency. The near one is a fifth closer.
_VIKIZ = (0.5, 14e6), (0.7, 7e6), (1.0, 3.5e6), (1.4, 1.75e6), (2.0, 0.875e6)


def propagation(
    spacing: float,
    frequency: float,
    *,
    gap: float = 0.1524,
    reading: str = "phase",
    compensated: bool = True,
    permittivity: float | None = None,
    name: str = "propagation",
) -> Tool:
    """Two receivers about the measure point, which compare the wave from a transmitter.

    The tool reads the resistivity of the uniform earth that would give the same phase shift or
    attenuation between them.

    Args:
        spacing: From the transmitter to the measure point, in metres.
        frequency: In hertz, from 10 kHz to 20 MHz.
        gap: Between the receivers, in metres.
        reading: "phase" or "attenuation".
        compensated: Averages the phase shifts, or the attenuations in decibels, of a transmitter
            above and one below. Otherwise there is only the one above.
        permittivity: The relative permittivity of that uniform earth. By default it is the usual
            one for its resistivity.
        name: What plots and files call it.
    """
    spacing, gap = positive_number("spacing", spacing), positive_number("gap", gap)
    hertz = positive_number("frequency", frequency)
    require_choice("reading", reading, tuple(_READINGS.values()))
    require_flag("compensated", compensated)
    if not 1e4 <= hertz <= 2e7:
        raise InputError(f"frequency is {frequency!r}; it must be in hertz, from 1e4 to 2e7")
    if spacing <= gap / 2:
        raise InputError(f"spacing is {spacing:g}; it must be more than half the gap of {gap:g} m")
    assumed = 0.0 if permittivity is None else number("permittivity", permittivity)
    if permittivity is not None and not 1 <= assumed <= 1e5:
        raise InputError(f"permittivity is {permittivity!r}; it must be relative, from 1 to 1e5")
    places = [(-spacing, 0), (-gap / 2, 1), (gap / 2, 1), *[(spacing, 0)] * compensated]
    elements = tuple(Element(depth, depth, 1, group) for depth, group in places)
    design = Design("coils", elements, DRIVE_AND_SENSE, (0, 1), 0, hertz)
    design = design._replace(readout=reading, permittivity=assumed)
    coils = tuple(("TR"[group], depth) for depth, group in places)
    words = f"{reading} at {spacing:.3g} m and {hertz / 1e6:g} MHz{', compensated' * compensated}"
    return Tool(str(name), words, "propagation", spacing, coils, design)


def _catalogue() -> dict[str, Callable[[], Tool]]:
    makers: dict[str, Callable[[], Tool]] = {}
    for band, hertz in _FREQUENCIES.items():
        for letter, reading in _READINGS.items():
            make = partial(propagation, frequency=hertz, reading=reading)
            for inches in (16, 22, 28, 34, 40):
                makers[f"{letter}{inches}{band}"] = partial(make, inches * _INCH)
            for short, inches in (("", 35), ("S", 23)):
                makers[f"R{letter}CE{short}{band}M"] = partial(make, inches * _INCH, gap=8 * _INCH)
    for index, (far, hertz) in enumerate(_VIKIZ, 1):
        makers[f"IK{index}"] = partial(
            propagation, 0.9 * far, hertz, gap=0.2 * far, compensated=False
        )
    return makers


PROPAGATION = _catalogue()


def aliases(name: str) -> str:
    """A catalogue name, and then the other mnemonics of the same measurement."""
    if name.startswith("IK"):
        tenths = f"{round(10 * _VIKIZ[int(name[2]) - 1][0]):02}"
        return f"{name} ИК{name[2]} F{tenths} VIK{name[2]}"
    if name.startswith("R"):
        plain = name.replace("CE", "C")
        return f"{name} {name[:-1]} {plain} {plain[:-1]}"
    return f"{name} {name}UNC"
