"""Soundings along a line, inverted together."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ohmstrata import _outlets
from ohmstrata._arrays import Floats, finite, number, require, vector
from ohmstrata._errors import InputError
from ohmstrata.earth._layers import Layers
from ohmstrata.inverse import Penalty, Prior, Solution, solve
from ohmstrata.io._columns import Column
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.workflows._options import Progress, reporter, require_options
from ohmstrata.workflows._result import Result, median_size
from ohmstrata.workflows.sounding._invert import invert_sounding
from ohmstrata.workflows.sounding._layering import Layering
from ohmstrata.workflows.sounding._result import SoundingResult
from ohmstrata.workflows.sounding._thin_layers import depth_of_investigation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PASSED_ON = "error", "fixed", "bounds", "prior", "gains", "shifts", "loss", "start"
_LATERAL_STD = 0.3  # of a logarithm between typical neighbours, at a coupling of 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProfileResult(Result):
    """Layers along a line. `model`, `predicted` and the rows of `std` go by sounding.

    Attributes:
        positions: Of the soundings, in metres.
        separate: Each sounding's inversion on its own.
        depth_of_investigation: Of each, in metres.
    """

    kind = "profile"
    model: tuple[Layers, ...]
    positions: Floats
    predicted: tuple[Floats, ...]
    separate: tuple[SoundingResult, ...]
    depth_of_investigation: Floats

    @property
    def misfit(self) -> Floats:
        """Of each sounding: the root mean square of ln(measured / predicted), without outliers."""
        pairs = zip(self.separate, self.predicted, strict=True)
        return np.array([each._layering.data.misfit(predicted) for each, predicted in pairs])

    @property
    def median_misfit(self) -> Mapping[str, float]:
        """Under "rhoa", the median of |ln(measured / predicted)| over the whole line."""
        pairs = zip(self.separate, self.predicted, strict=True)
        residual = np.concatenate([each._layering.data.residual(own) for each, own in pairs])
        return {"rhoa": median_size(residual)}

    def plot(self) -> "Figure":
        """The section."""
        names = [each.sounding.name for each in self.separate]
        return _outlets.plot_section(
            self._headline(), names, self.positions, self.model, self.depth_of_investigation
        )

    def _table(self) -> list[Column]:
        layers = self.model[0].resistivity.size
        thickness_std = np.c_[self.std["thickness"], np.full(len(self.model), np.nan)]
        return [
            Column("sounding", np.repeat([each.sounding.name for each in self.separate], layers)),
            Column("position", self.positions.repeat(layers), "m"),
            Column("layer", np.tile(np.arange(1, layers + 1), len(self.model))),
            Column("top", np.ravel([np.r_[0, each.depth] for each in self.model]), "m"),
            Column("resistivity", np.ravel([each.resistivity for each in self.model]), "ohm.m"),
            Column("resistivity_std", self.std["resistivity"].ravel(), "ln"),
            Column(
                "thickness", np.ravel([np.r_[each.thickness, np.nan] for each in self.model]), "m"
            ),
            Column("thickness_std", thickness_std.ravel(), "ln"),
        ]

    def _headline(self) -> str:
        return f"{len(self.model)} soundings of {counted(self.model[0].resistivity.size, 'layer')}"

    def _details(self) -> dict[str, Any]:
        return {
            "names": [each.sounding.name for each in self.separate],
            "positions": self.positions,
            "misfit": self.misfit,
            "median_misfit": self.median_misfit,
            "depth_of_investigation": self.depth_of_investigation,
        }


def invert_profile(
    soundings: Iterable[Sounding],
    *,
    positions: ArrayLike | None = None,
    layers: int | None = None,
    coupling: float = 1.0,
    progress: Progress = None,
    **options: Any,
) -> ProfileResult:
    """Fits the same number of layers to each sounding, tying each layer to its neighbours.

    Args:
        soundings: Two or more.
        positions: Their distances along the line, in metres; by default their own.
        layers: How many. None takes the count that the soundings on their own choose most often.
        coupling: At 1, a resistivity or thickness is expected to change by 30 % between typical
            neighbours, and at 4 by half that. Zero gives the separate inversions.
        progress: Called with the name of each stage and the fraction of the work that is done.
        options: `error`, `fixed`, `bounds`, `prior`, `gains`, `loss` and `start`, as in
            `invert_sounding`, for every sounding.
    """
    stations = list(soundings) if isinstance(soundings, Iterable) else []
    if len(stations) < 2 or not all(isinstance(each, Sounding) for each in stations):
        raise InputError(f"soundings is {soundings!r:.60}; it must hold two Soundings or more")
    require_options("invert_profile", options, _PASSED_ON)
    strength = np.asarray(number("coupling", coupling))
    require("coupling", strength, strength >= 0, "zero or more")
    notes: list[Note] = []
    at, report = _positions(stations, positions, notes), reporter(progress)
    if layers is None:
        counts = Counter(
            invert_sounding(each, **options).model.resistivity.size for each in stations
        )
        layers = max(counts, key=lambda count: (counts[count], count))
    separate = []
    for k, each in enumerate(stations):
        report(each.name, k / (len(stations) + 1))
        separate.append(invert_sounding(each, layers=layers, **options))
    shared = [n for n in separate[0].notes if all(n in each.notes for each in separate)]
    notes += shared + [
        Note(f"{each.sounding.name or k + 1}, {n.where}", n.what, n.action)
        for k, each in enumerate(separate)
        for n in each.notes
        if n not in shared
    ]
    solution = _joint_fit(separate, at, float(strength))
    settings = {**separate[0].settings, "coupling": coupling}
    return _result(separate, at, solution, notes, settings)


def _positions(stations: list[Sounding], given: ArrayLike | None, notes: list[Note]) -> Floats:
    own = [each.position for each in stations]
    if given is None and None in own:
        notes.append(Note("profile", "no positions are given", "taken as evenly spaced, in order"))
        return np.arange(1.0, len(stations) + 1)
    at = finite("positions", vector("positions", np.array(own) if given is None else given))
    if at.size != len(stations) or np.unique(at).size < at.size:
        raise InputError(
            f"positions must hold a different value for each of the {len(stations)} soundings"
        )
    return at


def _joint_fit(separate: list[SoundingResult], at: Floats, coupling: float) -> Solution:
    parts = [each._layering for each in separate]
    ends = np.cumsum([len(part.names) for part in parts])

    def pieces(p: Floats) -> Iterable[tuple[Layering, Floats]]:
        return zip(parts, np.split(p, ends[:-1]), strict=True)

    def joined(name: str) -> Floats:
        return np.concatenate(
            [
                np.zeros(part.options["data"].size)
                if part.options[name] is None
                else part.options[name]
                for part in parts
            ]
        )

    def fit(start: Floats, **options: Any) -> Solution:
        known = np.concatenate([part.known for part in parts], 1)
        return solve(
            lambda p: np.concatenate([part.forward(own) for part, own in pieces(p)]),
            joined("data"),
            start,
            jacobian=lambda p: sparse.block_diag([part.jacobian(own) for part, own in pieces(p)]),
            error=joined("error"),
            censored=joined("censored"),
            loss=parts[0].loss,
            prior=Prior(np.nan_to_num(known[2], nan=1), known[3]),
            bounds=tuple(np.concatenate([part.bounds for part in parts], 1)),
            transform="log",
            data_transform="log",
            damping="levenberg",
            tolerance=1e-6,
            **options,
        )

    alone = np.concatenate([each._solution.model for each in separate])
    if not coupling:
        return fit(alone, max_iterations=0)
    size, order = parts[0].size, np.argsort(at)
    columns = (np.r_[0, ends[:-1]][order, None] + np.arange(size)).ravel()
    picked = sparse.eye_array(ends[-1], format="csr")[columns]
    # A random walk: the variance grows with the distance.
    gaps = np.diff(at[order])
    scale = sparse.diags_array((gaps / np.median(gaps)).repeat(size) ** -0.5)
    tie = Penalty(scale @ (picked[size:] - picked[:-size]), coupling / _LATERAL_STD**2)
    # On their own, neighbours may have given the same layer different jobs.
    shared = np.array([each._solution.model[:size] for each in separate])
    distance = np.abs(np.log(shared) - np.median(np.log(shared), 0)).sum(1)
    starts = [alone]
    for typical in shared[np.argsort(distance)[:3]]:
        starts.append(
            np.concatenate(
                [np.r_[typical, own[size:]].clip(*part.bounds) for part, own in pieces(alone)]
            )
        )
    return min(
        (fit(each, penalties=[tie], max_iterations=300) for each in starts),
        key=lambda each: each.objective,
    )


def _result(
    separate: list[SoundingResult],
    at: Floats,
    solution: Solution,
    notes: list[Note],
    settings: dict[str, Any],
) -> ProfileResult:
    parts = [each._layering for each in separate]
    starts = np.cumsum([0] + [len(part.names) for part in parts])
    appraisal = solution.appraisal._widened(float(np.fmax(solution.reduced_chi2, 1)))
    models, deviations = [], []
    for part, first, end in zip(parts, starts[:-1], starts[1:], strict=True):
        own = solution.model[first:end]
        models.append(part.model(own))
        deviations.append(
            part.deviations(own, appraisal.covariance_band[first:end, first:end].toarray())
        )
    sizes = np.cumsum([part.options["data"].size for part in parts])[:-1]
    predicted = [
        each[: len(part.data.array)]
        for part, each in zip(parts, np.split(solution.predicted, sizes), strict=True)
    ]
    coupled = bool(settings["coupling"])
    return ProfileResult(
        model=tuple(models),
        std={name: np.array([each[name] for each in deviations]) for name in deviations[0]},
        chi2=solution.chi2,
        converged=solution.converged if coupled else all(each.converged for each in separate),
        reason=solution.reason
        if coupled
        else min(separate, key=lambda each: each.converged).reason,
        history=solution.history,
        appraisal=appraisal,
        parameters=tuple(f"{k}.{name}" for k, part in enumerate(parts) for name in part.names),
        notes=tuple(notes),
        settings=settings,
        positions=at,
        predicted=tuple(predicted),
        separate=tuple(separate),
        depth_of_investigation=np.array(
            [*map(depth_of_investigation, [p.data for p in parts], models)]
        ),
    )
