"""What became of each file, and the table that lists them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from math import nan
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ohmstrata._plain import plain
from ohmstrata.io._columns import Column
from ohmstrata.io._writers import csv_bytes
from ohmstrata.measurements._note import listed


@dataclass(frozen=True, kw_only=True)
class FileOutcome:
    """What became of one file. Where it holds several soundings, the figures are the worst.

    Attributes:
        file: The input.
        name: The well or the soundings in it.
        status: "converged" and "not converged" have results. "failed" has none, and "not run" is
            what an interruption left.
        reused: Whether the results are those of an earlier run.
        chi2: The mean squared residual, in standard deviations.
        misfit: The largest `median_misfit` of a well's curves, or a sounding's `misfit`.
        notes: How many things were assumed or repaired. The JSON result lists them.
        seconds: How long the work took when it was done.
        folder: Where the results are.
        reason: Why it failed or did not converge.
    """

    __module__ = "ohmstrata"

    file: Path
    name: str = ""
    status: Literal["converged", "not converged", "failed", "not run"]
    reused: bool = False
    chi2: float = nan
    misfit: float = nan
    notes: int = 0
    seconds: float = nan
    folder: Path | None = None
    reason: str = ""


def figures(summaries: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The fields of an outcome that the `to_dict()` of a file's results decide."""
    names: list[str] = []
    misfits: list[float | None] = []
    for each in summaries:
        names += each.get("names") or [each.get("well") or each.get("name") or ""]
        misfits += [*each.get("median_misfit", {}).values(), *np.ravel(each.get("misfit", []))]
    reasons = [each["reason"] for each in summaries if not each["converged"]]
    return {
        "name": listed(filter(None, names)),
        "status": "not converged" if reasons else "converged",
        "chi2": _largest([each["chi2"] for each in summaries]),
        "misfit": _largest(misfits),
        "notes": sum(len(each["notes"]) for each in summaries),
        "reason": "; ".join(dict.fromkeys(reasons)),
    }


def _largest(values: Sequence[float | None]) -> float:
    return max((float(each) for each in values if each is not None), default=nan)


def outcome_dicts(outcomes: Sequence[FileOutcome]) -> list[dict[str, Any]]:
    return [plain(_row(each)) for each in outcomes]


def outcome_csv(outcomes: Sequence[FileOutcome]) -> bytes:
    rows = [_row(each) for each in outcomes]
    cells = {key: ["" if row[key] is None else row[key] for row in rows] for key in rows[0]}
    return csv_bytes([Column(key, np.array(values, object)) for key, values in cells.items()])


def _row(outcome: FileOutcome) -> dict[str, Any]:
    return {k: str(v) if isinstance(v, Path) else v for k, v in asdict(outcome).items()}
