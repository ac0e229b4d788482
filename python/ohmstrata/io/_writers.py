"""Results as the bytes of CSV, JSON and LAS files."""

import csv
import io
import json
import math
import re
from collections.abc import Sequence
from typing import Any

from ohmstrata.io._columns import Column
from ohmstrata.io._las_writer import las_bytes, well_items

__all__ = ["csv_bytes", "json_text", "las_bytes", "well_items"]


def _encoded(text: str) -> bytes:
    """With a byte-order mark only where programs would need it to recognise UTF-8."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def json_text(summary: Any) -> str:
    return json.dumps(summary, indent=1, allow_nan=False) + "\n"


def csv_bytes(columns: Sequence[Column]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(_csv_cell(f"{c.name} ({c.unit})" if c.unit else c.name) for c in columns)
    cells = ([_csv_cell(value) for value in each.values.tolist()] for each in columns)
    writer.writerows(zip(*cells, strict=True))
    return _encoded(out.getvalue())


def _csv_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.9g}" if math.isfinite(value) else "" if math.isnan(value) else str(value)
    text = str(value)
    # A spreadsheet would run it as a formula.
    return "'" + text if isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", text) else text
