"""The entry point for arrays of velocity and density."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, Indices, broadcast, increasing, positive_number, vector
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._gardner import Gardner
from ohmstrata.inverse import L1, L2, Norm, Prior, Solution, choose_epsilon
from ohmstrata.inverse._norms import as_norm
from ohmstrata.inverse._operators import constraint_name
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._blas import one_blas_thread
from ohmstrata.workflows._conditioning import persistence, robust_deviation
from ohmstrata.workflows._options import Progress, relative_error, reporter
from ohmstrata.workflows._result import Numbered, tradeoff_notes
from ohmstrata.workflows.density._assessment import find_changes, spread_by_distance, zone_spread
from ohmstrata.workflows.density._regression import Regression
from ohmstrata.workflows.density._result import FLAGS, GardnerResult

_LEAST_ERROR = 1e-4
_OUTLIER = 4.0  # prediction errors
_LEAST_OUTLIER, _LEAST_CHANGE = 0.05, 0.015  # in ln(density); less is of no geological interest


def fit_gardner(
    vp: ArrayLike,
    density: ArrayLike,
    *,
    depth: ArrayLike | None = None,
    norm: Norm | str = "l1",
    constraint: str | None = None,
    tops: ArrayLike | None = None,
    tradeoff: float | str = "lcurve",
    epsilon: float | str | None = None,
    error: float | None = None,
    distrust: ArrayLike | None = None,
    damping: str | float = 0.0,
    model_tolerance: float | None = None,
    max_iterations: int = 500,
    progress: Progress = None,
) -> GardnerResult:
    """Fits density = a vp^q in logarithms, and predicts density wherever there is a velocity.

    Args:
        vp: Velocities in m/s. NaN is missing.
        density: In g/cm3, likewise.
        depth: In metres. Without it the samples count as evenly spaced.
        norm: The measure of the residuals: "l1", "l2", "huber", "cauchy" or a `Norm`.
        constraint: Lets a and q vary with depth under "blocky", "flat" or another constraint of
            `ohmstrata.inverse.roughness`.
        tops: Instead, the depths at which a new zone with its own a and q begins.
        tradeoff: The constraint's weight, or the rule for it: "lcurve", "gcv" or "discrepancy".
        epsilon: The size, in ln(density), within which the constraint and an L1 norm are rounded.
            "lcurve" chooses it as Saeed, Lines and Margrave do. By default it follows the error.
        error: The relative standard deviation of a density; by default estimated.
        distrust: A mask of densities to leave out of the fit.
        damping: As in `ohmstrata.inverse.solve`; "quarter" is the schedule of that paper.
        model_tolerance: Likewise; it is that paper's stopping rule.
        max_iterations: The most reweightings.
        progress: Called with the name of each stage and the fraction of the work that is done.
    """
    velocity, rho = vector("vp", vp), vector("density", density)
    if rho.size != velocity.size:
        raise InputError(f"density has {rho.size} values and vp {velocity.size}; they must agree")
    if tops is not None and (depth is None or constraint):
        raise InputError("tops needs depth, and cannot be combined with a constraint")
    if not constraint and (epsilon is not None or tradeoff != "lcurve"):
        raise InputError("tradeoff and epsilon belong to a constraint; name one, such as blocky")
    at = np.arange(float(rho.size)) if depth is None else vector("depth", depth)
    if at.size != rho.size:
        raise InputError(f"depth has {at.size} values and vp {rho.size}; they must agree")
    log, order = WellLog(at, {"vp": velocity, "density": rho}), np.argsort(at, kind="stable")
    notes: list[Note] = []
    flags = _first_flags(
        log,
        broadcast("distrust", distrust if distrust is not None else 0, rho.shape)[order] != 0,
        notes,
    )
    regression = _regression(log, flags)
    loss, constraint = as_norm("norm", norm), constraint and constraint_name(constraint)
    if isinstance(epsilon, str):
        require_choice("epsilon", epsilon, ("lcurve",))
    stated = None if error is None else relative_error("error", error)
    options = {
        "damping": damping,
        "model_tolerance": model_tolerance,
        "max_iterations": max_iterations,
    }

    report = reporter(progress)
    with one_blas_thread():
        first = regression.least_squares()
        sigma = stated or max(robust_deviation(regression.residual(*first)), _LEAST_ERROR)
        cell = np.zeros(rho.size, dtype=np.intp)
        closeness = 1e-4 if constraint else 1e-9  # Under a constraint it is only the reference.
        solution = whole = regression.fit(cell, first, sigma, loss, tolerance=closeness, **options)
        edges = None if tops is None else _zone_edges(tops, log.depth)
        if edges is not None:
            cell = np.searchsorted(edges, log.depth, side="right") - 1
            prior = regression.zone_prior(whole.model, edges.size)
            solution = regression.fit(
                cell,
                np.tile(whole.model, edges.size),
                sigma,
                loss,
                prior=prior,
                tolerance=1e-8,
                **options,
            )
        elif constraint:
            report("fitting depth by depth", 0.1)
            cell = np.arange(rho.size)
            scatter = robust_deviation(np.diff(regression.residual(*whole.model))) / 2**0.5
            sigma = stated or max(scatter, sigma / 20, _LEAST_ERROR)
            varying = _Varying(regression, log.depth, whole.model, sigma, loss, constraint, options)
            solution, epsilon = varying.fit(tradeoff, epsilon, notes)
        settings = {
            "norm": norm if isinstance(norm, str) else repr(norm),
            "constraint": constraint,
            "tradeoff": constraint and tradeoff,
            "epsilon": epsilon,
            "error": sigma,
            "damping": damping,
        }
        report("appraising", 0.9)
        return _result(log, order, regression, cell, edges, whole, solution, flags, notes, settings)


def _first_flags(log: WellLog, distrusted: Any, notes: list[Note]) -> Indices:
    velocity, rho = log.curves["vp"], log.curves["density"]
    for name, values, unit, (low, high) in (
        ("vp", velocity, "m/s", (200, 9000)),
        ("density", rho, "g/cm3", (0.3, 20)),
    ):
        usable = values[(values > 0) & (values < np.inf)]
        if usable.size and not low < np.median(usable) < high:
            raise InputError(f"{name} is typically {np.median(usable):.4g}; it must be in {unit}")
        if impossible := int((~np.isnan(values)).sum()) - usable.size:
            what = f"{counted(impossible, 'value')} zero, negative or infinite"
            notes.append(Note(name, what, "taken as missing"))
    reasons = {
        "no sonic": ~((velocity > 0) & (velocity < np.inf)),
        "missing": ~((rho > 0) & (rho < np.inf)),
        "distrusted": distrusted,
    }
    return np.select([*reasons.values()], [FLAGS.index(name) for name in reasons]).astype(np.intp)


def _regression(log: WellLog, flags: Indices) -> Regression:
    with np.errstate(all="ignore"):
        levels = np.where(flags == FLAGS.index("no sonic"), np.nan, np.log(log.curves["vp"]))
        regression = Regression(levels, np.log(log.curves["density"]), flags == 0)
    if regression.used.sum() < 3 or np.ptp(levels[regression.used]) < 1e-9:
        raise InputError(
            f"{regression.used.sum()} samples have a velocity and a trusted density; a fit needs "
            "three, at different velocities"
        )
    return regression


def _zone_edges(tops: ArrayLike, depth: Floats) -> Floats:
    given = increasing("tops", vector("tops", tops))
    return np.asarray(np.r_[depth[0], given[(given > depth[0]) & (given <= depth[-1])]])


@dataclass(frozen=True)
class _Varying:
    regression: Regression
    depth: Floats
    whole: Floats
    sigma: float
    loss: Norm
    constraint: str
    options: dict[str, Any]

    def fit(
        self, tradeoff: float | str, epsilon: float | str | None, notes: list[Note]
    ) -> tuple[Solution, float]:
        usual = self.sigma * {"minimum_support": 1, "minimum_gradient_support": 0.1}.get(
            self.constraint, 0.01
        )
        if epsilon == "lcurve":
            # As in the paper, the first pass is least squares.
            penalty = self.regression.penalty(
                "flat", self.depth, self.whole, 100 / self.sigma**2, usual, self.sigma
            )
            plain = self._solve(penalty, L2())
            choice = choose_epsilon(plain.residual * self.sigma, penalty.operator @ plain.model)  # type: ignore[operator]
            if not choice.found:
                notes.append(Note("epsilon", choice.reason, f"{usual:.2g} was used"))
            epsilon = choice.weight
        size = usual if epsilon is None else positive_number("epsilon", epsilon)
        # Rounding the residuals less finely than the steps would only slow the reweighting.
        rounding = 0.1 if epsilon is None else size / self.sigma
        loss = L1(rounding) if self.loss == L1() else self.loss
        return self._solve(
            self.regression.penalty(
                self.constraint, self.depth, self.whole, tradeoff, size, self.sigma
            ),
            loss,
        ), size

    def _solve(self, penalty: Any, loss: Norm) -> Solution:
        start = np.tile(self.whole, self.depth.size)
        # Faint, but it settles q where the velocity does not vary.
        prior = Prior(start, 100.0)
        return self.regression.fit(
            np.arange(self.depth.size),
            start,
            self.sigma,
            loss,
            penalties=[penalty],
            prior=prior,
            tolerance=1e-5,
            **self.options,
        )


def _result(
    log: WellLog,
    order: Indices,
    regression: Regression,
    cell: Indices,
    edges: Floats | None,
    whole: Solution,
    solution: Solution,
    flags: Indices,
    notes: list[Note],
    settings: dict[str, Any],
) -> GardnerResult:
    def as_given(values: Any) -> Any:
        if solution is whole and np.shape(values) == (1,):
            return float(values[0])
        restored = np.empty_like(values)
        restored[order] = values
        return restored

    def by_sample(values: Floats) -> Any:
        return as_given(values if solution is whole else values[cell])

    def coefficients(parameters: Floats) -> tuple[Floats, Floats]:
        return np.exp(parameters[::2] - parameters[1::2] * regression.centre), parameters[1::2]

    c, q = solution.model[::2][cell], solution.model[1::2][cell]
    residual, rho = regression.residual(c, q), log.curves["density"]
    changes = np.zeros(0)
    if settings["constraint"]:
        error = spread_by_distance(regression, log.depth, c, q)
        changes = find_changes(
            regression, log.depth, c, q, max(1.5 * settings["error"], _LEAST_CHANGE)
        )
    else:
        error = zone_spread(regression, cell, c, q)
    flags[
        np.flatnonzero(regression.used)[
            np.abs(residual) > (_OUTLIER * error[regression.used]).clip(_LEAST_OUTLIER)
        ]
    ] = FLAGS.index("outlier")
    predicted = np.exp(c + q * regression.x)
    measured_stands = np.isin(flags, [0, FLAGS.index("no sonic"), FLAGS.index("outlier")])

    scatter = (
        np.mean(solution.residual**2)
        if settings["norm"] == "l2"
        else robust_deviation(solution.residual) ** 2
    )
    freedom = max(1 - float(solution.appraisal.effective_parameters) / residual.size, 0.1)
    appraisal = solution.appraisal._widened(persistence(residual) * max(scatter / freedom, 1e-12))
    variance, shared = appraisal.std**2, appraisal.covariance_band.diagonal(1)[::2]
    factor_variance = (
        variance[::2] - 2 * regression.centre * shared + regression.centre**2 * variance[1::2]
    )
    a, exponent = coefficients(solution.model)
    zones = (
        {}
        if edges is None
        else {
            "top": edges,
            "a": a,
            "q": exponent,
            "samples": np.bincount(cell[regression.used], minlength=edges.size),
        }
    )
    if zones and (falling := int((exponent[zones["samples"] > 0] <= 0).sum())):
        what = f"in {counted(falling, 'zone')} density does not rise with velocity"
        notes.append(Note("q", what, "kept; do not carry those coefficients to another well"))
    return GardnerResult(
        model=Gardner(by_sample(a), by_sample(exponent)),
        std={"a": by_sample(np.sqrt(np.abs(factor_variance))), "q": by_sample(appraisal.std[1::2])},
        chi2=solution.chi2,
        converged=solution.converged,
        reason=solution.reason,
        history=solution.history,
        appraisal=appraisal,
        parameters=Numbered(("c", "q"), a.size),
        notes=(*notes, *tradeoff_notes(solution.tradeoff)),
        settings=settings,
        log=log,
        predicted=as_given(predicted),
        predicted_std=as_given(np.where(np.isnan(predicted), np.nan, error)),
        repaired=as_given(np.where(measured_stands, np.where(rho > 0, rho, np.nan), predicted)),
        flags=as_given(flags),
        local=Gardner(*(float(each[0]) for each in coefficients(whole.model))),
        zones=zones,
        changes=changes,
        median_misfit={"density": float(np.median(np.abs(residual)))},
        tradeoff=solution.tradeoff,
        _order=order,
    )
