"""Tools by name. The geometries of the focused and induction tools are generic."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from ohmstrata._errors import InputError
from ohmstrata.instruments._array_induction import CURVES, array_induction
from ohmstrata.instruments._array_laterolog import MODES, array_laterolog, spherically_focused
from ohmstrata.instruments._coils import induction
from ohmstrata.instruments._electrodes import NOTATION, latin, parse_notation
from ohmstrata.instruments._focused import focused, laterolog3, laterolog7, laterolog9
from ohmstrata.instruments._mnemonics import TABLE, name_key
from ohmstrata.instruments._propagation import PROPAGATION
from ohmstrata.instruments._tool import MICRO, Tool

_INCH = 0.0254
_DUAL_BANDS = {
    "A0": (-0.06, 0.06),
    "M1": (0.24, 0.26),
    "M2": (0.34, 0.36),
    "A1": (0.58, 0.88),
    "A2": (1.68, 4.68),
}
# Longer guards, nearer the centre: in an 8 in hole these read as the published chart does.
_CHART_BANDS = _DUAL_BANDS | {"A0": (-0.15, 0.15), "A1": (0.45, 1.4), "A2": (1.68, 4.27)}


def _dual_laterolog(outer: str, bands: dict[str, tuple[float, float]] = _DUAL_BANDS) -> Tool:
    conditions = ["I(A0) = 1", "I(M1) = 0", "I(M2) = 0", "V(M1) = V(M2)", outer]
    return focused(bands, conditions, "V(M1)", mirrored=True, mandrel=0.089)


def _deep_induction(*, processed: bool) -> Tool:
    coils = [(20 * _INCH, 60), (10 * _INCH, -15), (-50 * _INCH, -4)]
    mirrored = [(-depth, turns) for depth, turns in coils]
    stations = [(-78 * _INCH, -0.05), (0, 1.1), (78 * _INCH, -0.05)] if processed else [(0, 1)]
    return induction(coils, mirrored, boosted=processed, stations=stations)


def _medium_induction() -> Tool:
    """Of our own design: the outer coils cancel the hole and set the median radius at 30 in."""
    coils = [(13 * _INCH, 60), (-25 * _INCH, -2)]
    return induction(coils, [(-depth, turns) for depth, turns in coils])


# Each tool's notation or maker. The other names that logs use are in the table of mnemonics.
_SONDES: dict[str, str | Callable[[], Tool]] = {
    "SN": "A0.4064M",
    "LN": "A1.6256M",
    "N8": "A0.2032M",
    "N32": "A0.8128M",
    "LAT": "A5.2832M0.8128N",
    "GZ1": "A0.4M0.1N",
    "GZ2": "A1.0M0.1N",
    "GZ3": "A2.0M0.5N",
    "GZ4": "A4.0M0.5N",
    "GZ5": "A8.0M1.0N",
    "OGZ": "N0.5M2.0A",
    "PZ": "N6.0M0.5A",
    "LL3": partial(laterolog3, 12 * _INCH, 60 * _INCH),
    "SGRD": partial(laterolog3, 6 * _INCH, 12 * _INCH),
    "BK3": partial(laterolog3, 0.18, 1.485, mandrel=0.073),
    "LL7": partial(laterolog7, (0.3556, 0.4572), 1.016),
    "LL8": partial(laterolog9, (6 * _INCH, 8 * _INCH), 21.5 * _INCH, 60 * _INCH),
    "LLD": partial(_dual_laterolog, "V(A1) = V(A2)"),
    "LLS": partial(_dual_laterolog, "I(A0) + I(A1) + I(A2) = 0"),
    "LLDCHART": partial(_dual_laterolog, "V(A1) = V(A2)", _CHART_BANDS),
    "SFL": spherically_focused,
    **{name: partial(array_laterolog, mode) for name, mode in MODES.items()},
    "6FF40": partial(_deep_induction, processed=False),
    "ILD": partial(_deep_induction, processed=True),
    "ILM": _medium_induction,
    **{name: partial(array_induction, name) for name in CURVES},
    **PROPAGATION,
    "MICRO": lambda: MICRO,
}
# By how much a vendor's tool may read otherwise than the generic one, as a relative deviation.
_MODEL_ERRORS = {
    **dict.fromkeys(("6FF40", "ILD", *CURVES, *PROPAGATION), 0.03),
    **dict.fromkeys(("LL7", "LLD", "LLS", "LLDCHART", "ILM", *MODES), 0.04),
    **dict.fromkeys(("LL3", "SGRD", "BK3", "LL8", "SFL"), 0.06),
}
# The mnemonics that can mean only one tool of the catalogue.
_NAMES = {
    alias: row.tools
    for row in TABLE
    if row.tools in _SONDES and not row.loose
    for alias in row.names.split()
}


@cache
def _listed(name: str) -> Tool:
    source = _SONDES[name]
    made = parse_notation(source) if isinstance(source, str) else source()
    return replace(made, name=name, _model_error=_MODEL_ERRORS.get(name, 0.0))


def find_tool(text: str) -> Tool | None:
    """The tool that `text` names or writes out, or None if it does neither."""
    written = latin(text.strip())
    if NOTATION.fullmatch(written):
        return parse_notation(written)
    name = _NAMES.get(name_key(text))
    return None if name is None else _listed(name)


def tool(description: str | Tool) -> Tool:
    """A logging tool, from its electrode notation or its catalogue name.

    Notation reads from top to bottom with gaps in metres. A and B carry the current, M and N
    measure, and an electrode that is not named is remote. O is M and N drawn together. The measure
    point is midway between the closest pair. Every tool reads true in a uniform medium.

    Examples:
        ``A0.4064M`` is an ideal normal, ``A0.4M6.0N`` a real one, ``A2.0M0.5N`` a lateral,
        ``N0.5M2.0A`` the same inverted, ``A2.25O`` an ideal lateral, and ``SN`` the 16 in normal.
    """
    if isinstance(description, Tool):
        return description
    found = find_tool(description) if isinstance(description, str) else None
    if found is None:
        raise InputError(
            f"tool is {description!r}; it must be electrode notation such as 'A0.4064M' or "
            f"'A2.0M0.5N', or one of {', '.join(_SONDES)}"
        )
    return found
