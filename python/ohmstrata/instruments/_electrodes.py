"""Unfocused sondes: normals and laterals, and their notation."""

import re
from itertools import pairwise
from typing import NamedTuple

from ohmstrata._errors import InputError
from ohmstrata.instruments._tool import DRIVE_AND_SENSE, Design, Element, Tool

_CURRENT = {"A": 1.0, "B": -1.0}
_POTENTIAL = {"M": 1.0, "N": -1.0}
_CYRILLIC_TWINS = str.maketrans("АВМНО", "ABMNO")
_GAP = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
NOTATION = re.compile(rf"[ABMNO](?:\s*{_GAP}\s*[ABMNO]){{1,3}}")
_SHORTEST_GAP, _LONGEST_GAP = 1e-3, 1e4


class Coupling(NamedTuple):
    """A term of a reading: `weight` times 4 pi V, or its depth gradient, for a unit current."""

    source: float
    receiver: float
    weight: float
    gradient: bool


def latin(text: str) -> str:
    """Upper case, with the Cyrillic letters that look like electrode names made Latin."""
    return text.upper().translate(_CYRILLIC_TWINS)


def parse_notation(text: str) -> Tool:
    """The tool for notation such as A2.0M0.5N, which must match `NOTATION`."""
    letters = re.findall("[ABMNO]", text)
    gaps = [float(gap.replace(",", ".")) for gap in re.findall(_GAP, text)]
    letters, gaps = _close_zero_gap(letters, gaps)
    _check(text, letters, gaps)

    depths = [sum(gaps[:k]) for k in range(len(letters))]
    if "O" in letters:
        centre, kind = depths[letters.index("O")], "lateral"
    else:
        # On a tie the potential pair comes first, as in a Wenner array, then the current pair.
        ranks = [{"MN": 0, "AB": 1}.get("".join(sorted(pair)), 2) for pair in pairwise(letters)]
        closest = min(range(len(gaps)), key=lambda k: (gaps[k], ranks[k]))
        centre = depths[closest] + gaps[closest] / 2
        kind = "normal" if ranks[closest] == 2 else "lateral"
    offsets = [depth - centre for depth in depths]
    distances = sorted(abs(offset) for offset in offsets)
    spacing = min(gaps) if kind == "normal" else distances[1 if "O" in letters else 2]

    notation = letters[0] + "".join(f"{g!r}{e}" for g, e in zip(gaps, letters[1:], strict=True))
    electrodes = tuple(zip(letters, offsets, strict=True))
    tool = Tool(notation, notation, kind, spacing, electrodes, _design(electrodes, min(gaps)))
    couplings(tool)  # Refuses an arrangement that reads nothing.
    return tool


def upside_down(tool: Tool) -> Tool:
    """The same normal or lateral with its electrodes in the opposite order."""
    return parse_notation("".join(re.split("([ABMNO])", tool.notation)[::-1]))


def _design(electrodes: tuple[tuple[str, float], ...], gap: float) -> Design:
    """Around a borehole O is a pair so close that the reading is within 3e-7 of the limit."""
    elements = []
    for letter, depth in electrodes:
        if letter == "O":
            parts = [(depth - 5e-4 * gap, 1.0), (depth + 5e-4 * gap, -1.0)]
        else:
            parts = [(depth, (_CURRENT | _POTENTIAL)[letter])]
        elements += [Element(at, at, sign, int(letter not in _CURRENT)) for at, sign in parts]
    return Design("points", tuple(elements), DRIVE_AND_SENSE, (0, 1))


def _close_zero_gap(letters: list[str], gaps: list[float]) -> tuple[list[str], list[float]]:
    """M0N is the ideal lateral's O."""
    for k, gap in enumerate(gaps):
        if gap == 0 and set(letters[k : k + 2]) == {"M", "N"}:
            return [*letters[:k], "O", *letters[k + 2 :]], gaps[:k] + gaps[k + 1 :]
    return letters, gaps


def _check(text: str, letters: list[str], gaps: list[float]) -> None:
    named = set(letters)
    if len(named) < len(letters):
        rule = "each electrode may appear once"
    elif not named & {"A", "B"} or not named & {"M", "N", "O"}:
        rule = "it needs a current electrode (A or B) and a potential electrode (M or N)"
    elif "O" in named and named & {"M", "N"}:
        rule = "O stands for M and N together, so neither may appear beside it"
    elif not all(_SHORTEST_GAP <= gap <= _LONGEST_GAP for gap in gaps):
        rule = f"gaps must lie between {_SHORTEST_GAP:g} and {_LONGEST_GAP:g} m"
    else:
        return
    raise InputError(f"tool is {text!r}; {rule}")


def couplings(tool: Tool) -> list[Coupling]:
    """The terms of a reading, scaled so that a uniform medium reads true."""
    terms = [
        Coupling(source, receiver, _CURRENT[current] * _POTENTIAL.get(sensor, 1.0), sensor == "O")
        for current, source in tool.electrodes
        if current in _CURRENT
        for sensor, receiver in tool.electrodes
        if sensor not in _CURRENT
    ]
    uniform = [term.weight * _uniform_response(term) for term in terms]
    if abs(sum(uniform)) < 1e-9 * max(map(abs, uniform)):
        raise InputError(
            f"tool is {tool.notation!r}; it reads no voltage in a uniform medium, "
            "so it has no apparent resistivity"
        )
    return [term._replace(weight=term.weight / sum(uniform)) for term in terms]


def _uniform_response(term: Coupling) -> float:
    gap = term.receiver - term.source
    return -1 / (gap * abs(gap)) if term.gradient else 1 / abs(gap)
