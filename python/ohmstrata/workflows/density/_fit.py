"""The entry point for arrays of velocity and density."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Bools, Floats, Indices, broadcast, vector
from ohmstrata._errors import InputError, require_choice
from ohmstrata.inverse import Norm
from ohmstrata.inverse._norms import as_norm
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._blas import one_blas_thread
from ohmstrata.workflows._conditioning import robust_deviation
from ohmstrata.workflows._options import (
    Progress,
    checked_constraint,
    checked_tops,
    relative_error,
    reporter,
    with_alias,
)
from ohmstrata.workflows.density._assembly import Fit, assemble
from ohmstrata.workflows.density._choice import choose
from ohmstrata.workflows.density._regression import Regression
from ohmstrata.workflows.density._result import FLAGS, GardnerResult
from ohmstrata.workflows.density._varying import Varying

_LEAST_ERROR = 1e-4


def fit_gardner(
    vp: ArrayLike,
    density: ArrayLike,
    *,
    depth: ArrayLike | None = None,
    loss: Norm | str | None = None,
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
    norm: Norm | str | None = None,
) -> GardnerResult:
    """Fits density = a vp^q in logarithms, and predicts density wherever there is a velocity.

    Args:
        vp: Velocities in m/s. NaN is missing.
        density: In g/cm3, likewise.
        depth: In metres. Without it the samples count as evenly spaced.
        loss: The measure of the residuals: "l1" (the default), "l2", "huber", "cauchy" or a `Norm`.
        constraint: Lets a and q vary with depth under "blocky", "flat" or another constraint of
            `ohmstrata.inverse.roughness`. "auto" chooses it and its weight, or none, by
            predicting blocks that it holds back.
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
        norm: Another name for `loss`.
    """
    velocity, rho = vector("vp", vp), vector("density", density)
    if rho.size != velocity.size:
        raise InputError(f"density has {rho.size} values and vp {velocity.size}; they must agree")
    if tops is not None and (depth is None or constraint):
        raise InputError("tops needs depth, and cannot be combined with a constraint")
    if (testing := constraint == "auto") and (tradeoff != "lcurve" or epsilon is not None):
        raise InputError("tradeoff and epsilon need a constraint by name, such as blocky, not auto")
    constraint = checked_constraint(None if testing else constraint, tradeoff, "lcurve")
    if not constraint and epsilon is not None:
        raise InputError("epsilon must belong to a constraint; name one, such as blocky")
    at = np.arange(float(rho.size)) if depth is None else vector("depth", depth)
    if at.size != rho.size:
        raise InputError(f"depth has {at.size} values and vp {rho.size}; they must agree")
    notes: list[Note] = []
    curves = {
        "vp": _possible("vp", velocity, "m/s", (200, 9000), notes),
        "density": _possible("density", rho, "g/cm3", (0.3, 20), notes),
    }
    log, order = WellLog(at, curves), np.argsort(at, kind="stable")
    distrusted = broadcast("distrust", 0 if distrust is None else distrust, rho.shape) != 0
    flags = _first_flags(log, distrusted[order])
    regression = _regression(log, flags)
    measure, measure_name = _measure(loss, norm)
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
        solution = whole = regression.fit(
            cell, first, sigma, measure, tolerance=closeness, **options
        )
        edges = None if tops is None else _zone_edges(tops, log.depth)
        choice = None
        if edges is not None:
            cell = np.searchsorted(edges, log.depth, side="right") - 1
            prior = regression.zone_prior(whole.model, edges.size)
            solution = regression.fit(
                cell,
                np.tile(whole.model, edges.size),
                sigma,
                measure,
                prior=prior,
                tolerance=1e-8,
                **options,
            )
        elif constraint or testing:
            scatter = robust_deviation(np.diff(regression.residual(*whole.model))) / 2**0.5
            local = stated or max(scatter, sigma / 20, _LEAST_ERROR)
            varying = Varying(regression, log.depth, whole.model, local, measure, "", options)
            if testing and (choice := choose(varying, notes, report)):
                constraint, tradeoff = choice.constraint, choice.weight
            if constraint:
                report("fitting depth by depth", 0.7 if testing else 0.1)
                cell, sigma = np.arange(rho.size), local
                varying = replace(varying, constraint=constraint)
                solution, epsilon = varying.fit(tradeoff, epsilon, notes)
        settings = {
            "loss": measure_name,
            "norm": measure_name,
            "constraint": constraint,
            "tradeoff": constraint and tradeoff,
            "epsilon": epsilon,
            "error": sigma,
            "damping": damping,
        }
        report("appraising", 0.9)
        fit = Fit(regression, measure, whole, solution, cell, edges, choice)
        return assemble(log, order, fit, flags, notes, settings)


def _measure(loss: Norm | str | None, norm: Norm | str | None) -> tuple[Norm, str]:
    name, given = with_alias("loss", loss, "norm", norm, None)
    given = "l1" if given is None else given
    return as_norm(name, given), given if isinstance(given, str) else repr(given)


def _possible(
    name: str, values: Floats, unit: str, typical: tuple[float, float], notes: list[Note]
) -> Floats:
    """With NaN for what is no reading."""
    usable = (values > 0) & (values < np.inf)
    if usable.any() and not typical[0] < (median := np.median(values[usable])) < typical[1]:
        raise InputError(f"{name} is typically {median:.4g}; it must be in {unit}")
    if impossible := int((~usable & ~np.isnan(values)).sum()):
        what = f"{counted(impossible, 'value')} zero, negative or infinite"
        notes.append(Note(name, what, "taken as missing"))
    return np.where(usable, values, np.nan)


def _first_flags(log: WellLog, distrusted: Bools) -> Indices:
    reasons = {
        "no sonic": np.isnan(log.curves["vp"]),
        "missing": np.isnan(log.curves["density"]),
        "distrusted": distrusted,
    }
    return np.select([*reasons.values()], [FLAGS.index(name) for name in reasons]).astype(np.intp)


def _regression(log: WellLog, flags: Indices) -> Regression:
    levels = np.log(log.curves["vp"])
    regression = Regression(levels, np.log(log.curves["density"]), flags == 0)
    if regression.used.sum() < 3 or np.ptp(levels[regression.used]) < 1e-9:
        raise InputError(
            f"{regression.used.sum()} samples have a velocity and a trusted density; a fit needs "
            "three, at different velocities"
        )
    return regression


def _zone_edges(tops: ArrayLike, depth: Floats) -> Floats:
    given = checked_tops(tops)
    return np.asarray(np.r_[depth[0], given[(given > depth[0]) & (given <= depth[-1])]])
