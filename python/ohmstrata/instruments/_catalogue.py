"""Tools by name."""

import re
from dataclasses import replace

from ohmstrata._errors import InputError
from ohmstrata.instruments._electrodes import NOTATION, Tool, couplings, latin, parse_notation

# Name: notation, then the other mnemonics that logs use for it.
_SONDES = {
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
}
_NAMES = {alias: name for name, (_, others) in _SONDES.items() for alias in (name, *others.split())}


def find_tool(text: str) -> Tool | None:
    """The tool that `text` names or writes out, or None if it does neither."""
    written = latin(text.strip())
    if NOTATION.fullmatch(written):
        found = parse_notation(written)
        couplings(found)  # Refuses an arrangement that reads nothing.
        return found
    name = _NAMES.get(re.sub(r"[\W_]", "", text).upper())
    return None if name is None else replace(parse_notation(_SONDES[name][0]), name=name)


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
