"""From the fitted coefficients to the result, with its errors and flags."""

from typing import Any, NamedTuple

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._gardner import Gardner
from ohmstrata.inverse import L2, Appraisal, Norm, Solution
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._conditioning import persistence, robust_deviation
from ohmstrata.workflows._result import Numbered, median_size, tradeoff_notes
from ohmstrata.workflows.density._assessment import (
    distance_to_used,
    faded,
    find_changes,
    spread_by_distance,
    zone_spread,
)
from ohmstrata.workflows.density._choice import Choice
from ohmstrata.workflows.density._regression import Regression
from ohmstrata.workflows.density._result import FLAGS, GardnerResult

_OUTLIER = 4.0  # prediction errors
_LEAST_OUTLIER, _LEAST_CHANGE = 0.05, 0.015  # in ln(density); less is of no geological interest


class Fit(NamedTuple):
    regression: Regression
    loss: Norm
    whole: Solution  # one c and q for the whole log
    solution: Solution  # the same, or a pair for each cell
    cell: Indices  # of each sample
    edges: Floats | None  # the tops of zones
    choice: Choice | None  # if the constraint was chosen by testing


def assemble(
    log: WellLog,
    order: Indices,
    fit: Fit,
    flags: Indices,
    notes: list[Note],
    settings: dict[str, Any],
) -> GardnerResult:
    """`order` sorted the caller's samples into those of `log`."""
    regression, _, whole, solution, cell, _, choice = fit

    def as_given(values: Any) -> Any:
        restored = np.empty_like(values)
        restored[order] = values
        return restored

    def by_sample(values: Floats) -> Any:
        return float(values[0]) if solution is whole else as_given(values[cell])

    parameters = solution.model
    c, q = parameters[::2][cell], parameters[1::2][cell]
    residual, rho = regression.residual(c, q), log.curves["density"]
    if settings["constraint"]:
        error = spread_by_distance(regression, log.depth, c, q)
        least = max(1.5 * settings["error"], _LEAST_CHANGE)
        changes = find_changes(regression, log.depth, c, q, least)
        if choice:
            c, q = faded(regression, log.depth, c, q, choice.afar)
            parameters = np.column_stack([c, q]).ravel()
            error = _tested_error(regression, log.depth, error, choice)
    else:
        error, changes = zone_spread(regression, cell, c, q), np.zeros(0)
    far = np.abs(residual) > (_OUTLIER * error[regression.used]).clip(_LEAST_OUTLIER)
    flags[np.flatnonzero(regression.used)[far]] = FLAGS.index("outlier")
    predicted = np.exp(c + q * regression.x)
    measured_stands = np.isin(flags, [0, FLAGS.index("no sonic"), FLAGS.index("outlier")])

    appraisal, zones = _appraisal(fit, residual), _zones(fit, notes)
    return GardnerResult(
        model=Gardner(*map(by_sample, regression.coefficients(parameters))),
        std={
            "a": by_sample(_factor_std(appraisal, regression.centre)),
            "q": by_sample(appraisal.std[1::2]),
        },
        chi2=solution.chi2,
        converged=solution.converged,
        reason=solution.reason,
        history=solution.history,
        appraisal=appraisal,
        parameters=Numbered(("c", "q"), solution.model.size // 2),
        notes=(*notes, *tradeoff_notes(solution.tradeoff)),
        settings=settings,
        log=log,
        predicted=as_given(predicted),
        predicted_std=as_given(np.where(np.isnan(predicted), np.nan, error)),
        repaired=as_given(np.where(measured_stands, rho, predicted)),
        flags=as_given(flags),
        local=Gardner(*(float(each[0]) for each in regression.coefficients(whole.model))),
        zones=zones,
        changes=changes,
        median_misfit={"density": median_size(residual)},
        tradeoff=solution.tradeoff,
        held_back=choice.summary if choice else {},
        _order=order,
    )


def _tested_error(regression: Regression, depth: Floats, error: Floats, choice: Choice) -> Floats:
    """In a gap, no less than in the blocks that were held back, which no fit had seen."""
    tested = np.interp(distance_to_used(depth, regression.used), *choice.error_by_distance)
    return np.where(regression.used, error, np.maximum(error, tested))


def _appraisal(fit: Fit, residual: Floats) -> Appraisal:
    """Scaled to the scatter that remains, and to the samples over which it persists."""
    solution = fit.solution
    if isinstance(fit.loss, L2):
        scatter = float(np.mean(solution.residual**2))
    else:
        scatter = robust_deviation(solution.residual) ** 2
    freedom = max(1 - float(solution.appraisal.effective_parameters) / residual.size, 0.1)
    return solution.appraisal._widened(persistence(residual) * max(scatter / freedom, 1e-12))


def _factor_std(appraisal: Appraisal, centre: float) -> Floats:
    """That of ln(a), which is c - q centre."""
    variance, shared = appraisal.std**2, appraisal.covariance_band.diagonal(1)[::2]
    total = variance[::2] - 2 * centre * shared + centre**2 * variance[1::2]
    return np.asarray(np.sqrt(np.abs(total)))


def _zones(fit: Fit, notes: list[Note]) -> dict[str, Any]:
    if fit.edges is None:
        return {}
    a, q = fit.regression.coefficients(fit.solution.model)
    samples = np.bincount(fit.cell[fit.regression.used], minlength=fit.edges.size)
    if falling := int((q[samples > 0] <= 0).sum()):
        what = f"in {counted(falling, 'zone')} density does not rise with velocity"
        notes.append(Note("q", what, "kept; do not carry those coefficients to another well"))
    return {"top": fit.edges, "a": a, "q": q, "samples": samples}
