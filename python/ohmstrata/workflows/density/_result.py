"""What `fit_gardner` and `repair_density` return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata import _outlets
from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._gardner import Gardner
from ohmstrata.inverse import TradeOff
from ohmstrata.io._columns import Column, interval_columns
from ohmstrata.measurements._note import counted
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FLAGS = (
    "trusted",
    "missing",
    "implausible",
    "washout",
    "large correction",
    "outlier",
    "distrusted",
    "no sonic",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GardnerResult(Result):
    """Density from velocity. Arrays have one value per sample, in the order given.

    `model.a` and `model.q` are numbers for one fit of the whole log, and otherwise arrays. The
    appraisal is in terms of q and of c, the logarithm of the density at the mean ln(vp).

    Attributes:
        log: The input, sorted by depth, with curves "vp" and "density".
        predicted: The density wherever there is a velocity.
        predicted_std: Its error, as a standard deviation of the logarithm. It grows across a gap.
        repaired: The predicted density where the measured one is missing or distrusted. A mere
            outlier keeps its value: it may be a coal.
        flags: An index into `flag_names`; 0 is trusted.
        local: One fit of the whole log, for comparison.
        zones: Each zone's "top", "a", "q" and "samples", if tops were given.
        changes: The depths at which coefficients under a constraint step: changes of lithology.
        median_misfit: The median of |ln(measured / predicted)| over the samples that were fitted.
        tradeoff: How the constraint's weight was chosen by a rule.
        held_back: If the relation was chosen by testing: the "block" length in metres, each
            relation's mean absolute "error" there in g/cm3, and the name of the one "chosen".
    """

    kind = "density"
    flag_names = FLAGS
    model: Gardner
    log: WellLog
    predicted: Floats
    predicted_std: Floats
    repaired: Floats
    flags: Indices
    local: Gardner
    zones: Mapping[str, Any]
    changes: Floats
    median_misfit: Mapping[str, float]
    tradeoff: TradeOff | None
    held_back: Mapping[str, Any]
    _order: Indices

    @property
    def trusted(self) -> Bools:
        """The samples whose flag is 0."""
        return np.asarray(self.flags == 0)

    def plot(self) -> "Figure":
        """Tracks, crossplot, convergence, and the L-curve or the held-back errors."""
        down = self._down_the_log
        fit = _outlets.DensityFit(
            headline=self._headline(),
            a=down(self.model.a),
            q=down(self.model.q),
            predicted=down(self.predicted),
            predicted_std=down(self.predicted_std),
            flags=down(self.flags),
            flag_names=self.flag_names,
            log=self.log,
            local=self.local,
            zones=self.zones,
            changes=self.changes,
            objectives=[step.objective for step in self.history],
            tradeoff=self.tradeoff._trials() if self.tradeoff else None,
            held_back=self.held_back,
        )
        return _outlets.plot_density(fit)

    def _down_the_log(self, values: Any) -> Any:
        return np.broadcast_to(values, self.flags.shape)[self._order]

    def _curves(self) -> list[Column]:
        down = self._down_the_log
        codes = ", ".join(f"{k} {name}" for k, name in enumerate(FLAGS))
        return [
            Column("vp", self.log.curves["vp"], "m/s", "Velocity"),
            Column("rhob", self.log.curves["density"], "g/cm3", "Density as measured"),
            *interval_columns(
                "rhob_pred",
                down(self.predicted),
                down(self.predicted_std),
                "g/cm3",
                "Density from velocity",
            ),
            Column(
                "rhob_repaired",
                down(self.repaired),
                "g/cm3",
                "Measured where trusted, else predicted",
            ),
            Column(
                "rhob_gardner",
                Gardner()(self.log.curves["vp"]),
                "g/cm3",
                "By Gardner's own a and q",
            ),
            Column("a", down(self.model.a), "", "Factor, for m/s and g/cm3"),
            Column("q", down(self.model.q), "", "Exponent"),
            Column("flag", down(self.flags), "", codes),
        ]

    def _table(self) -> list[Column]:
        return [
            Column("depth", self.log.depth / self.log.depth_scale, self.log.depth_unit),
            *self._curves(),
        ]

    def _tables(self) -> dict[str, bytes]:
        local = {
            "a_local": (self.local.a, "", "Factor of one fit to the whole interval"),
            "q_local": (self.local.q, "", "Its exponent"),
        }
        return {
            ".las": _outlets.las_bytes(self.log, self._curves(), local, self.notes),
            ".csv": _outlets.csv_bytes(self._table()),
        }

    def _headline(self) -> str:
        if self.settings["constraint"]:
            return f"a and q vary with depth ({self.settings['constraint'].replace('_', ' ')})"
        if self.zones:
            return f"a and q in {counted(len(self.zones['a']), 'zone')}"
        return f"a = {self.model.a:.4f}, q = {self.model.q:.4f}"

    def _details(self) -> dict[str, Any]:
        counts = np.bincount(self.flags, minlength=len(FLAGS))
        return {
            "well": self.log.name,
            "depth_unit": self.log.depth_unit,
            "interval": self.log.depth[[0, -1]],
            "median_misfit": self.median_misfit,
            "local": {"a": self.local.a, "q": self.local.q},
            "zones": self.zones,
            "changes": self.changes,
            "samples": dict(zip(FLAGS, counts, strict=True)),
            "tradeoff": self.tradeoff and self.tradeoff.to_dict(),
            "held_back": self.held_back,
        }
