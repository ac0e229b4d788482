"""Finding the best layers with no start, and how many there should be."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Floats, frozen
from ohmstrata._errors import InputError
from ohmstrata.earth._layers import Layers
from ohmstrata.forward._sounding import SoundingOperator
from ohmstrata.workflows.sounding._layering import Layering
from ohmstrata.workflows.sounding._noise import LEAST_ERROR, evidence, pattern

MOST_LAYERS = 8  # that are tried unasked
_DRAFT_ACCURACY = 1e-2  # at a contrast of 1e4; a hundred times better at 100
_DRAWN, _STARTED, _FINISHED = 192, 14, 4
_TOLERANCE = 5e-3


@dataclass(frozen=True)
class Candidate:
    """The best fit with one number of layers.

    Attributes:
        model: Its layers.
        misfit: The root mean square of ln(measured / predicted).
        criterion: The information criterion; the lowest wins, and 2 or less above it is a near tie.
    """

    model: Layers
    misfit: float
    criterion: float


class Tried(NamedTuple):
    layering: Layering
    parameters: Floats
    candidate: Candidate


@lru_cache(maxsize=64)
def _draws(layers: int, count: int, seed: int) -> tuple[Floats, Floats]:
    """Interfaces spread over (0, 1), and Gaussian kicks for the resistivities."""
    rng = np.random.default_rng([layers, seed])
    gaps = rng.gamma(2, size=(count, layers)).cumsum(1)
    kicks = rng.normal(size=(count, layers)) * rng.uniform(0, 1.5, (count, 1))
    return frozen(gaps[:, :-1] / gaps[:, -1:]), frozen(np.c_[rng.uniform(0, 1.2, count), kicks])


def random_starts(layering: Layering, count: int, seed: int) -> Floats:
    """Models that exaggerate the curve: apparent resistivity lags behind the layers."""
    depth, levels = layering.data.curve
    spread, kicks = _draws(layering.layers, count, seed)
    bases = depth[0] + (depth[-1] - depth[0] + 0.1) * spread
    ends = np.ones((count, 1))
    tops = np.concatenate([ends * (depth[0] - 1), bases], 1)
    middles = (tops + np.concatenate([bases, ends * (depth[-1] + 1)], 1)) / 2 + 0.3
    seen = np.interp(middles, depth, levels)
    slope = (
        np.interp(middles + 0.4, depth, levels) - np.interp(middles - 0.4, depth, levels)
    ) / 0.8
    rho = seen + kicks[:, :1] * slope + kicks[:, 1:]
    rho[:, 0] = levels[0]
    thickness = np.exp(bases)
    thickness[:, 1:] = np.diff(thickness)
    return layering.parameters(np.exp(rho), thickness)


def split_starts(layering: Layering, fewer: Layers) -> Floats:
    """The model with one layer fewer, with each layer in turn cut in two."""
    deepest = np.exp(layering.data.curve[0][-1])
    edges = np.r_[0, fewer.depth, max(deepest, 2 * fewer.thickness.sum())]
    starts = []
    for layer, rho in enumerate(fewer.resistivity):
        cut = np.sqrt(edges[layer + 1] * max(edges[layer], edges[layer + 1] / 9))
        thickness = np.diff(np.insert(edges[:-1], layer + 1, cut))
        for factor in (1, 3, 1 / 3):
            starts.append(
                layering.parameters(
                    np.insert(fewer.resistivity, layer + 1, rho * factor), thickness
                )
            )
    return np.array(starts)


def best_fit(
    layering: Layering, also: Floats | None = None, effort: int = 1
) -> tuple[Floats, float]:
    """Screens many starts by their misfit, advances the better ones, and finishes the best.

    Returns the parameters and their objective.
    """
    draft = replace(
        layering, operator=SoundingOperator(layering.data.array, accuracy=_DRAFT_ACCURACY)
    )
    starts = random_starts(draft, _DRAWN * effort, effort)
    misfit = draft.misfit(starts)
    if draft.to_thickness is not None:
        # Squeeze the layers above a known depth until they fit.
        for shrink in (0.3, 0.1, 0.01):
            bad = ~np.isfinite(misfit)
            thickness = np.abs(draft.thickness(starts[bad])) * shrink
            starts[bad] = draft.parameters(starts[bad, : draft.layers], thickness)
            misfit = draft.misfit(starts)
    if not np.isfinite(misfit).any():
        raise InputError("no layers meet the fixed values and bounds; check that depths increase")
    starts = starts[np.argsort(misfit)[: _STARTED * effort]]
    if also is not None:
        starts = np.concatenate([also, starts])

    def rivals(attempt: int) -> tuple[int, float]:
        if attempt < 4 * effort:
            return len(starts), np.inf
        return (
            (_FINISHED * effort, 1.2 + 2 * effort / attempt)
            if attempt < 9 * effort
            else (effort, 1.1)
        )

    fits = draft.fit(
        starts,
        max_iterations=40 * effort,
        tolerance=_TOLERANCE / effort**2,
        _rivals=rivals,
        history=False,
    )
    best = np.argsort(fits.objective)[0]
    return fits.model[best], float(fits.objective[best])


def search(layering: Layering, fewer: Layers | None = None) -> tuple[Floats, float]:
    """Tries harder if the first answer fits worse than its errors allow."""
    best = best_fit(layering, None if fewer is None else split_starts(layering, fewer))
    freedom = max(layering.data.count - layering.free_parameters, 1)
    if fewer is None and layering.layers > 1 and best[1] > freedom + 1.5 * np.sqrt(2 * freedom):
        return best_fit(layering, best[0][None], effort=3)
    return best


def information(layering: Layering, objective: float) -> float:
    """The Bayesian information criterion; with few readings, the price of the corrected Akaike."""
    data, k = layering.data, layering.free_parameters
    n = data.count
    price = k * max(np.log(n), 2 * n / max(n - k - 1, 0.5))
    if data.stated and objective <= n:
        return float(objective + price)
    # The errors are unknown, or larger than stated: their scale is fitted too.
    least = n * (LEAST_ERROR / data.error[data.present].mean()) ** 2
    return float(n + n * np.log(max(objective, least) / n) + price)


def criterion(layering: Layering, best: Floats, objective: float) -> float:
    """What the counts of layers are compared by. With no stated error, see `_noise`."""
    data = layering.data
    if data.stated:
        return information(layering, objective)
    misfit = float(layering.misfit(best))
    residual = (data.residual(layering.forward(best)) / data.demoted)[data.by_spacing]
    fit = evidence(misfit * data.error[0] ** 2, data.count, layering.free_parameters)
    return fit + pattern(residual) + max(objective - misfit, 0)


def choose_layers(layering: Layering, report: Callable[[str, float], object]) -> list[Tried]:
    """Adds layers until two more have brought nothing. The best comes first."""
    data, fewest = layering.data, layering.knowledge.fewest_layers
    affordable = (data.count - data.gains + data.floating - 1) // 2
    most = max(fewest, min(max(MOST_LAYERS, fewest + 2), affordable))
    tried: list[Tried] = []
    for layers in range(fewest, most + 1):
        report(f"{layers} layers", 0.8 * (layers - fewest) / (most + 1 - fewest))
        layering = replace(layering, layers=layers)
        best, objective = search(layering, tried[-1].candidate.model if tried else None)
        misfit = data.misfit(layering.forward(best))
        candidate = Candidate(layering.model(best), misfit, criterion(layering, best, objective))
        tried.append(Tried(layering, best, candidate))
        if len(tried) - 1 - np.argmin([each.candidate.criterion for each in tried]) >= 2:
            break
    return sorted(tried, key=lambda each: each.candidate.criterion)
