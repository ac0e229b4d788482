"""Sampling a problem's posterior with emcee's ensemble of walkers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ohmstrata._arrays import Floats, whole_number
from ohmstrata._errors import InputError
from ohmstrata.inverse._problem import Problem
from ohmstrata.inverse._samples import r_hat

_MOST_PARAMETERS = 60  # beyond this an ensemble hardly mixes
_FIRST_STEPS = 300
_WANTED_R_HAT = 1.035  # a little inside the limit, which derived quantities must meet too


@dataclass(frozen=True)
class Effort:
    draws: int
    walkers: int | None
    max_steps: int
    seed: int


def draw(
    problem: Problem, row: int, model: Floats, covariance: Floats, noise: float, effort: Effort
) -> Floats:
    """Models of shape (walkers, draws, parameters). `noise` multiplies the data's variances.

    The run doubles until its later half has mixed, and only that half is kept.
    """
    import emcee

    limits, centre = problem.constraints, problem.transform.inward(model[None])[0]
    free = np.broadcast_to(limits.free, limits.lower.shape)[row]
    lower, upper, size = limits.lower[row, free], limits.upper[row, free], int(free.sum())
    if not 0 < size <= _MOST_PARAMETERS:
        raise InputError(
            f"the model has {size} free parameters; 1 to {_MOST_PARAMETERS} can be sampled"
        )
    usual = max(32, 12 * size)
    walkers = whole_number(
        "walkers", usual if effort.walkers is None else effort.walkers, max(8, 2 * size + 2)
    )
    kept = max(-(-whole_number("draws", effort.draws, 1) // walkers), 20)
    most = whole_number("max_steps", effort.max_steps, 2 * kept)
    rng = np.random.default_rng(whole_number("seed", effort.seed, 0))

    def whole(points: Floats) -> Floats:
        x = np.full((*points.shape[:-1], centre.size), centre)
        x[..., free] = points
        return x

    def log_density(points: Floats) -> Floats:
        x, density = whole(points), np.full(len(points), -np.inf)
        allowed = ((points >= lower) & (points <= upper)).all(1) & limits.in_order(x)
        if allowed.any():
            point = problem.evaluate(x[allowed], np.full(allowed.sum(), row))
            misfit = problem.misfit.loss.value(point.residual).sum(-1)
            density[allowed] = -(point.objective - misfit * (1 - 1 / noise)) / 2
        return np.where(np.isnan(density), -np.inf, density)

    # Short jumps follow a curved valley; full ones carry a walker from one mode to another.
    scale = 2.38 / np.sqrt(2 * size)
    moves = [
        (emcee.moves.DEMove(gamma0=g), w) for g, w in ((scale, 0.5), (scale / 3, 0.4), (1, 0.1))
    ]
    with np.errstate(all="ignore"):
        start = _first_walkers(
            log_density, centre[free], covariance[free][:, free], upper - lower, walkers, rng
        )
        sampler = emcee.EnsembleSampler(walkers, size, log_density, moves=moves, vectorize=True)
        state = emcee.State(
            start, random_state=np.random.RandomState(rng.integers(2**32)).get_state()
        )
        goal = min(max(_FIRST_STEPS, 4 * kept), most)
        while True:
            state = sampler.run_mcmc(state, goal - sampler.iteration, skip_initial_state_check=True)
            picks = np.linspace(goal // 2, goal - 1, kept).astype(int)
            chains = sampler.get_chain()[picks].swapaxes(0, 1)
            if goal == most or (r_hat(chains) < _WANTED_R_HAT).all():
                break
            goal = min(2 * goal, most)
    return problem.transform.outward(whole(chains).reshape(-1, centre.size)).reshape(
        walkers, kept, -1
    )


def _first_walkers(
    log_density: Callable[[Floats], Floats],
    centre: Floats,
    covariance: Floats,
    room: Floats,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """From the linearised posterior, each drawn inwards until it is plausible in the true one."""
    variance = np.nan_to_num(covariance.diagonal(), nan=np.inf, posinf=np.inf)
    limit = np.where(np.isfinite(room), room / 4, np.where(np.isfinite(variance), np.inf, 1))
    std = np.minimum(np.sqrt(variance), limit)
    correlation = np.nan_to_num(covariance / np.sqrt(np.outer(variance, variance)))
    np.fill_diagonal(correlation, 1 + 1e-6)
    values, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(values.clip(1e-9)) * std[:, None]
    least = log_density(centre[None])[0] - 4 - 1.5 * centre.size
    walkers, waiting = np.empty((count, centre.size)), np.arange(count)
    for attempt in range(400):
        walkers[waiting] = (
            centre + 0.9**attempt * rng.normal(size=(waiting.size, centre.size)) @ root.T
        )
        waiting = waiting[~(log_density(walkers[waiting]) > least)]
        if not waiting.size:
            return walkers
    raise InputError("no model near the solution has a finite misfit, so none can be sampled")
