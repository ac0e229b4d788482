"""What the results of all workflows have in common."""

import os
import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ohmstrata import _outlets
from ohmstrata._arrays import Floats
from ohmstrata._errors import require_choice
from ohmstrata._frozen import freeze_fields
from ohmstrata._plain import plain
from ohmstrata._version import FORMAT_VERSION, RINGS_FORMAT_VERSION, __version__
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.inverse import Appraisal, Iteration, TradeOff
from ohmstrata.inverse._solution import Appraised
from ohmstrata.inverse._tradeoff import RULE_WORDS
from ohmstrata.io._columns import Column
from ohmstrata.measurements._note import Note
from ohmstrata.workflows._views import data_frame, html_view

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

# Matplotlib's settings and its parser of labels are shared by all threads.
_drawing = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_drawing.acquire, after_in_parent=_drawing.release, after_in_child=_drawing.release
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Appraised):
    """The end of an inversion. It cannot be changed.

    Attributes:
        kind: The workflow's name, as the names of files and the JSON summary give it.
        model: What was found.
        std: Standard deviations by field of the model: of the natural logarithm for a positive
            quantity, in metres for a depth.
        chi2: The mean squared residual, in standard deviations.
        converged: Whether the iteration reached a minimum; `reason` says why it stopped.
        history: The steps of the final fit.
        appraisal: The linearised posterior, also to be had as `covariance`, `correlation` and
            `resolution`. `parameters` names its rows.
        notes: Everything that was guessed, repaired or assumed.
        settings: The options in force.
    """

    kind: ClassVar[str]
    model: Any
    std: Mapping[str, Floats]
    chi2: float
    converged: bool
    reason: str
    history: tuple[Iteration, ...]
    appraisal: Appraisal = field()
    parameters: Sequence[str]
    notes: tuple[Note, ...]
    settings: Mapping[str, Any]

    def __post_init__(self) -> None:
        freeze_fields(self)

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _repr_html_(self) -> str:
        return html_view(self._title(), self._table(), self.notes)

    def to_pandas(self) -> "DataFrame":
        """The table of the CSV file, but with depths in metres. `attrs["units"]` has the units."""
        columns = self._table()
        if (log := getattr(self, "log", None)) is not None:
            columns = [
                each._replace(values=each.values * log.depth_scale, unit="m")
                if each.unit == log.depth_unit != "m"
                else each
                for each in columns
            ]
        return data_frame(columns)

    def to_dict(self) -> dict[str, Any]:
        """A summary in values that JSON can hold. Lengths are metres; None is not finite."""
        summary = {
            "kind": self.kind,
            "format_version": format_version(self.model),
            "version": __version__,
            "converged": self.converged,
            "reason": self.reason,
            "chi2": self.chi2,
            **self._details(),
            "model": model_fields(self.model),
            "std": self.std,
            "settings": self.settings,
            "notes": [asdict(note) for note in self.notes],
            "history": [step.to_dict() for step in self.history],
        }
        if (log := getattr(self, "log", None)) is not None:
            # The LAS file has these only in ASCII.
            summary["header"] = {
                key: text for key, text in _outlets.well_items(log).items() if text
            }
        return plain(summary)

    def save(
        self, folder: str | os.PathLike[str], name: str, *, plot: str | None = "png"
    ) -> list[Path]:
        """Writes the files that the command writes, each whole or not at all.

        Args:
            folder: Where to put them. It is made if need be.
            name: How their names begin.
            plot: "png", "pdf", "svg", or None for no figure.
        """
        return _outlets.write_files(folder, self._files(name, plot))

    def plot(self) -> "Figure":
        """The figure that `save` writes."""
        raise NotImplementedError

    def _files(self, name: str, plot: str | None, **drawing: Any) -> dict[str, bytes]:
        by_ending = self._tables()
        if plot is not None:
            require_choice("plot", plot, ("png", "pdf", "svg"))
            with _drawing:
                by_ending |= self._figures(plot, **drawing)
        by_ending[".json"] = _outlets.json_text(self.to_dict()).encode()
        return {
            f"{_outlets.safe_name(name)}_{self.kind}{end}": each for end, each in by_ending.items()
        }

    def _figures(self, kind: str, **drawing: Any) -> dict[str, bytes]:
        return {f".{kind}": _outlets.figure_bytes(self.plot(**drawing), kind)}

    def _tables(self) -> dict[str, bytes]:
        """File contents by the ending of their names."""
        return {".csv": _outlets.csv_bytes(self._table())}

    def _table(self) -> list[Column]:
        """The main table: a row for each bed, layer or depth."""
        raise NotImplementedError

    def _title(self) -> str:
        state = "converged" if self.converged else f"not converged ({self.reason})"
        return f"{type(self).__name__}: {self._headline()}, chi2 {self.chi2:.3g}, {state}"

    def _headline(self) -> str:
        raise NotImplementedError

    def _details(self) -> dict[str, Any]:
        raise NotImplementedError


@dataclass(frozen=True)
class Numbered(Sequence[str]):
    """The names c[0], q[0], c[1], ... of millions of parameters, without making them all."""

    names: tuple[str, ...]
    groups: int

    def __len__(self) -> int:
        return len(self.names) * self.groups

    def __getitem__(self, index: Any) -> Any:
        picked = range(len(self))[index]
        if isinstance(picked, range):
            return tuple(self[k] for k in picked)
        return f"{self.names[picked % len(self.names)]}[{picked // len(self.names)}]"


def median_size(residuals: Floats) -> float:
    """A `median_misfit`, from ln(measured / predicted). It is NaN if all are missing."""
    present = residuals[~np.isnan(residuals)]
    return float(np.median(np.abs(present))) if present.size else np.nan


def tradeoff_notes(tradeoff: TradeOff | None) -> list[Note]:
    if tradeoff is None or tradeoff.found:
        return []
    means = "taking the plainest" if tradeoff.rule == "discrepancy" else RULE_WORDS[tradeoff.rule]
    return [Note("trade-off", tradeoff.reason, f"the weight was set by {means}")]


def format_version(model: Any) -> int:
    """The oldest format of JSON that can hold the model."""
    held = properties(model) if isinstance(model, Formation) else {}
    needs = [PROPERTIES[name].format_version for name in held]
    needs += [RINGS_FORMAT_VERSION for values in held.values() if values.ndim > 1]
    return max(needs, default=FORMAT_VERSION)


def model_fields(model: Any) -> Any:
    if isinstance(model, tuple):
        return [model_fields(each) for each in model]
    values = {each.name: getattr(model, each.name) for each in fields(model)}
    return {
        name: model_fields(value) if hasattr(value, "__dataclass_fields__") else value
        for name, value in values.items()
        if value is not None
    }
