"""What `invert_invasion` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _outlets
from ohmstrata._arrays import Bools, Floats, Indices, finite, vector
from ohmstrata._errors import InputError
from ohmstrata.earth._invasion import Invasion
from ohmstrata.instruments._tool import Tool
from ohmstrata.inverse import Samples
from ohmstrata.io._columns import Column, interval_columns
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._options import Progress, reporter
from ohmstrata.workflows._result import Result
from ohmstrata.workflows._saturation import saturation_columns
from ohmstrata.workflows.invasion._posterior import Posterior
from ohmstrata.workflows.invasion._space import NAMES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESOLVED = 0.5  # the most that the deviation of ln(ri) may be


class Flag(IntEnum):
    FITTED = 0
    NO_CONTRAST = 1
    BY_PRIOR = 2
    POOR_FIT = 3
    NOT_CONVERGED = 4
    NO_READINGS = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InvasionResult(Result):
    """Rt, Rxo and invasion. Every array has one entry per `depth`, and mappings go by curve name.

    `covariance` and `correlation` hold a 3 x 3 matrix per depth. `history` has their means.

    Attributes:
        log: The input.
        depth: That of the log, or with `tops` the middle of each bed, in metres.
        edges: With `tops`, the beds' boundaries from the top of the log to its base.
        tools: The tool taken for each curve.
        measured: The readings that were fitted, in ohm-m.
        predicted: The readings of the model.
        error: The relative error of each curve that the fit used.
        data_error: The relative error that each depth's own residuals show; NaN with none to spare.
        median_misfit: The median of |ln(measured / predicted)|.
        flags: 0 for maximum likelihood, 1 without invasion contrast, 2 where a prior had a say, 3
            for a poor fit, 4 if not converged, 5 without readings.
        sw: Water saturation, if it was asked for. Its deviation is `std["sw"]`.
    """

    kind = "invasion"
    model: Invasion
    log: WellLog
    depth: Floats
    edges: Floats | None
    tools: Mapping[str, Tool]
    measured: Mapping[str, Floats]
    predicted: Mapping[str, Floats]
    error: Mapping[str, float]
    data_error: Floats
    median_misfit: Mapping[str, float]
    flags: Indices
    sw: Floats | None
    _posterior: Posterior

    @property
    def factors(self) -> dict[str, Floats]:
        """The deviations as factors: 500 with 1.1 means 455 to 550."""
        return {name: np.exp(std.clip(max=700)) for name, std in self.std.items()}

    @property
    def resolved(self) -> Bools:
        """Where the radius of invasion is known within a factor of 1.65."""
        return np.asarray(self.std["ri"] < _RESOLVED)

    def sample(
        self,
        draws: int = 1000,
        *,
        depths: ArrayLike | None = None,
        walkers: int = 48,
        max_steps: int = 5000,
        seed: int = 0,
        progress: Progress = None,
    ) -> Samples:
        """Draws of "rt", "rxo" and "ri" at each depth; see `inverse.Solution.sample`.

        A depth takes up to a second. `depths`, in metres, picks the nearest ones, and the others
        are NaN. The hole and mud are taken as exact.
        """
        fitted = np.flatnonzero(self.flags != Flag.NO_READINGS)
        rows = np.arange(fitted.size)
        if depths is not None:
            at, wanted = self.depth[fitted], finite("depths", vector("depths", depths))
            if not wanted.size or (wanted.clip(*self.log.depth[[0, -1]]) != wanted).any():
                raise InputError(
                    f"depths must lie in the log, in metres; it spans {self.log.extent}"
                )
            rows = np.unique(np.searchsorted((at[1:] + at[:-1]) / 2, wanted))
        effort = {"walkers": walkers, "max_steps": max_steps, "seed": seed}
        drawn = self._posterior.draw(rows, reporter(progress), draws=draws, **effort)
        fields = {name: np.full((*drawn.shape[:2], self.depth.size), np.nan) for name in NAMES}
        for k, values in enumerate(fields.values()):
            values[..., fitted[rows]] = drawn[..., k]
        return Samples(fields)

    def plot(
        self, *, top: float | None = None, base: float | None = None, samples: Samples | None = None
    ) -> "Figure":
        """The tracks, from `top` to `base` in metres. `samples` replace the bands by theirs."""
        fit = _outlets.InvasionFit(
            log=self.log,
            depth=self.depth,
            edges=self.edges,
            model=self.model,
            std=self.std,
            resolved=self.resolved,
            measured=self.measured,
            predicted=self.predicted,
            error=self.error,
            sw=self.sw,
        )
        return _outlets.plot_invasion(fit, top, base, samples)

    def _tables(self) -> dict[str, bytes]:
        log, on_log = self.log, self._columns()
        if self.edges is not None:
            bed = np.searchsorted(self.edges[1:-1], log.depth, side="right")
            on_log = [each._replace(values=each.values[bed]) for each in on_log]
        return {
            ".las": _outlets.las_bytes(log, on_log, {}, self.notes),
            ".csv": _outlets.csv_bytes(self._table()),
        }

    def _table(self) -> list[Column]:
        log, edges = self.log, self.edges
        places = {"depth": log.depth} if edges is None else {"top": edges[:-1], "base": edges[1:]}
        first = [Column(name, at / log.depth_scale, log.depth_unit) for name, at in places.items()]
        return first + self._columns()

    def _columns(self) -> list[Column]:
        model, std, flat = self.model, self.std, np.ones(self.depth.size)
        columns = [
            *interval_columns("rt", model.rt, std["rt"], "ohm.m", "True resistivity"),
            *interval_columns("rxo", model.rxo, std["rxo"], "ohm.m", "Invaded-zone resistivity"),
            *interval_columns("ri", model.ri, std["ri"], "m", "Radius of invasion"),
            Column("d", model.relative_diameter, "", "Diameter of invasion over that of the hole"),
            *([] if self.sw is None else saturation_columns(self.sw, std["sw"])),
        ]
        for (i, j), pair in {(0, 1): "rt_rxo", (0, 2): "rt_ri", (1, 2): "rxo_ri"}.items():
            values = np.where(np.isnan(model.ri), np.nan, self.correlation[:, i, j])
            columns.append(Column(f"corr_{pair}", values, "", "Correlation of the estimates"))
        columns += [
            Column("data_error", self.data_error, "", "Relative error that the residuals show"),
            Column("flag", self.flags, "", ", ".join(f"{f.value} {f.name.lower()}" for f in Flag)),
            Column("diameter", model.borehole.diameter * flat, "m", "Diameter of the hole"),
            Column("rm", model.borehole.rm * flat, "ohm.m", "Mud resistivity"),
        ]
        for name, tool in self.tools.items():
            label = f"{name} simulated as {tool.name}"
            columns.append(Column(name, self.measured[name], "ohm.m", f"{name} as measured"))
            columns.append(Column(f"{name}_sim", self.predicted[name], "ohm.m", label))
        return columns

    def _headline(self) -> str:
        rows = "depths" if self.edges is None else "beds"
        return f"{self.depth.size} {rows} from {', '.join(self.tools)}"

    def _details(self) -> dict[str, Any]:
        return {
            "well": self.log.name,
            "depth_unit": self.log.depth_unit,
            "interval": self.log.depth[[0, -1]],
            "tools": {name: each.notation for name, each in self.tools.items()},
            "median_misfit": self.median_misfit,
            "error": self.error,
            "depth": self.depth,
            "edges": self.edges,
            "flags": self.flags,
            "sw": self.sw,
        }
