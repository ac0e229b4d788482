"""What a curve's description says of its tool."""

import re
from typing import NamedTuple

from ohmstrata._errors import InputError
from ohmstrata.instruments._array_induction import CURVES
from ohmstrata.instruments._array_laterolog import MODES
from ohmstrata.instruments._catalogue import find_tool, tool
from ohmstrata.instruments._electrodes import NOTATION, latin
from ohmstrata.instruments._tool import Tool


class Mention(NamedTuple):
    """One tool, or one family of tools, that a description speaks of."""

    tools: tuple[Tool, ...]  # the likeliest first
    admits: str = ""  # more catalogue names, or kinds, that the same words are used for
    geometry: bool = False

    def allows(self, other: Tool) -> bool:
        same = any(other._design == each._design for each in self.tools)
        # An array's curves are called deep or shallow as the older tools' are.
        if other.name in (*CURVES, *MODES):
            same |= any(each.kind == other.kind for each in self.tools)
        return same or bool({other.name, other.kind} & set(self.admits.split()))


_LATEROLOG = r"LATERO[\s-]*LOG"
_INDUCTION = r"INDUCTION|ИНДУКЦ|\b(?:D?IL|IND)\b"
# Logs are titled after the induction tool, and the shallow curve run with it shares the title.
_BESIDE_INDUCTION = "induction SN LL3 LL8 SGRD SFL"
# Pattern, tools, and what else it admits. In each family the first that matches counts.
_FAMILIES = (
    (
        (r"\b[БB][КK][\s-]*3\b|ТР[ЕЁ]Х\s*ЭЛЕКТРОДН", "BK3", ""),
        (r"SPHERICAL|\bSFL[UA]?\b", "SFL", ""),
        (r"SHORT[\s-]*GUARD", "SGRD", "LL3"),
        (rf"\b(3|THREE)[\s-]*ELECTRODE|({_LATEROLOG}|\bLL)[\s-]*3\b", "LL3", "BK3 SGRD"),
        (rf"\b(7|SEVEN)[\s-]*ELECTRODE|({_LATEROLOG}|\bLL)[\s-]*7\b|СЕМИЭЛЕКТРОДН", "LL7", ""),
        (rf"({_LATEROLOG}|\bLL)[\s-]*8\b", "LL8", ""),
        (r"\bGUARD\b", "LL3 SGRD", "BK3"),
        (rf"^(?=.*({_INDUCTION}))(?=.*{_LATEROLOG}).*\bSHAL", "LL8 SGRD", "laterolog"),
        (rf"^(?!.*({_INDUCTION}))(?=.*{_LATEROLOG}).*\bDEEP", "LLD", "LL3 LL7 BK3 LLDCHART"),
        (rf"^(?=.*{_LATEROLOG}).*\bSHAL", "LLS", "LL3 LL8 SGRD SFL"),
        (rf"^(?!.*({_INDUCTION})).*{_LATEROLOG}", "LL3 LL7", "laterolog"),
        (r"БОКОВО\w+ КАРОТАЖ(?!Н)", "BK3", "laterolog"),
    ),
    (
        (r"6FF40", "ILD 6FF40", ""),
        (rf"^(?=.*({_INDUCTION})).*\bDEEP", "ILD", "6FF40"),
        (rf"^(?=.*({_INDUCTION})).*\bMED(IUM)?\b", "ILM", ""),
        (rf"^(?!.*\bSHAL).*({_INDUCTION})", "ILD 6FF40 ILM", _BESIDE_INDUCTION),
    ),
    (
        (r"SHORT[\s-]*NORMAL", "SN", "N8 A0.4572M"),
        (r"LONG[\s-]*NORMAL", "LN", "N32"),
        (r"ПОТЕНЦИАЛ[\s-]*ЗОНД|POTENTIAL RESIST", "PZ N11.0M0.5A", "normal"),
        (r"\bNORMAL\b", "SN LN N32", "normal"),
    ),
    (
        (r"(КРОВЕЛЬН|ОБРАЩ[ЕЁ]НН).*ЗОНД", "OGZ N0.1M1.0A N0.5M4.0A", "lateral"),
        (r"ГРАДИЕНТ[\s-]*ЗОНД", "GZ3 GZ2 GZ4", "lateral"),
        # "Lateral log" is also a common mistranslation of laterolog.
        (r"(DEEP|SHALLOW|DUAL) LATERAL|LATERAL[\s-]*LOG", "", "lateral laterolog"),
        (r"\bLATERAL\b", "LAT N0.8128M5.2832A", "lateral laterolog"),
    ),
)
_PAD = (
    r"MICRO[\s-]*(LATEROL|SFL|SPHERICAL|CYLINDRICAL|GUARD)|PROXIMITY LOG|МИКРОБОКОВ|БОКОВОЙ МИКРО"
)
# Words that borrow a tool's name for a curve which that tool's model would not give.
_OTHER_CURVE = (
    r"ARRAY|MICRO|МИКРО|\bPHASE\b|ATTENUAT|ВИКИЗ|QUADRATURE|X[\s-]SIGNAL|\bRATIO\b|"
    r"\bRWA\b|APPARENT.*WATER|MUD RESIST|\bERROR\b|GAMMA|CALIPER|SPONTANEOUS|TENSION|POROSITY"
)
_CONDUCTIVITY = r"CONDUCT|\bCOND\b|ПРОВОДИМ"
_RESISTIVITY = r"RESIS|\bRES\b|СОПРОТИВЛ|\bУЭС\b"
_INCHES = r"(?<![\d.])(\d{1,2})[\s-]*(?:IN\b|INCH|\"|'')"
_FEET = r"(?<![\d.])(\d{1,2}(?:\.\d+)?)[\s-]*(?:FT\b\.?|FOOT|FEET|'(?!'))"


