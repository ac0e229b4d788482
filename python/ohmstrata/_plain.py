"""Results as values that strict JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def plain(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Arrays become lists, and numbers that are not finite become None."""
    return {str(key): _plain_value(value) for key, value in summary.items()}


def _plain_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return plain(value)
    if isinstance(value, list | tuple):
        return [_plain_value(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
