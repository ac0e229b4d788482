"""Tools by name. The geometries of the focused and induction tools are generic."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from ohmstrata._errors import InputError
from ohmstrata.instruments._coils import induction
from ohmstrata.instruments._electrodes import NOTATION, latin, parse_notation
from ohmstrata.instruments._focused import focused, laterolog3, laterolog7, laterolog9
from ohmstrata.instruments._tool import MICRO, Tool

_INCH = 0.0254
_DUAL_BANDS = {
    "A0": (-0.06, 0.06),
    "M1": (0.24, 0.26),
    "M2": (0.34, 0.36),
    "A1": (0.58, 0.88),
    "A2": (1.68, 4.68),
}


def _dual_laterolog(outer: str) -> Tool:
    conditions = ["I(A0) = 1", "I(M1) = 0", "I(M2) = 0", "V(M1) = V(M2)", outer]
    return focused(_DUAL_BANDS, conditions, "V(M1)", mirrored=True, mandrel=0.089)


def _deep_induction(*, processed: bool) -> Tool:
    coils = [(20 * _INCH, 60), (10 * _INCH, -15), (-50 * _INCH, -4)]
    mirrored = [(-depth, turns) for depth, turns in coils]
    stations = [(-78 * _INCH, -0.05), (0, 1.1), (78 * _INCH, -0.05)] if processed else [(0, 1)]
    return induction(coils, mirrored, boosted=processed, stations=stations)


def _medium_induction() -> Tool:
    """Of our own design: the outer coils cancel the hole and set the median radius at 30 in."""
    coils = [(13 * _INCH, 60), (-25 * _INCH, -2)]
    return induction(coils, [(-depth, turns) for depth, turns in coils])


# Name: notation or maker, then the other mnemonics that logs use for it.
_SONDES: dict[str, tuple[str | Callable[[], Tool], str]] = {
    "SN": ("A0.4064M", "N16 16N R16 RSN RES16 RES16N RN16 SN16 SNOR ASN SHORTNORMAL 16INNORMAL"),
    "LN": ("A1.6256M", "N64 64N R64 RLN RES64 RES64N RN64 LN64 LNOR LONGNORMAL 64INNORMAL"),
    "N8": ("A0.2032M", "8N R8 RES8 RES8N RN8"),
    "N32": ("A0.8128M", "32N R32 RES32 RES32N RN32"),
    "LAT": ("A5.2832M0.8128N", "RLAT LATL LAT18 LATERAL"),
    "GZ1": ("A0.4M0.1N", "ГЗ1"),
    "GZ2": ("A1.0M0.1N", "ГЗ2"),
    "GZ3": ("A2.0M0.5N", "ГЗ3"),
    "GZ4": ("A4.0M0.5N", "ГЗ4"),
    "GZ5": ("A8.0M1.0N", "ГЗ5"),
    "OGZ": ("N0.5M2.0A", "GZR GZ3B ОГЗ"),
    "PZ": ("N6.0M0.5A", "ПЗ"),
    "LL3": (partial(laterolog3, 12 * _INCH, 60 * _INCH), "RLL3 GUARD"),
    "BK3": (partial(laterolog3, 0.18, 1.485, mandrel=0.073), "BK БК БК3"),
    "LL7": (partial(laterolog7, (0.3556, 0.4572), 1.016), "RLL7"),
    "LL8": (partial(laterolog9, (6 * _INCH, 8 * _INCH), 21.5 * _INCH, 60 * _INCH), "RLL8"),
    "LLD": (partial(_dual_laterolog, "V(A1) = V(A2)"), "RLLD HLLD DLLD"),
    "LLS": (partial(_dual_laterolog, "I(A0) + I(A1) + I(A2) = 0"), "RLLS HLLS DLLS"),
    "6FF40": (partial(_deep_induction, processed=False), ""),
    "ILD": (partial(_deep_induction, processed=True), "RILD CILD RID"),
    "ILM": (_medium_induction, "RILM CILM RIM"),
    "MICRO": (lambda: MICRO, "MLL RMLL MSFL RMSF MCFL MGRD PROX RXO RXOZ RXO8 MBK BMK МБК БМК"),
}
_NAMES = {alias: name for name, (_, others) in _SONDES.items() for alias in (name, *others.split())}

# The first that a description matches names the tool.
_DESCRIBED = {
    "MICRO": r"MICRO[\s-]*(LATEROL|SFL|SPHERICAL|CYLINDRICAL|GUARD)|МИКРОБОКОВ|БОКОВОЙ МИКРО",
    "BK3": r"\b[БB][КK][\s-]*3\b|ТР[ЕЁ]Х\s*ЭЛЕКТРОДН",
    "LL3": r"\b(3|THREE)[\s-]*ELECTRODE|LATEROLOG[\s-]*3\b",
    "LL7": r"\b(7|SEVEN)[\s-]*ELECTRODE|LATEROLOG[\s-]*7\b",
    "LL8": r"LATEROLOG[\s-]*8\b",
    "LLD": r"^(?=.*LATERO[\s-]*LOG).*\bDEEP",
    "LLS": r"^(?=.*LATERO[\s-]*LOG).*\bSHALLOW",
    "ILD": r"^(?!.*ARRAY)(?=.*INDUCTION).*\bDEEP",
    "ILM": r"^(?!.*ARRAY)(?=.*INDUCTION).*\bMEDIUM",
}


@cache
def _listed(name: str) -> Tool:
    source = _SONDES[name][0]
    return replace(parse_notation(source) if isinstance(source, str) else source(), name=name)


def find_tool(text: str) -> Tool | None:
    """The tool that `text` names or writes out, or None if it does neither."""
    written = latin(text.strip())
    if NOTATION.fullmatch(written):
        return parse_notation(written)
    name = _NAMES.get(re.sub(r"[\W_]", "", text).upper())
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


def tool_in_description(description: str) -> Tool | None:
    """The tool that a curve's description spells out, if it does."""
    for name, pattern in _DESCRIBED.items():
        if re.search(pattern, description.upper()):
            return _listed(name)
    text = latin(description)
    for match in re.finditer(rf"(?<![\w.,]){NOTATION.pattern}(?!\w)", text):
        # Without a decimal mark, "A 2 M" is more likely prose.
        if re.search(r"\d[.,]\d", match[0]) or " " not in match[0]:
            try:
                return find_tool(match[0])
            except InputError:
                continue
    inches = re.search(r'(?<![\d.])(\d{1,2})[\s-]*(?:IN\b|INCH|"|\'\')', text)
    if inches and int(inches[1]) and "NORMAL" in text:
        return find_tool(f"{inches[1]}N") or find_tool(f"A{int(inches[1]) * 0.0254:.4f}M")
    return None
