"""What is to be estimated for a set of curves, and under which priors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import is_unfocused, mandrel_radius
from ohmstrata.inverse import Norm
from ohmstrata.workflows._deviation import Deviation
from ohmstrata.workflows.log import _knowledge
from ohmstrata.workflows.log._constants import DIP, PERMEABLE, RUN, SHALE, TIGHT
from ohmstrata.workflows.log._curves import (
    MUD_FACTORS,
    Curve,
    coarseness,
    resistivity_curves,
    sharpest,
    sondes,
    to_resistivity,
    to_signal,
)
from ohmstrata.workflows.log._estimate import SharedPrior, Well, WellHole, key
from ohmstrata.workflows.log._knowledge import Sources
from ohmstrata.workflows.log._noise import first_noise
from ohmstrata.workflows.log._rocks import TIED
from ohmstrata.workflows.log._traces import PAD_FAULTS


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The user's options, checked. Mappings go by curve, with None or NaN for the default."""

    hole: WellHole | None
    deviation: Deviation | None = None
    sources: Sources
    invasion: bool
    start: Formation | None
    boundaries: Floats | None
    of_beds: Mapping[str, ArrayLike]
    std: Mapping[str, float]  # of the mud, the hole and the ramp
    shifts: Mapping[str, float | None]
    shift_std: Mapping[str, float]
    gain_std: Mapping[str, float]
    errors: Mapping[str, float | None]
    loss: Norm
    method: str
    min_thickness: float | None

    def well(self, curves: Sequence[Curve]) -> Well:
        """Everything that one search needs, for these curves."""
        curves, shifts = self._placed(curves)
        columns, kinds = ["rt"], [TIGHT]
        if self.hole:
            curves = [self.with_hole_signal(each) for each in curves]
            electrodes = any(not each.is_coil for each in sondes(curves))
            # One curve cannot tell invasion from the rock beyond it.
            given = self.start is not None and self.start.ri is not None
            invasion = self.invasion and (given or len(resistivity_curves(curves)) > 1)
            columns += ["rxo", "ri"] * invasion + ["anisotropy"] * electrodes
            columns += ["diameter"] * (self.sources.diameter in ("bit", "guess"))
            kinds += [PERMEABLE] * invasion + [SHALE]
        elif self.deviation and self.deviation.dip.max() >= DIP.anisotropy:
            columns, kinds = ["rt", "anisotropy"], [TIGHT, SHALE]
        if "rxo" not in columns:
            curves = [
                replace(each, column="rt") if each.column == "rxo" else each for each in curves
            ]
        columns += [each.column for each in curves if each.tool is None]
        belief = None
        if self.boundaries is not None:
            belief = _knowledge.belief(
                self.start,
                self.boundaries,
                self.of_beds,
                columns,
                invasion=bool(self.hole and self.invasion),
            )
        return Well(
            curves=tuple(curves),
            noise={each.name: first_noise(each) for each in curves},
            hole=self.hole,
            deviation=self.deviation,
            columns=tuple(columns),
            kinds=tuple(kinds),
            priors=shifts | dict([*self._of_curves(curves), *self._of_run(columns)]),
            loss=self.loss,
            min_thickness=_knowledge.min_thickness(self.min_thickness, curves, belief),
            belief=belief,
            method=self.method,
            stated=self.errors,
            hidden_invasion=bool(self.hole) and self.invasion and "ri" not in columns,
        )

    def _placed(self, curves: Sequence[Curve]) -> tuple[list[Curve], dict[str, SharedPrior]]:
        """Moved by the shifts that the user gives, with priors for what is left to find.

        Without any, the depths are those of the gamma ray, or else of the sharpest curve.
        """
        given = {c.name: shift for c in curves if (shift := self.shifts.get(c.name)) is not None}
        gamma = [each for each in curves if each.column == "gamma"]
        given = given or {(gamma[0] if gamma else sharpest(curves)).name: 0.0}
        # Curves whose shift is to be found start level with those whose shift is known.
        level, placed, priors = float(np.median([*given.values()])), [], {}
        for curve in curves:
            offset = given.get(curve.name, level)
            placed.append(replace(curve, depth=curve.depth + offset, offset=offset))
            # The curves of a propagation tool come from one collar, on the drill string's depth.
            usual = 0.0 if curve.tool and curve.tool.kind == "propagation" else RUN.shift
            std = 0 if curve.name in given else _or(self.shift_std.get(curve.name), usual)
            bounds = -RUN.largest_shift, RUN.largest_shift
            priors[key("shifts", curve)] = SharedPrior(std, bounds=bounds, step=0.3)
        return placed, priors

    def _of_curves(self, curves: Sequence[Curve]) -> Iterator[tuple[str, SharedPrior]]:
        """Without a hole, a gain or a filter would only stand in for what the model lacks."""
        for curve in curves:
            if curve.column:
                least = np.log(0.1)
                yield key("blurs", curve), SharedPrior(RUN.blur, bounds=(least, 1.5), step=0.7)
            if curve.tool is None:
                continue
            given = self.gain_std.get(curve.name, np.nan)
            usual = (RUN.pad_gain if curve.column else RUN.gain) if self.hole else 0.0
            other = RUN.miscalibrated if np.isnan(given) and not curve.column else None
            yield key("gains", curve), SharedPrior(_or(given, usual), unusual=other, step=0.3)
            if self.hole and self.hole.shown and curve.column and given != 0:
                for kind, std in zip(PAD_FAULTS, RUN.pad_faults, strict=True):
                    yield key(kind, curve), SharedPrior(std, bounds=(0, 1), step=2 * std)
            if not self.hole or curve.column:
                continue
            if curve.is_coil and given != 0:
                yield (
                    key("offsets", curve),
                    SharedPrior(RUN.coil_offset * coarseness(curve.tool), step=0.005),
                )
            if curve.hole_signal.size:
                yield key("corrected", curve), SharedPrior(TIED, 0, RUN.corrected, (0, 1.5), 1.0)
            yield key("filtered", curve), SharedPrior(TIED, 0, RUN.filtered, (-1, 4), 1.0)

    def _of_run(self, columns: Sequence[str]) -> Iterator[tuple[str, SharedPrior]]:
        if "anisotropy" in columns:
            yield "usual_anisotropy", SharedPrior(RUN.usual_anisotropy, step=0.2)
        if not self.hole:
            return
        usual = {"user": 0.0, "file": RUN.file_mud, "guess": RUN.guessed_mud}[self.sources.rm]
        doubted = self.sources.rm == "file" and np.isnan(self.std["rm"])
        std = _or(self.std["rm"], usual)
        most = RUN.most_wrong_mud if doubted else 5.0
        yield (
            "rm",
            SharedPrior(
                std, unusual=RUN.wrong_mud if doubted else None, bounds=(-most, most), step=0.7
            ),
        )
        std = _or(self.std["diameter"], RUN.guessed_diameter * (self.sources.diameter == "guess"))
        yield "diameter", SharedPrior(std, bounds=(-0.5, 0.7), step=0.1)
        if "ri" in columns:
            yield "usual_ri", SharedPrior(RUN.usual_ri, step=0.3)
            mean, std = RUN.ramp_squared
            if self.start is not None and self.start.ri is not None:
                ramp = np.zeros(1) if self.start.ramp is None else self.start.ramp
                mean, std = float(ramp.max()) ** 2, 0.0
            std = _or(self.std["ramp"], std)
            mean = max(mean, RUN.least_ramp[0] ** 2) if std else mean
            if mean or std:
                yield "ramp", SharedPrior(std, mean, bounds=(RUN.least_ramp[0] ** 2, 2), step=0.3)

    def with_hole_signal(self, curve: Curve) -> Curve:
        """With what a chart for thick beds would add to each reading.

        Normals and laterals are delivered raw, since they are read with departure curves.
        """
        if (
            self.hole is None
            or curve.tool is None
            or curve.column
            or curve.corrected
            or is_unfocused(curve.tool)
        ):
            return curve
        if curve.hole_signal.size:
            return curve
        rt = to_resistivity(curve.tool, curve.values).clip(1e-2, 1e4)
        wall = np.maximum(
            self.hole.diameter[curve.sample, None] / 2, 1.1 * mandrel_radius(curve.tool)
        )
        rm = self.hole.rm[curve.sample] * np.exp(MUD_FACTORS)[:, None]
        raw = RingsOperator(curve.tool)._for_trials()(
            np.stack(np.broadcast_arrays(rm, rt), 2), wall
        )
        return replace(
            curve, hole_signal=(to_signal(curve.tool, rt) - to_signal(curve.tool, raw)).T
        )


def _or(given: float | None, usual: float) -> float:
    return usual if given is None or np.isnan(given) else min(float(given), 1e3)
