"""The range of models that fit nearly as well as the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._frozen import Frozen, freeze_fields
from ohmstrata._plain import plain
from ohmstrata.earth._layers import Layers
from ohmstrata.inverse import Solution, solve
from ohmstrata.measurements._note import significant
from ohmstrata.workflows.sounding._layering import Layering
from ohmstrata.workflows.sounding._noise import expected_variance
from ohmstrata.workflows.sounding._search import Tried
from ohmstrata.workflows.sounding._ties import TIE, cover

_RISE = 4.0  # in chi-square: two standard deviations for any one quantity
_PASSES = 7
_LOOSE = np.log(2)  # a range wider than this counts as unresolved
_RUNAWAY = 30  # times; no range is this wide unless it follows an equivalence


@dataclass(frozen=True, eq=False)
class Equivalence(Frozen):
    """Models whose chi-square is within 4 of the best: about 95 % for any one quantity.

    Where the number of layers was chosen, the counts that tie with the best are covered too.

    Attributes:
        models: Those that were found, the extreme ones among them. Those of a count that ties
            come last.
        ranges: For "resistivity", "thickness", "depth", "conductance" (thickness over resistivity,
            in siemens) and "resistance" (their product, in ohm-m2), a row (least, most) per layer.
            0 or infinity means that the data set no limit.
        resolved: For each layer above the last: "both" if its resistivity and thickness are known
            to a factor of two, "conductance" or "resistance" if only that is, "resistivity" or
            "thickness" likewise, or "neither".
        statements: The same in words.
    """

    models: tuple[Layers, ...]
    ranges: Mapping[str, Floats]
    resolved: tuple[str, ...]
    statements: tuple[str, ...]

    def __post_init__(self) -> None:
        freeze_fields(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold, without the models. None is no limit."""
        return plain({name: getattr(self, name) for name in ("ranges", "resolved", "statements")})


def find_equivalence(layering: Layering, best: Solution, tried: Sequence[Tried]) -> Equivalence:
    """`tried` holds the best fit of each number of layers, if that was chosen."""
    variance, model = _variance(layering, best), layering.model(best.model)
    found, extremes = _explore(layering, best, variance, _RISE)
    values = layering.quantities(found)
    ranges = {name: np.column_stack([each.min(0), each.max(0)]) for name, each in values.items()}
    models, tied = tuple(map(layering.model, extremes)), []
    for other, start, candidate in tried[1:]:
        if (behind := candidate.criterion - tried[0].candidate.criterion) <= TIE:
            rival = replace(other, data=layering.data)
            fit = rival.fit(
                start[: len(rival.names)],
                max_iterations=30,
                tolerance=1e-3,
                history=False,
            )
            # What a count is behind by comes out of its allowance.
            theirs = tuple(map(rival.model, _explore(rival, fit, variance, _RISE - behind)[1]))
            cover(ranges, layering, model, (candidate.model, *theirs))
            models += theirs
            tied.append(rival.layers)
    _open_ends(layering, ranges)
    _open_partners(layering, ranges)
    resolved, statements = _verdicts(layering.quantities(best.model), ranges)
    if tied:
        counts = " or ".join(map(str, sorted(tied)))
        statements += (f"A count of {counts} layers does about as well; the ranges cover that.",)
    return Equivalence(models, ranges, resolved, statements)


def _variance(layering: Layering, best: Solution) -> float:
    """The factor on the readings' variances that the misfit, and the doubt about it, call for."""
    data = layering.data
    if data.stated:
        return float(np.fmax(best.reduced_chi2, 1))
    freedom = max(data.count - layering.free_parameters + round(data.held_by_prior), 0)
    square = data.error[0] ** 2
    expected = expected_variance(float(layering.misfit(best.model)) * square, freedom)
    return max(expected / square, 1.0)


def _explore(
    layering: Layering, best: Solution, variance: float, allowance: float
) -> tuple[Floats, Floats]:
    """Pushes each quantity either way, refitting all else, until the fit has worsened enough.

    The push is one more datum that asks for the quantity at a distance. All pushes are one batch.
    Returns the parameters of every model that fitted, and those of the extreme ones.
    """
    if layering.data.floating:
        # A poor fit says nothing of the gains' level, so only the readings' errors are widened.
        wider = replace(layering.data, error=layering.data.error * np.sqrt(variance))
        layering, variance = replace(layering, data=wider), 1.0
        best = layering.fit(best.model, max_iterations=0, history=False)
    centre = np.log(np.concatenate([*layering.quantities(best.model).values()]))
    which, side = np.tile(np.arange(centre.size), 2), np.repeat([-1.0, 1.0], centre.size)
    slopes = _slopes(layering, best.model[None])[0]
    covariance = np.nan_to_num(best.covariance, posinf=1e4) * variance
    reach = (2 * np.sqrt(np.abs(np.einsum("qi,ij,qj->q", slopes, covariance, slopes)))).clip(
        1e-6, 0.4
    )[which]
    inside, outside = np.zeros(which.size), np.full(which.size, np.inf)
    models, found = np.tile(best.model, (which.size, 1)), [best.model[None]]
    for _ in range(_PASSES):
        trial, rise = _push(
            layering, models, which, centre[which] + side * reach, reach, best.objective
        )
        rise = rise / variance / allowance
        fits = rise <= 1
        models[fits] = trial[fits]
        found.append(trial[fits])
        inside, outside = np.where(fits, reach, inside), np.where(fits, outside, reach)
        guess = reach * np.clip(0.98 / np.sqrt(np.fmax(rise, 1e-9)), 0.3, 2.5)
        reach = np.where(
            (guess > inside) & (guess < outside),
            guess,
            (inside + np.minimum(outside, 1.1 * reach)) / 2,
        )
    return np.concatenate(found), np.unique(models, axis=0)


