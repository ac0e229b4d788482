"""The entry point: checks the arguments, runs the loop and wraps the result."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import (
    Floats,
    broadcast,
    finite,
    floats,
    positive,
    positive_number,
    require,
    whole_number,
)
from ohmstrata._errors import InputError, require_choice
from ohmstrata.inverse._appraisal import Appraisal
from ohmstrata.inverse._constraints import Constraints
from ohmstrata.inverse._forward import ForwardModel
from ohmstrata.inverse._history import Iteration, Recorder
from ohmstrata.inverse._iterate import REASONS, Limits, Outcome, Stop
from ohmstrata.inverse._misfit import Misfit
from ohmstrata.inverse._norms import Norm, as_norm
from ohmstrata.inverse._penalties import Penalty, Prior, penalty_term, prior_term
from ohmstrata.inverse._problem import Problem
from ohmstrata.inverse._solution import Solution
from ohmstrata.inverse._strategy import Strategy
from ohmstrata.inverse._tradeoff import TradeOff
from ohmstrata.inverse._transforms import Transform

METHODS = ("least_squares", "maximum_likelihood", "ridge", "map")
_REASONS = np.array([*REASONS.values(), "no data"])


def solve(
    forward: Callable[..., ArrayLike],
    data: ArrayLike,
    start: ArrayLike,
    *,
    jacobian: Callable[..., Any] | None = None,
    args: Sequence[Any] = (),
    error: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    data_covariance: ArrayLike | None = None,
    censored: ArrayLike | None = None,
    loss: Norm | str = "l2",
    method: str | None = None,
    prior: Prior | None = None,
    penalties: Sequence[Penalty] = (),
    transform: str | Sequence[str] = "linear",
    data_transform: str | Sequence[str] = "linear",
    fixed: ArrayLike | None = None,
    bounds: tuple[ArrayLike | None, ArrayLike | None] | None = None,
    increasing: ArrayLike | None = None,
    min_gap: float = 1e-9,
    step: ArrayLike = 1e-5,
    damping: str | float = "marquardt",
    max_step: ArrayLike | None = None,
    max_iterations: int = 100,
    tolerance: float = 1e-10,
    model_tolerance: float | None = None,
    history: bool = True,
    callback: Callable[[Iteration], object] | None = None,
    # Private. For a batch of starts on one problem, it maps the number of passes made to how many
    # starts may go on, and how many times the best objective they may have.
    _rivals: Callable[[int], tuple[int, float]] | None = None,
    # Private. False if only the model of a single problem is wanted, and not its appraisal.
    _appraised: bool = True,
) -> Solution:
    """Fits a forward model to data by damped Gauss-Newton steps.

    If `start` or `data` has two axes, the rows are separate problems that advance together.
    `forward` and `jacobian` then get a two-dimensional array with only the unfinished ones.

    Args:
        forward: Maps parameters to predicted data.
        data: The measurements; NaN is missing.
        start: The first model.
        jacobian: Maps parameters to the derivatives of the data by them, both in their own units.
            A sparse result is solved as a band, so order the parameters by position. Without it,
            central differences are used.
        args: More arguments for both callables. In a batch each has one row per problem.
        error: Relative standard deviations of the data.
        sigma: Absolute standard deviations of the data; they add to `error` in quadrature.
        data_covariance: A full covariance of the transformed data, instead of those two.
        censored: +1 where the true value is at least the datum, -1 where at most, else 0. Such a
            datum counts only while the prediction is on its wrong side.
        loss: The measure of the residuals in standard deviations: a `Norm` or its name.
        method: With equation numbers from Niculescu (2007): "least_squares" (41) uses neither data
            errors nor the prior; "maximum_likelihood" (42) uses the errors; "map" (37) uses both;
            "ridge" (39) moves the prior's mean to each iterate, so that it steadies the steps but
            does not pull. The default is the first that uses all that was given.
        prior: A Gaussian belief about the parameters.
        penalties: More terms of the objective, such as roughness.
        transform: "linear" or "log", for all parameters or for each.
        data_transform: The same for the data.
        fixed: Indices or a mask of the parameters that keep their start values.
        bounds: Lower and upper limits in the parameters' own units; either may be None.
        increasing: Indices of parameters that must stay in this order, like bed boundaries.
        min_gap: The least difference between those, after the transform.
        step: The step of central differences, as a fraction of each parameter's value.
        damping: "marquardt" scales with each parameter's curvature; "levenberg" treats all alike,
            which suits logarithms. These add a multiple of the identity: "eigenvalue" takes it from
            the normal matrix, as Kim does; "quarter" follows the schedule of Saeed, Lines and
            Margrave; a number is the multiple itself. Each grows while steps fail.
        max_step: The most that a transformed parameter may change in one step. By default that
            is 1.5 for a logarithm, and no limit for the others.
        max_iterations: The most steps to take.
        tolerance: Stop when a step lowers the objective by less than this fraction.
        model_tolerance: Also stop when the norm of a step is below this times one plus the
            norm of the transformed model.
        history: False skips the record of steps, which saves time in a large batch.
        callback: Called with each step's record. In a batch it holds the problems that moved.
    """
    measured, first, batched = _problems(data, start)
    count, size = first.shape
    errors = {"error": error, "sigma": sigma, "covariance": data_covariance}
    method = _choose_method(method, prior, any(given is not None for given in errors.values()))
    parameters = Transform("transform", transform, size)
    parameters.check("start", first if batched else first[0])
    limits = Limits(
        whole_number("max_iterations", max_iterations, 0),
        positive_number("tolerance", tolerance),
        _step_limit(max_step, parameters),
        0 if model_tolerance is None else positive_number("model_tolerance", model_tolerance),
        _rivals,
        _appraised or batched,
    )
    relative_step = positive("step", broadcast("step", step, (size,)))
    for name, function in {"forward": forward, "jacobian": jacobian, "callback": callback}.items():
        if not callable(function) and (function is not None or name == "forward"):
            raise InputError(f"{name} is {function!r:.60}; it must be callable")
    for name, listed in {"args": args, "penalties": penalties}.items():
        if not isinstance(listed, list | tuple):
            raise InputError(f"{name} is {listed!r:.60}; it must be a list or a tuple")

    # A trial may overflow or leave the domain of a logarithm; the loop rejects it.
    with np.errstate(all="ignore"):
        misfit = Misfit(
            measured,
            Transform("data_transform", data_transform, measured.shape[-1]),
            as_norm("loss", loss),
            censored=censored,
            **({} if method == "least_squares" else errors),
        )
        terms = [penalty_term(penalty, first.shape, parameters) for penalty in penalties]
        if prior is not None and method in ("ridge", "map"):
            terms.append(prior_term(prior, first, parameters, follow=method == "ridge"))
        constraints = Constraints(first, parameters, fixed, bounds, increasing, min_gap)
        # A parameter that passes through zero still needs a step.
        typical = np.where(parameters.logarithmic | (first == 0), 1, np.abs(first))
        model = ForwardModel(
            forward,
            jacobian,
            _batch_arguments(args, count) if batched else args,
            batched,
            measured.shape[-1],
            parameters,
            constraints,
            relative_step,
            0.01 * relative_step * typical,
        )
        problem = Problem(model, misfit, terms, parameters, constraints)
        recorder = Recorder(misfit, batched, callback) if history or callback else None
        strategy = Strategy(problem, damping, limits)
        outcome, tradeoff = strategy.run(parameters.inward(first), recorder)
        steps = recorder.history() if recorder and history else ()
        return _solution(strategy.problem, outcome, first, steps, method, tradeoff)


def _problems(data: ArrayLike, start: ArrayLike) -> tuple[Floats, Floats, bool]:
    """The data, the start with one row per problem, and whether they are a batch."""
    measured = np.atleast_1d(floats("data", data))
    first = finite("start", np.atleast_1d(floats("start", start)))
    for name, values in (("data", measured), ("start", first)):
        if values.ndim > 2 or not values.size:
            raise InputError(
                f"{name} has shape {values.shape}; it must be a vector or rows of them"
            )
    if measured.ndim == first.ndim == 2 and len(measured) != len(first):
        raise InputError(f"data has {len(measured)} rows and start {len(first)}; they must agree")
    if measured.ndim == 1 and np.isnan(measured).all():
        raise InputError("data is all NaN; at least one datum must be present")
    count = len(measured) if measured.ndim == 2 else len(np.atleast_2d(first))
    batched = 2 in (measured.ndim, first.ndim)
    return measured, broadcast("start", first, (count, first.shape[-1])), batched


def _choose_method(method: str | None, prior: Prior | None, errors_known: bool) -> str:
    if method is None:
        return "map" if prior else "maximum_likelihood" if errors_known else "least_squares"
    require_choice("method", method, METHODS)
    if method in ("ridge", "map") and prior is None:
        raise InputError(f"method is {method!r}; that needs a prior")
    if method == "maximum_likelihood" and not errors_known:
        raise InputError(f"method is {method!r}; that needs error, sigma or data_covariance")
    return method


def _step_limit(max_step: ArrayLike | None, parameters: Transform) -> Floats:
    if max_step is None:
        # One long step can take a logarithm to where the data no longer depend on it.
        return np.where(parameters.logarithmic, 1.5, np.inf)
    limit = broadcast("max_step", max_step, parameters.logarithmic.shape)
    return require("max_step", limit, limit > 0, "positive")


def _batch_arguments(args: Sequence[Any], count: int) -> list[Any]:
    arrays = [np.asarray(arg) for arg in args]
    for index, array in enumerate(arrays):
        if array.shape[:1] != (count,):
            raise InputError(
                f"args[{index}] has shape {array.shape}; it must have one row for each of the "
                f"{count} problems"
            )
    return arrays


def _solution(
    problem: Problem,
    outcome: Outcome,
    start: Floats,
    history: tuple[Iteration, ...],
    method: str,
    tradeoff: TradeOff | None,
) -> Solution:
    point, misfit, batched = outcome.point, problem.misfit, problem.forward.batched
    matrix, data = outcome.matrix, outcome.data
    if misfit.loss._efficiency is not None:
        (matrix, _), data = problem.linearize(point, misfit.loss._efficiency)
    free = problem.constraints.free
    count = misfit.count + np.zeros(len(start))

    def each(values: Any) -> Any:
        return values if batched else values[0] if values.ndim > 1 else values[0].item()

    return Solution(
        # The transform and its inverse can move a value past its bound by a rounding error.
        model=each(point.model.clip(*problem.constraints.natural)),
        predicted=each(point.predicted),
        residual=each(point.residual),
        weights=each(misfit.loss.weight(point.residual)),
        objective=each(point.objective),
        chi2=each((point.residual**2).sum(-1) / count),
        converged=each((outcome.stop == Stop.SETTLED) & (count > 0)),
        reason=each(_REASONS.take(np.where(count > 0, outcome.stop, -1))),
        iterations=each(outcome.iterations),
        history=history,
        method=method,
        tradeoff=tradeoff,
        _matrices=partial(Appraisal, data, matrix, free, batched),
        _count=each(count),
        _stated_error=each(misfit.typical_deviation + np.zeros(len(start))),
        _errors_known=misfit.errors_known,
        _problem=problem,
    )
