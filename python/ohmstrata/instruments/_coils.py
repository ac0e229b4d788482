"""Induction sondes."""

from collections.abc import Sequence

from ohmstrata._arrays import finite, floats, positive_number
from ohmstrata._errors import InputError, require_flag
from ohmstrata.instruments._tool import DRIVE_AND_SENSE, Design, Element, Tool


def induction(
    transmitters: Sequence[Sequence[float]],
    receivers: Sequence[Sequence[float]],
    *,
    frequency: float = 20e3,
    boosted: bool = True,
    stations: Sequence[Sequence[float]] = ((0.0, 1.0),),
    name: str = "induction",
) -> Tool:
    """Coaxial magnetic dipoles, which read one over the in-phase apparent conductivity.

    Args:
        transmitters: A (depth, turns) pair per coil. Depths are metres below the measure point,
            and a coil wound in reverse has negative turns.
        receivers: The same.
        frequency: In hertz.
        boosted: Undoes the skin effect of a uniform medium, as on a log. False gives a raw tool.
        stations: The (offset, weight) pairs of a deconvolution. The weights sum to 1.
        name: What plots and files call it.
    """
    require_flag("boosted", boosted)
    groups = _pairs("transmitters", transmitters), _pairs("receivers", receivers)
    elements = tuple(
        Element(depth, depth, turns, index)
        for index, group in enumerate(groups)
        for depth, turns in group
    )
    hertz = positive_number("frequency", frequency)
    design = Design(
        "coils", elements, DRIVE_AND_SENSE, (0, 1), 0, hertz, _pairs("stations", stations), boosted
    )
    source, sensor = (max(group, key=lambda coil: abs(coil[1]))[0] for group in groups)
    coils = tuple(("TR"[each.electrode], each.top) for each in sorted(elements))
    words = f"{len(coils)} coils at {hertz / 1e3:g} kHz, {'boosted' if boosted else 'raw'}"
    return Tool(str(name), words, "induction", abs(source - sensor), coils, design)


def _pairs(name: str, given: Sequence[Sequence[float]]) -> tuple[tuple[float, float], ...]:
    values = finite(name, floats(name, given))
    if values.ndim != 2 or values.shape[1] != 2 or not values.size:
        raise InputError(f"{name} is {given!r:.60}; it must be a list of pairs of numbers")
    return tuple((first, second) for first, second in values.tolist())