def _slopes(layering: Layering, p: Floats) -> Floats:
    """Derivatives of the quantities' logarithms by the parameters' logarithms."""
    layers, thickness = layering.layers, layering.thickness(p)
    unit = np.broadcast_to(np.eye(p.shape[1]), (len(p), p.shape[1], p.shape[1]))
    lengths = layering.thickness(unit * p[:, None, :]).swapaxes(1, 2)
    by_rho, by_thickness = unit[:, :layers], lengths / thickness[..., None]
    by_depth = lengths.cumsum(1) / thickness.cumsum(1)[..., None]
    return np.concatenate(
        [
            by_rho,
            by_thickness,
            by_depth,
            by_thickness - by_rho[:, :-1],
            by_thickness + by_rho[:, :-1],
        ],
        1,
    )


def _push(
    layering: Layering, starts: Floats, which: Any, target: Floats, reach: Floats, objective: float
) -> tuple[Floats, Floats]:
    def quantity(p: Floats, picks: Any) -> Floats:
        return np.concatenate([*layering.quantities(p).values()], 1)[np.arange(len(p)), picks, None]

    def jacobian(p: Floats, picks: Any) -> Floats:
        row = _slopes(layering, p)[np.arange(len(p)), picks] * quantity(p, picks) / p
        return np.concatenate([layering.jacobian(p), row[:, None]], 1)

    def extended(values: Floats, last: Floats) -> Floats:
        return np.column_stack([np.tile(values, (len(starts), 1)), last])

    options: dict[str, Any] = layering.options
    censored = options["censored"]
    options = options | {
        "data": extended(options["data"], np.exp(target)),
        "error": extended(options["error"], reach / 12),
        "censored": None if censored is None else np.r_[censored, 0],
    }
    fits = solve(
        lambda p, picks: np.concatenate([layering.forward(p), quantity(p, picks)], 1),
        start=starts,
        jacobian=jacobian,
        args=[which],
        max_iterations=15,
        tolerance=1e-3,
        history=False,
        **options,
    )
    return fits.model, fits.objective - layering.loss.value(fits.residual[:, -1]) - objective


def _open_ends(layering: Layering, ranges: dict[str, Floats]) -> None:
    """A range that ends only at the library's own bound has no end."""
    low, high = layering.bounds
    for column, name in enumerate(layering.names[: layering.size]):
        field, _, layer = name[:-1].partition("[")
        row = ranges[field][int(layer)]
        if layering.known[0, column] == 0 and row[0] < 1.5 * low[column]:
            row[0] = 0
        if layering.known[1, column] == np.inf and row[1] > high[column] / 1.5:
            row[1] = np.inf
    # Nor has the base of a layer that can thicken for ever, or any base below it.
    for k in np.flatnonzero(np.cumsum(ranges["thickness"][:, 1]) == np.inf):
        if not layering.knowledge.of("depth", int(k)).firmness:
            ranges["depth"][k, 1] = np.inf


def _open_partners(layering: Layering, ranges: dict[str, Floats]) -> None:
    """A layer that can thin for ever does so at constant conductance or transverse resistance.

    Its resistivity then ends only where the library stops the thinning, and the reverse.
    """
    for k in range(layering.layers - 1):
        rho, thickness = ranges["resistivity"][k], ranges["thickness"][k]
        known = [layering.knowledge.of(name, k) for name in ("resistivity", "thickness", "depth")]
        if any(each.firmness for each in known):
            continue
        if (rho[0] == 0 or rho[1] == np.inf) and thickness[1] > _RUNAWAY * thickness[0]:
            thickness[0] = 0
        if thickness[0] == 0 and rho[1] > _RUNAWAY * rho[0]:
            widths = [np.divide(*ranges[name][k]) for name in ("conductance", "resistance")]
            if widths[0] > _RUNAWAY * widths[1]:
                rho[0] = 0
            elif widths[1] > _RUNAWAY * widths[0]:
                rho[1] = np.inf
    # So can the base of layers that all can, but for the library's bound.
    vanishing = np.cumsum(ranges["thickness"][:, 0]) == 0
    at_bound = (
        ranges["depth"][:, 0] < 1.5 * layering.bounds[0][layering.layers : layering.size].cumsum()
    )
    if layering.to_thickness is None:
        ranges["depth"][vanishing & at_bound, 0] = 0
        ranges["depth"][:1] = ranges["thickness"][:1]


def _verdicts(
    best: dict[str, Floats], ranges: dict[str, Floats]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    with np.errstate(divide="ignore"):
        widths = {name: np.diff(np.log(each))[:, 0] for name, each in ranges.items()}
    units = {"conductance": "S", "resistance": "ohm-m2", "resistivity": "ohm-m", "thickness": "m"}
    resolved, statements = [], []
    for k in range(widths["thickness"].size):
        loosest = max(widths["resistivity"][k], widths["thickness"][k])
        name = min(units, key=lambda each: widths[each][k])
        verdict = (
            "both"
            if loosest <= _LOOSE
            else name
            if widths[name][k] <= min(2 * _LOOSE, loosest / 2)
            else "neither"
        )
        resolved.append(verdict)
        if loosest <= 2 * _LOOSE and verdict not in ("conductance", "resistance"):
            continue
        if verdict == "neither":
            statements.append(
                f"Layer {k + 1}: neither its resistivity nor its thickness is well resolved."
            )
        elif verdict != "both":
            low, high = ranges[name][k]
            words = name.replace("resistance", "transverse resistance")
            statements.append(
                f"Layer {k + 1}: only its {words} is resolved, {significant(best[name][k])} "
                f"{units[name]} ({significant(low)} to {significant(high)})."
            )
    return tuple(resolved), tuple(statements)
