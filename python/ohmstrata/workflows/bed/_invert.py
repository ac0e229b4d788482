"""The entry point."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, broadcast, positive, positive_number
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._borehole import Borehole, spread
from ohmstrata.forward._log import LogOperator
from ohmstrata.instruments._tool import Tool
from ohmstrata.inverse import Solution, solve
from ohmstrata.measurements._note import Note
from ohmstrata.workflows._options import relative_error
from ohmstrata.workflows._views import distinct
from ohmstrata.workflows.bed._model import Bed
from ohmstrata.workflows.bed._result import BedResult
from ohmstrata.workflows.invasion._space import DEEPEST, NAMES, RESISTIVITY, SHALLOWEST

_FIRST_RADII = 3.5, 2.0, 7.0  # in radii of the hole
_POOR_FIT = 3.0  # standard deviations, as a root mean square


def invert_bed(
    readings: Mapping[Tool | str, float],
    *,
    thickness: float,
    shoulders: ArrayLike,
    borehole: Borehole,
    form: str = "log",
    start: ArrayLike | None = None,
    error: float = 0.02,
    damping: float = 0.01,
    max_iterations: int = 100,
) -> BedResult:
    """Rt, Rxo and ri of one bed between uninvaded shoulders, after Liu and Zhang (2012).

    Args:
        readings: By tool, what it reads in the middle of the bed, in ohm-m. The paper's are ILD,
            ILM, LLD and LLS; any three or more will do.
        thickness: The bed's, in metres.
        shoulders: Their resistivity in ohm-m, or that above and that below.
        borehole: The hole and mud.
        form: "log" works on the logarithms of all resistivities, and "basic" on ohm-m. The radius
            is linear in both.
        start: Rt, Rxo and ri. By default the best of six starts is kept.
        error: The relative error of a reading. It scales the deviations, but not the steps.
        damping: What each step adds to the diagonal of A'A. It grows while steps fail.
        max_iterations: The most steps to take.
    """
    require_choice("form", form, ("log", "basic"))
    if not isinstance(readings, Mapping) or len(readings) < 3:
        raise InputError(f"readings is {readings!r:.60}; it must map three or more tools to ohm-m")
    data = np.array([positive_number(f"readings[{k!r}]", value) for k, value in readings.items()])
    beside = positive("shoulders", broadcast("shoulders", shoulders, (2,)))
    bed = Bed(
        LogOperator(readings, 0.0)._for_trials(),
        positive_number("thickness", thickness),
        beside,
        borehole,
    )
    if all(each.kind == "micro" for each in bed.operator.tools):
        raise InputError("readings holds only micro-resistivities; one tool must read beyond them")
    wall = float(spread(borehole, 3, "beds")[0][1]) / 2
    bounds = np.array([RESISTIVITY, RESISTIVITY, (SHALLOWEST * wall, DEEPEST)]).T
    noise, logarithmic = relative_error("error", error), form == "log"

    def fit(first: Floats) -> Solution:
        return solve(
            bed.readings,
            data,
            first,
            jacobian=bed.jacobian,
            sigma=None if logarithmic else 1.0,
            error=1.0 if logarithmic else None,
            transform=["log" if logarithmic else "linear"] * 2 + ["linear"],
            data_transform="log" if logarithmic else "linear",
            bounds=(bounds[0], bounds[1]),
            damping=damping,
            max_iterations=max_iterations,
            tolerance=1e-6,
            model_tolerance=1e-6,
        )

    if start is None:
        levels = [(data.min(), data.max()), (data.max(), data.min())]
        starts = [
            np.r_[pair, ratio * wall].clip(*bounds) for ratio in _FIRST_RADII for pair in levels
        ]
    else:
        starts = [positive("start", broadcast("start", start, (3,)))]
        for k, (low, high) in enumerate(bounds.T):
            if not low <= (first := starts[0][k]) <= high:
                raise InputError(
                    f"the start's {NAMES[k]} is {first:g}; it must lie from {low:g} to {high:g}"
                )
    solution = min(map(fit, starts), key=lambda each: each.objective)
    settings = {"form": form, "error": noise, "damping": damping, "start": starts}
    return _result(bed, _labels(readings), data, solution, bounds, settings)


def _labels(tools: Iterable[Tool | str]) -> list[str]:
    """As the caller wrote them. Tools of one's own design may share a name."""
    return distinct(each if isinstance(each, str) else each.name for each in tools)


def _result(
    bed: Bed,
    names: list[str],
    data: Floats,
    solution: Solution,
    bounds: Floats,
    settings: dict[str, Any],
) -> BedResult:
    # The paper's steps weigh all data alike, whatever their errors. These carry the errors through.
    error, model = settings["error"], solution.model
    logarithmic = settings["form"] == "log"
    root = bed.jacobian(model) * model / (solution.predicted[:, None] if logarithmic else 1)
    gain = np.linalg.pinv(root, 1e-12) * error * (1 if logarithmic else data)
    std = np.linalg.norm(gain, axis=1)
    per_unit = np.r_[(1, 1) if logarithmic else model[:2], model[2]]
    at_bound = np.isclose(model, bounds).any(0)
    chi2 = float(np.mean(np.log(data / solution.predicted.clip(1e-30)) ** 2)) / error**2
    notes = [
        Note(name, "it has reached a limit", "kept; the readings do not fix it")
        for name in np.array(NAMES)[at_bound].tolist()
    ]
    if chi2 > _POOR_FIT**2:
        what = f"it misses the readings by {np.sqrt(chi2):.0f} times their error"
        notes.append(Note("model", what, "kept; its intervals are too narrow"))
    return BedResult(
        model=bed.formation(model),
        std={name: np.array([0, each, 0]) for name, each in zip(NAMES, std, strict=True)},
        chi2=chi2,
        converged=solution.converged,
        reason=solution.reason,
        history=solution.history,
        appraisal=solution.appraisal._widened((std * per_unit / solution.std) ** 2),
        parameters=NAMES,
        notes=tuple(notes),
        settings=settings,
        measured=dict(zip(names, data.tolist(), strict=True)),
        predicted=dict(zip(names, solution.predicted.tolist(), strict=True)),
        _bed=bed,
        _bounds=bounds,
    )
