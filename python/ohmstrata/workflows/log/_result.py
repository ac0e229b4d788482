"""What `invert_log` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata import _outlets
from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import Tool
from ohmstrata.inverse import TradeOff
from ohmstrata.io._columns import Column, interval_columns, property_columns
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._result import Result
from ohmstrata.workflows._saturation import saturation_columns
from ohmstrata.workflows.log._constants import VERDICT
from ohmstrata.workflows.log._quality import LEGEND, LOWER_BOUND, UNSEEN

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPEN = 1e6  # ohm-m; the top of an interval where Rt is only a lower bound


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LogResult(Result):
    """The beds of a well. Mappings go by curve name, and their arrays by `log.depth`.

    Attributes:
        log: The input.
        tools: The tool taken for each curve.
        measured: The curves in ohm-m, with NaN for what is no reading.
        predicted: The simulated curves, as the log would show them: off depth by their shifts.
        distrusted: The readings taken for spikes or as clipped.
        shifts: What to add to each curve's depths, in metres. `std["shifts"]` follows its order.
        gains: What each curve reads over what it should.
        error: The relative error of each curve that the fit used.
        median_misfit: The median of |ln(measured / predicted)|.
        quality: At each depth 0 if Rt is well seen, 1 if it is poorly determined, 2 if it is only a
            lower bound, and 3 if no reading was taken nearby.
        tradeoff: How the weight of a `constraint` was chosen.
        archie: The law of saturation, if one was given, with a porosity per depth.
        sw: Each bed's water saturation, from its median porosity. Its deviation is `std["sw"]`.
        dip: In a deviated well, the angle to the beds' normal at each depth, in degrees.
        tvd: And the true vertical depth in metres. The model's boundaries are measured depths.
    """

    kind = "log"
    model: Formation
    log: WellLog
    tools: Mapping[str, Tool]
    measured: Mapping[str, Floats]
    predicted: Mapping[str, Floats]
    distrusted: Mapping[str, Bools]
    shifts: Mapping[str, float]
    gains: Mapping[str, float]
    error: Mapping[str, float]
    median_misfit: Mapping[str, float]
    quality: Indices
    tradeoff: TradeOff | None
    archie: Archie | None
    sw: Floats | None
    dip: Floats | None = None
    tvd: Floats | None = None
    _failure: str
    _guides: Mapping[str, str]
    _rocks: tuple[str, ...]
    _run: Mapping[str, float]

    def plot(self, *, top: float | None = None, base: float | None = None) -> "Figure":
        """The log plot on one sheet, from `top` to `base` in metres.

        For a well that is too long to be read so, `save` adds pages.
        """
        return _outlets.plot_log(self._drawn(), top, base)

    def to_dict(self) -> dict[str, Any]:
        """A summary in values that JSON can hold. It begins with `failure`, None for a good fit."""
        return {"failure": self._failure or None} | super().to_dict()

    def _figures(self, kind: str, **drawing: Any) -> dict[str, bytes]:
        return _outlets.log_figure_files(self._drawn(), kind)

    def _drawn(self) -> "_outlets.LogFit":
        model, bed = self.model, self.model.bed_at(self.log.depth)
        curves = [
            _outlets.CurveFit(
                name,
                tool,
                self.measured[name],
                self.predicted[name],
                self.distrusted[name],
                self.shifts[name],
                self.gains[name],
                self.median_misfit[name],
            )
            for name, tool in self.tools.items()
        ]
        std = {**self.std, **({} if model.anisotropy is None else {"rv": self._rv_std()})}
        sw = self.archie.saturation(model.rt[bed], std["rt"][bed]) if self.archie else None
        alarm = self._failure or ("" if self.converged else f"not converged: {self.reason}")
        return _outlets.LogFit(
            self.log,
            model,
            std,
            curves,
            self._guides,
            self._rocks,
            self.quality,
            sw,
            alarm,
            self.dip,
        )

    def _tables(self) -> dict[str, bytes]:
        scale, unit = self.log.depth_scale, self.log.depth_unit
        shifts = {
            f"{name}_shift": (shift / scale, unit, f"Add to the depths of {name}")
            for name, shift in self.shifts.items()
        }
        las = _outlets.las_bytes(self.log, self._curves(), shifts, self.notes)
        return {".las": las, ".csv": _outlets.csv_bytes(self._table())}

    def _table(self) -> list[Column]:
        """One row per bed, in the log's depth unit. The end beds stop where the log does."""
        log, boundaries = self.log, self.model.boundaries
        top, base = log.depth[[0, -1]]
        if boundaries.size:
            top = top if top < boundaries[0] else boundaries[0] - 1
            base = base if base > boundaries[-1] else boundaries[-1] + 1
        edges = np.r_[top, boundaries, base] / log.depth_scale
        edge_std = np.r_[np.nan, self.std["boundaries"], np.nan] / log.depth_scale
        return [
            Column("top", edges[:-1], log.depth_unit),
            Column("base", edges[1:], log.depth_unit),
            *self._vertical(top_tvd=edges[:-1], base_tvd=edges[1:]),
            Column("top_std", edge_std[:-1], log.depth_unit),
            *self._bed_columns(),
            *(
                Column(f"{name}_std", self.std[name], "ln")
                for name in ("rt", "rxo", "ri", "anisotropy")
                if name in self.std
            ),
            *([] if self.sw is None else saturation_columns(self.sw, self.std["sw"])),
            *([Column("rock", np.array(self._rocks, object))] if self._rocks else []),
        ]

    def _vertical(self, **measured: Floats) -> list[Column]:
        """True vertical depths, from measured ones, both in the log's unit."""
        if self.tvd is None or self.dip is None:
            return []
        log, columns = self.log, []
        for name, depth in measured.items():
            inside = np.clip(depth * log.depth_scale, *log.depth[[0, -1]])
            slope = np.cos(np.radians(np.interp(inside, log.depth, self.dip)))
            tvd = (
                np.interp(inside, log.depth, self.tvd) + (depth * log.depth_scale - inside) * slope
            )
            columns.append(
                Column(name, tvd / log.depth_scale, log.depth_unit, "True vertical depth")
            )
        return columns

    def _curves(self) -> list[Column]:
        """The model and the simulated curves, one value per depth of the log."""
        bed = self.model.bed_at(self.log.depth)
        seen = np.where(self.quality == UNSEEN, np.nan, 1)
        columns = self._bed_columns()
        if self.model.anisotropy is not None:
            rv, about = self.model.rt * self.model.anisotropy**2, "Resistivity across the bedding"
            columns += interval_columns("rv", rv, self._rv_std(), "ohm.m", about)
        columns = [each._replace(values=each.values[bed] * seen) for each in columns]
        bounded = self.quality == LOWER_BOUND
        for each in columns:
            if each.name in ("rt_high", "rv_high"):
                each.values[bounded] = _OPEN
            elif each.name == "rt_low":
                each.values[bounded] = np.minimum(each.values, VERDICT.coil_limit)[bounded]
        columns.append(Column("quality", 1.0 * self.quality, "", f"Of Rt - {LEGEND}"))
        if self.archie:
            sw = self.archie.saturation(self.model.rt[bed] * seen, self.std["rt"][bed])
            columns += saturation_columns(*sw)
        for name, values in self.predicted.items():
            label = f"{name} simulated as {self.tools[name].name}"
            columns.append(Column(name, self.measured[name], "ohm.m", f"{name} as measured"))
            columns.append(Column(f"{name}_sim", values, "ohm.m", label))
        if self.dip is not None:
            depths = self._vertical(tvd=self.log.depth / self.log.depth_scale)
            return [*depths, *columns, Column("rdip", self.dip, "deg", "Relative dip")]
        return columns

    def _bed_columns(self) -> list[Column]:
        per_bed = {name: each for name, each in self.std.items() if name not in ("rm", "diameter")}
        return property_columns(self.model, per_bed)

    def _rv_std(self) -> Floats:
        """As if the errors of Rt and the anisotropy were independent; they partly cancel."""
        return np.asarray(np.hypot(self.std["rt"], 2 * self.std["anisotropy"]))

    def _headline(self) -> str:
        return f"{self.model.rt.size} beds from {', '.join(self.tools)}"

    def _details(self) -> dict[str, Any]:
        return {
            "well": self.log.name,
            "depth_unit": self.log.depth_unit,
            "interval": self.log.depth[[0, -1]],
            "beds": self.model.rt.size,
            "tools": {name: each.notation for name, each in self.tools.items()},
            "median_misfit": self.median_misfit,
            "error": self.error,
            "shifts": self.shifts,
            "gains": self.gains,
            "run": self._run,
            "rocks": self._rocks,
            "sw": self.sw,
            **{
                each.name: each.values * self.log.depth_scale
                for each in self._vertical(
                    boundaries_tvd=self.model.boundaries / self.log.depth_scale
                )
            },
            "tradeoff": self.tradeoff and self.tradeoff.to_dict(),
        }
