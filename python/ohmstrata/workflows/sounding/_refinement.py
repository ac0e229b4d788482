"""From the best start to the final layers: errors, outliers and gains are settled on the way."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError
from ohmstrata.earth._layers import Layers
from ohmstrata.inverse import Solution
from ohmstrata.workflows._conditioning import runs
from ohmstrata.workflows.sounding._data import OUTLIER, Data
from ohmstrata.workflows.sounding._gains import unevenness, usual_std
from ohmstrata.workflows.sounding._knowledge import Knowledge, Known
from ohmstrata.workflows.sounding._layering import Layering
from ohmstrata.workflows.sounding._noise import LEAST_ERROR, tempered
from ohmstrata.workflows.sounding._search import Tried, choose_layers, information, search

_TOLERANCE = 1e-3  # of the objective; exact data go on to the rounding error regardless
_WITHIN_REASON = 20  # times beyond the apparent resistivities
_TREND = 3  # readings


class Layered(NamedTuple):
    layering: Layering
    solution: Solution
    tried: tuple[Tried, ...]  # each number of layers, the winner first


def fit_layers(
    layering: Layering,
    start: Layers | None,
    choose_count: bool,
    demote: bool,
    final: dict[str, Any],
    report: Callable[[str, float], object],
) -> Layered:
    tried: tuple[Tried, ...] = ()
    if start is None:
        for _ in range(2):
            if choose_count:
                tried = tuple(choose_layers(layering, report))
                layering, best, _ = tried[0]
            else:
                best = search(layering)[0]
            before = layering.data
            layering, best = _settle(layering, best, demote)
            # The search is worth repeating only if it was made with the wrong idea of the data.
            after, ratio = layering.data, np.nanmax(layering.data.error / before.error)
            if after.gains == before.gains and (after.demoted == 1).all() and 0.3 < ratio < 2:
                break
        best, final = _least_extreme(layering, best, final)
    else:
        best = layering.parameters(start.resistivity, start.thickness)
        if not np.isfinite(layering.misfit(best)):
            raise InputError("start has no room for its layers between the fixed or bounded depths")
        # A start may lie on a plateau, which a loose tolerance would take for the minimum.
        final = {"tolerance": 1e-7} | final
        layering = _settle(layering, layering.fit(best, tolerance=1e-5).model, demote)[0]
        best = layering.parameters(start.resistivity, start.thickness)
    return Layered(layering, layering.fit(best, **{"tolerance": _TOLERANCE} | final), tried)


def _least_extreme(
    layering: Layering, best: Floats, final: dict[str, Any]
) -> tuple[Floats, dict[str, Any]]:
    """An equivalent model whose resistivities are within reason, and options that keep it so.

    Nothing stops a layer from thinning for ever at constant conductance, to gain next to nothing.
    """
    layers, levels = layering.layers, layering.data.curve[1]
    reason = np.exp(levels.min()) / _WITHIN_REASON, np.exp(levels.max()) * _WITHIN_REASON
    rho = best[:layers].clip(*reason)
    if layering.knowledge.by_quantity or (rho == best[:layers]).all():
        return best, final
    bounded = replace(layering, knowledge=Knowledge({("resistivity", None): Known(*reason)}))
    start = bounded.parameters(
        rho, layering.thickness(best) * np.exp(np.abs(np.log(rho / best[:layers])))[:-1]
    )
    start[layering.size :] = best[layering.size :]
    model = bounded.fit(start, max_iterations=20, tolerance=1e-3, history=False).model
    before, after = layering.misfit(best), layering.misfit(model)
    if after > before * (1 + 0.5 / layering.data.count):
        return best, final
    return model, final | {"bounds": bounded.bounds}


def _settle(layering: Layering, best: Floats, demote: bool) -> tuple[Layering, Floats]:
    for attempt in range(4):
        data = layering.data
        residual = data.residual(layering.forward(best)) / data.error
        absorbed = layering.free_parameters - round(data.held_by_prior)
        scale = _scale(np.abs(residual[data.present]), absorbed)
        demoted = np.abs(np.nan_to_num(residual)) / max(
            scale, 1 if data.stated else LEAST_ERROR / data.error[0]
        )
        demoted = np.where(demote & _isolated(data, residual, demoted > OUTLIER), demoted, 1)
        estimate = tempered(data.error[0] * scale, max(data.count - absorbed, 1))
        error = data.error if data.stated else np.full_like(data.error, estimate)
        unchanged = np.array_equal(demoted > 1, data.demoted > 1)
        if data.stated and unchanged and not attempt and not data.floating:
            break
        layering = replace(layering, data=replace(data, error=error, demoted=demoted))
        if data.floating:
            layering = _with_unevenness(layering, best)
        best = layering.fit(best, max_iterations=30, tolerance=1e-3, history=False).model
        if unchanged and attempt:
            break
    return (layering, best) if layering.data.floating else _without_idle_gains(layering, best)


def _isolated(data: Data, residual: Floats, far: Bools) -> Bools:
    """Without neighbours that miss together on one side: those show ground that the model lacks."""
    order = data.by_spacing
    isolated = far.copy()
    for side in (residual > 0, residual < 0):
        for start, end in zip(*runs((far & side)[order]), strict=True):
            if end - start >= _TREND:
                isolated[order[start:end]] = False
    return isolated


def _scale(sizes: Floats, parameters: int) -> float:
    """The standard deviation of the residuals, allowing for what the fit has absorbed."""
    sizes, spare = np.sort(sizes), max(sizes.size - parameters, 1)
    # A fit can zero as many residuals as it has parameters; the median is of the others.
    typical = 1.48 * sizes[-(spare + 1) // 2]
    kept = sizes[sizes <= 2.8 * typical]
    return float(np.sqrt(kept @ kept / max(kept.size - parameters, 1)))


def _with_unevenness(layering: Layering, best: Floats) -> Layering:
    """Jumps that are small or large say how far off the segments may all be together."""
    data, size, rows = layering.data, layering.size, layering.data.by_spacing
    predicted, error = layering.forward(best), (data.error * data.demoted)[rows]
    slopes = (layering.jacobian(best) * best / predicted[:, None])[rows] / error[:, None]
    unlevelled = data.residual(predicted)[rows] / error + slopes[:, size:] @ np.log(best[size:])
    free = (layering.known[0] < layering.known[1])[:size]
    multiple = unevenness(
        slopes[:, :size] * free,
        slopes[:, size:],
        unlevelled,
        usual_std(data.half_mn),
        float(np.median(error)),
    )
    return replace(layering, data=replace(data, unevenness=multiple))


def _without_idle_gains(layering: Layering, best: Floats) -> tuple[Layering, Floats]:
    data = layering.data
    if not data.gains:
        return layering, best
    plain = replace(layering, data=replace(data, segment=0 * data.segment))
    fit = plain.fit(best[: plain.size], max_iterations=30, tolerance=1e-3, history=False)
    shifted = layering.fit(best, max_iterations=0, history=False).objective
    # The criterion's price is halved: ignoring a real jump does more harm than fitting an idle one.
    price = (information(layering, shifted) - information(plain, shifted)) / 2
    idle = information(plain, fit.objective) <= information(plain, shifted) + price
    return (plain, fit.model) if idle else (layering, best)
