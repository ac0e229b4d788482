"""A table of results as a data frame, and as HTML for a notebook."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import chain, count
from typing import TYPE_CHECKING

from ohmstrata._optional import optional_library
from ohmstrata.io._columns import Column
from ohmstrata.measurements._note import Note, counted

if TYPE_CHECKING:
    from pandas import DataFrame

_ROWS_AT_EACH_END = 8
_DEPTHS = ("depth", "top", "base")


def distinct(names: Iterable[str]) -> list[str]:
    """A name that has been used gets the suffix _2, or the next that is free."""
    used: dict[str, None] = {}
    for name in names:
        choices = chain([name], (f"{name}_{k}" for k in count(2)))
        used[next(each for each in choices if each not in used)] = None
    return list(used)


def data_frame(columns: Sequence[Column]) -> "DataFrame":
    pandas = optional_library("pandas", "to_pandas")
    # A user's curve may be named like a column of ours.
    named = dict(zip(distinct(each.name for each in columns), columns, strict=True))
    frame: DataFrame = pandas.DataFrame(
        {name: each.values for name, each in named.items()}, copy=True
    )
    frame.attrs["units"] = {name: each.unit for name, each in named.items()}
    return frame


def html_view(title: str, columns: Sequence[Column], notes: Sequence[Note]) -> str:
    size = len(columns[0].values)
    cut = size > 2 * _ROWS_AT_EACH_END + 1
    shown = [*range(_ROWS_AT_EACH_END), *range(-_ROWS_AT_EACH_END, 0)] if cut else range(size)
    rows = [_row("td", (_cell(each, k) for each in columns)) for k in shown]
    if cut:
        rows.insert(_ROWS_AT_EACH_END, _row("td", "…" * len(columns)))
    headings = _row("th", (f"{c.name} ({c.unit})" if c.unit else c.name for c in columns))
    parts = [
        f"<p><strong>{escape(title)}</strong></p>",
        f"<table><thead>{headings}</thead><tbody>{''.join(rows)}</tbody></table>",
    ]
    if cut:
        parts.append(f"<p>{size} rows; <code>to_pandas()</code> gives them all.</p>")
    if notes:
        items = "".join(f"<li>{escape(str(note))}</li>" for note in notes)
        heading = f"Assumed or repaired: {counted(len(notes), 'note')}"
        parts.append(f"<details><summary>{heading}</summary><ul>{items}</ul></details>")
    # The classes keep MathJax from reading the dollar signs of a name as mathematics.
    opening = '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
    return "\n".join([opening, *parts, "</div>"])


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _cell(column: Column, row: int) -> str:
    value = column.values[row]
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return ""
    # Four figures would not tell one depth of a deep well from the next.
    return f"{value:.2f}" if column.name in _DEPTHS else f"{float(f'{value:.4g}'):g}"
