"""The record of a guess or a repair."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """Something odd or unknown in the input, and what was done about it.

    Attributes:
        where: The curve, row or header item.
        what: What was found.
        action: What was done or assumed.
    """

    where: str
    what: str
    action: str

    def __str__(self) -> str:
        return f"{self.where}: {self.what}; {self.action}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def significant(value: float) -> str:
    """Three figures, without an exponent."""
    return f"{float(f'{value:.3g}'):.10g}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first few of what may be thousands."""
    distinct = [" ".join(name[:40].split()) for name in dict.fromkeys(names)]
    rest = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + rest
