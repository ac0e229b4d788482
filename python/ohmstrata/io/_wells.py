"""Choosing one well from a file that holds several."""

import re
from collections.abc import Collection

from ohmstrata._errors import InputError
from ohmstrata.io._table import plain_key
from ohmstrata.measurements._note import listed

WELL_HEADINGS = (
    "well wellname wellid wellbore holeid uwi pozo puits forage poco bohrung скважина скв"
)


def choose_well(source: str, names: Collection[str], well: str | None) -> str:
    if well is None:
        if len(names) > 1:
            raise InputError(
                f"{source} holds {len(names)} wells or sheets: {listed(names)}; choose one with "
                "well (--well)"
            )
        return next(iter(names))
    if well in names:
        return well
    alike = [name for name in names if well_key(name) == well_key(well)]
    if len(alike) != 1:
        raise InputError(f"well is {well!r}; {source} holds {listed(names) or 'no named well'}")
    return alike[0]


def well_key(name: str) -> str:
    """Runs of one well seldom agree on spaces and capitals, but 1-11 and 11-1 are two wells."""
    return " ".join(map(plain_key, re.split(r"(?<=\d)[\W_]+(?=\d)", name)))


def names_well(heading: str) -> bool:
    return plain_key(heading) in WELL_HEADINGS.split()
