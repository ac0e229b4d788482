"""From the fit of the rows that have readings to a result for all of them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._invasion import Invasion
from ohmstrata.inverse import Iteration
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._model_error import model_deviations
from ohmstrata.workflows._result import median_size
from ohmstrata.workflows._saturation import by_bed, saturation_notes
from ohmstrata.workflows.invasion._fit import Fit, Fitter
from ohmstrata.workflows.invasion._posterior import Posterior
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._result import Flag, InvasionResult
from ohmstrata.workflows.invasion._space import NAMES

_POOR_FIT = 3.0  # standard deviations, as a root mean square over the spare readings


class Survey(NamedTuple):
    log: WellLog
    names: tuple[str, ...]
    readings: Readings  # a row per depth, or per bed
    fitted: Bools
    edges: Floats | None  # of the beds


def assemble(
    survey: Survey,
    fitter: Fitter,
    fit: Fit,
    hole_covariance: Floats,
    archie: Archie | None,
    notes: list[Note],
    settings: dict[str, Any],
) -> InvasionResult:
    log, names, readings, fitted, edges = survey
    solution, counts = fit.solution, fitter.readings.counts

    def on_rows(values: Any, missing: Any = np.nan) -> Any:
        table = np.full((fitted.size, *values.shape[1:]), missing)
        table[fitted] = values
        return table

    squares = (solution.residual**2).sum(1)
    spare = counts - np.where(fit.invaded, 3, 1)
    excess = squares / spare.clip(1)
    poor = excess > _POOR_FIT**2
    # Chance explains a small excess, but not a large one.
    widening = np.where(poor, excess, 1)[:, None] + np.zeros(3)
    more = fitter.ambiguity * fit.invaded[:, None]
    if hole_covariance.any():
        sensitivity = fitter.hole_sensitivity(solution)
        more += ((sensitivity @ hole_covariance) * sensitivity).sum(-1)
    generic = model_deviations(readings.tools)
    more[:, 0] += generic["rt"] ** 2
    more[:, 1] += np.where(fit.invaded, generic["rxo"], generic["rt"]) ** 2
    widening += np.divide(more, solution.std**2, np.zeros_like(more), where=solution.std > 0)
    appraisal = solution.appraisal._widened(widening)
    model, std = solution.model.copy(), appraisal.std.copy()
    model[~fit.invaded, 2], std[~fit.invaded, 2] = np.nan, np.inf
    # Rxo then has the error of the reading that fixed it.
    std[fitter.fixed, 1] = fitter.error[readings.micro].min(initial=1)
    rt, rxo, ri = on_rows(model).T
    deviations = dict(zip(NAMES, on_rows(std).T, strict=True))

    sw = None
    if archie is not None:
        archie = archie if edges is None else by_bed(archie, log.depth, edges)
        sw, deviations["sw"] = archie.saturation(rt, deviations["rt"])
        notes += saturation_notes(sw)
    flags = np.select(
        [~fit.converged, poor, ~fit.invaded, fit.by_prior],
        [Flag.NOT_CONVERGED, Flag.POOR_FIT, Flag.NO_CONTRAST, Flag.BY_PRIOR],
    )
    misfit = np.abs(solution.residual) * fitter.errors
    misfit[np.isnan(fitter.readings.values) | (fitter.readings.censored != 0)] = np.nan
    stray = int((~fit.converged).sum())
    row = "depth" if edges is None else "bed"
    return InvasionResult(
        model=Invasion(rt, rxo, ri, Borehole(_tidy(2 * readings.wall), _tidy(readings.rm))),
        std=deviations,
        chi2=float(squares.sum() / max(counts.sum(), 1)),
        converged=stray <= 0.01 * counts.size,
        reason=f"{counted(stray, row)} did not settle" if stray else f"every {row} has settled",
        history=tuple(map(_mean_step, fit.history)),
        appraisal=appraisal._spread_over(fitted),
        parameters=NAMES,
        notes=(*notes, *_flag_notes(flags, row)),
        settings=settings,
        log=log,
        depth=log.depth if edges is None else (edges[1:] + edges[:-1]) / 2,
        edges=edges,
        tools=dict(zip(names, readings.tools, strict=True)),
        measured=dict(zip(names, readings.values.T, strict=True)),
        predicted=dict(zip(names, on_rows(solution.predicted).T, strict=True)),
        error=dict(zip(names, fitter.error.tolist(), strict=True)),
        data_error=on_rows(np.sqrt(np.nansum(misfit**2, 1) / np.where(spare > 0, spare, np.nan))),
        median_misfit={name: median_size(each) for name, each in zip(names, misfit.T, strict=True)},
        flags=on_rows(flags, int(Flag.NO_READINGS)),
        sw=sw,
        _posterior=Posterior(
            fitter.readings, fitter.space, fitter.error, solution.model, np.where(poor, excess, 1)
        ),
    )


def _tidy(values: Floats) -> Floats | float:
    return float(values[0]) if np.ptp(values) == 0 else values


def _mean_step(step: Iteration) -> Iteration:
    means = (np.mean(each) for each in (step.objective, step.chi2, step.e_rms, step.e_mr))
    return Iteration(step.number, *means, np.median(step.damping), None)  # type: ignore[call-arg]


def _flag_notes(flags: Floats, row: str) -> Iterator[Note]:
    for flag, what, action in (
        (
            Flag.NO_CONTRAST,
            "no invasion contrast",
            "ri is unresolved there, and Rt is fitted alone",
        ),
        (Flag.BY_PRIOR, "too little to fix every parameter", "a weak prior chose among the fits"),
        (Flag.POOR_FIT, "a poor fit, as beside a boundary", "their intervals were widened"),
    ):
        if count := int((flags == flag).sum()):
            yield Note("model", f"{what} at {counted(count, row)} of {flags.size}", action)