def mentions(description: str) -> list[Mention]:
    """More than one where the words name a combination of tools."""
    text = description.upper()
    if (written := _notation(text)) is not None:
        return [Mention((written,), geometry=True)]
    if re.search(_PAD, text):
        return [Mention((tool("MICRO"),))]
    if is_of_another_curve(text):
        return []
    found = []
    for family in _FAMILIES:
        for pattern, tools, admits in family:
            if re.search(pattern, text):
                found.append(Mention(tuple(map(tool, tools.split())), admits))
                break
    if (spaced := _spacing(text)) is not None:
        others = [each for each in found if each.tools and each.tools[0].kind != spaced.kind]
        return [Mention((spaced,), geometry=True), *others]
    return found


def is_of_another_curve(description: str) -> bool:
    text = description.upper()
    return bool(re.search(_OTHER_CURVE, text)) and not re.search(_PAD, text)


def stated_quantity(description: str) -> str | None:
    """The first of "resistivity" and "conductivity" that the words name."""
    match = re.search(f"({_RESISTIVITY})|{_CONDUCTIVITY}", description.upper())
    return match and ("resistivity" if match[1] else "conductivity")


def _notation(text: str) -> Tool | None:
    for match in re.finditer(rf"(?<![\w.,]){NOTATION.pattern}(?!\w)", latin(text)):
        # Without a decimal mark, "A 2 M" is more likely prose.
        meant = re.search(r"\d[.,]\d", match[0]) or " " not in match[0]
        if meant and (found := written_tool(match[0])):
            return found
    return None


def written_tool(text: str) -> Tool | None:
    """Electrode notation as files have it. A mnemonic can hold no point, so A04M01N is 0.4, 0.1."""
    written = re.sub(r"(?<=\d)_(?=\d)", ".", latin(text.strip()))
    written = re.sub(r"(?<=[ABMNO])0(?=\d)", "0.", written)
    try:
        return find_tool(written) if NOTATION.fullmatch(written) else None
    except InputError:
        return None


def _spacing(text: str) -> Tool | None:
    """A normal in inches, or a lateral in feet and inches."""
    inches, feet = re.search(_INCHES, text), re.search(_FEET, text)
    if inches and int(inches[1]) and not feet and "NORMAL" in text:
        return find_tool(f"{inches[1]}N") or tool(f"A{int(inches[1]) * 0.0254:.4f}M")
    if feet and float(feet[1]) and re.search(r"\bLATERAL\b", text):
        usual = tool("LAT")
        spacing = 0.3048 * float(feet[1]) + (0.0254 * int(inches[1]) if inches else 0)
        # The usual 18 ft 8 in is often rounded. Other spacings are taken in its proportions.
        if abs(spacing - usual.spacing) < 0.25:
            return usual
        return tool(f"A{spacing * 13 / 14:.3f}M{spacing / 7:.3f}N")
    return None
