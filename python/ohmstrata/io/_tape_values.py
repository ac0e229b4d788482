"""What dlisio returns for DLIS and for LIS alike, as text and numbers."""

from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.measurements._note import Note, listed


def as_text(value: Any) -> str:
    if isinstance(value, np.ndarray | list | tuple):
        return " ".join(map(as_text, value[:100]))
    if isinstance(value, float | np.floating):
        return f"{value:.7g}"  # all that single precision holds
    return "" if value is None else str(value).strip("\x00 ")


def exact_depths(values: Any) -> Floats:
    """740.8 in single precision is to stay 740.8, or it would miss other frames' depths."""
    return np.asarray((values.astype(str) if values.dtype == np.float32 else values), float)


def is_scalar(values: Any) -> bool:
    return bool(values.ndim == 1 and values.dtype.kind in "iuf")


def note_skipped(names: list[str], notes: list[Note]) -> None:
    if names:
        notes.append(Note(listed(names), "arrays or text, not one number a depth", "left out"))
