"""The last fit, on the whole well at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats
from ohmstrata.inverse import Appraisal, Iteration, Penalty, TradeOff, roughness
from ohmstrata.inverse._operators import on_columns
from ohmstrata.workflows.log._constants import PERMEABLE, RUN, SEARCH
from ohmstrata.workflows.log._curves import (
    resistivity_curves,
    sondes,
    span,
    to_resistivity,
)
from ohmstrata.workflows.log._estimate import CONTACT, LINK, ROCK, Estimate, Well, middles
from ohmstrata.workflows.log._first_beds import cell_boundaries
from ohmstrata.workflows.log._fitting import Fit, Linearized, Whitened, fit, linearized
from ohmstrata.workflows.log._intervals import appraise, by_misfit
from ohmstrata.workflows.log._moves import relabel
from ohmstrata.workflows.log._noise import estimate_noise, without_real_spikes
from ohmstrata.workflows.log._response import predict
from ohmstrata.workflows.log._rocks import TIED, learn_scatter, settled


class Ending(NamedTuple):
    """Of a fit, without its large matrices."""

    converged: bool
    reason: str
    tradeoff: TradeOff | None

    @classmethod
    def of(cls, last: Fit) -> "Ending":
        return cls(last.solution.converged, last.solution.reason, last.solution.tradeoff)


@dataclass(frozen=True)
class Finished:
    measured: Well  # with every reading as it was measured, spikes too
    well: Well  # as the last fit saw it
    estimate: Estimate
    ending: Ending
    appraisal: Appraisal
    history: tuple[Iteration, ...]


def finish(well: Well, estimate: Estimate, report: Callable[[float], object]) -> Finished:
    report(0)
    accurate = predict(replace(well, accuracy="standard"), estimate)
    measured = _with_all_errors(well, estimate, accurate)
    report(0.2)
    start, steps, taken = _for_last_fit(measured, estimate, accurate), _History(), count()

    def watch(step: Iteration, at: Linearized) -> None:
        steps.add(step, at)
        report(1 - 0.6 * 0.7 ** next(taken))  # How many will follow is not known.

    well = start.well
    exact = well.accuracy == "standard"
    gain = SEARCH.exact_settled if exact else SEARCH.settled
    tolerance = gain * len(estimate.beds) / well.values.size
    if exact and well.values.size <= SEARCH.few_readings:
        tolerance = SEARCH.exact_tolerance if well.hole else SEARCH.plain_exact_tolerance
    most = SEARCH.final_steps * (1 if well.hole else SEARCH.plain_factor)
    model = Whitened(well, start, np.inf if exact else SEARCH.final_fresh)
    del start  # Its Jacobian is large, and the first step outdates it.
    last = fit(model, most, tolerance=tolerance, watch=watch)
    # Errors as small as the quick mesh's own can have left a bed or an invasion that is not there.
    for _ in range(SEARCH.tidyings if exact and well.hole else 0):
        if _same_beds(tidied := relabel(last.at), last.estimate):
            break
        steps = _History()
        last = fit(Whitened(well, tidied), most, tolerance=tolerance, watch=watch)
    residuals = measured.by_curve(measured.values - accurate)
    wary = well.with_noise(
        estimate_noise(measured.curves, residuals, well.stated, for_intervals=True)
    )
    ending, at = Ending.of(last), replace(last.at, well=wary)
    del last, model  # The Jacobian is whitened anew; nothing is simulated.
    appraisal = appraise(wary, fit(Whitened(wary, at), 0))
    return Finished(measured, well, at.estimate, ending, appraisal, tuple(steps.records))


def _same_beds(first: Estimate, second: Estimate) -> bool:
    return all(np.array_equal(first.beds[name], second.beds[name]) for name in (ROCK, LINK))


def constrain(done: Finished, constraint: str, tradeoff: float | str) -> Finished:
    """Thin cells under a constraint. The beds have settled the errors and all that is shared."""
    well, beds, steps = done.well, done.estimate.beds, _History()
    curves = tuple(resistivity_curves(well.curves))
    if well.belief is None:
        cells = beds.take(cell_boundaries(curves), slice(0))
        beds = beds.take(cells.boundaries, beds.bed_at(middles(cells, *span(curves))))
    well = replace(well, curves=curves, min_thickness=1e-6, reach=2 * SEARCH.reach)
    start = replace(done.estimate, beds=settled(well, beds.with_columns(**{LINK: CONTACT})))
    places, now = beds.places(well.fields), well.pack(start)
    level = now.copy()
    level[places["rt"]] = now[places["rt"]].mean()
    centres = middles(beds, span(curves)[0] - 0.1, span(curves)[1] + 0.1)
    rough = roughness(
        constraint, centres, weight=tradeoff, epsilon=0.15 if "support" in constraint else 0.01
    )
    penalties = [replace(on_columns(rough, places["rt"], now.size), reference=level)]
    if "rxo" in places:  # An invaded zone stays as it is; elsewhere Rxo follows Rt.
        identity, plain = sparse.eye_array(now.size, format="csr"), beds[ROCK] != PERMEABLE
        ties = identity[places["rxo"]] - sparse.diags_array(1.0 * plain) @ identity[places["rt"]]
        penalties.append(Penalty(ties / TIED, reference=now))
    held = {*well.fields, *well.priors} - {"rt", "rxo"}
    last = fit(
        Whitened(well, start), 60, held=held, penalties=penalties, damping=0.0, watch=steps.add
    )
    return Finished(
        done.measured, well, last.estimate, Ending.of(last), by_misfit(last), tuple(steps.records)
    )


def _with_all_errors(well: Well, estimate: Estimate, predicted: Floats) -> Well:
    """Read off all the readings."""
    residuals = well.by_curve(well.values - predicted)
    noise = estimate_noise(well.curves, residuals, well.stated)
    pairs = zip(well.curves, residuals, strict=True)
    curves = tuple(without_real_spikes(c, residual, noise[c.name]) for c, residual in pairs)
    return replace(learn_scatter(well, estimate.beds), curves=curves).with_noise(noise)


def _for_last_fit(well: Well, estimate: Estimate, accurate: Floats) -> Linearized:
    """The readings that add something, less the errors of the quick mesh as they now stand."""
    untouched = well.untouched(estimate)
    priors = {
        name: replace(prior, std=0.0) if name in untouched else prior
        for name, prior in well.priors.items()
    }
    # A gain is the longest-lived part of the smooth error, and curves that show none have little.
    smooth = float(np.median([well.noise[each.name].smooth for each in sondes(well.curves)]))
    share = float(np.clip(smooth / RUN.flawless[0], RUN.flawless[1], 1))
    for name, prior in priors.items():
        if name.startswith("gains") and prior.unusual:
            priors[name] = replace(prior, std=prior.std * share)
    few = len(estimate.beds) <= (SEARCH.few_beds if well.hole else SEARCH.plain_few_beds)
    reach = (
        np.inf
        if few
        else SEARCH.final_reach * (1 if well.hole or well.deviation else SEARCH.plain_factor)
    )
    well = replace(well, priors=priors, reach=reach)
    if few or not (well.hole or well.deviation):
        curves = tuple(each.keeping(~each.spike) for each in well.curves)
        if "ramp" in priors:
            priors["ramp"] = replace(priors["ramp"], bounds=(RUN.least_ramp[1] ** 2, 2))
        return linearized(
            replace(well, curves=curves, priors=priors, accuracy="standard"), estimate
        )
    residuals = []
    for curve, values in zip(well.curves, well.by_curve(well.values - accurate), strict=True):
        kept, noise = replace(curve, values=values).keeping(~curve.spike), well.noise[curve.name]
        # Readings that repeat each other's errors need not all be simulated.
        residuals.append(kept.thinned() if noise.smooth > SEARCH.repeating * noise.white else kept)
    quick = linearized(well := replace(well, curves=tuple(residuals)), estimate)
    pairs = zip(well.curves, well.by_curve(quick.predicted), strict=True)
    curves = tuple(replace(curve, values=curve.values + each) for curve, each in pairs)
    return replace(quick, well=replace(well, curves=curves))


class _History:
    """The engine's steps, with their errors in ohm-m and not on the whitened scale."""

    def __init__(self) -> None:
        self.records: list[Iteration] = []

    def add(self, step: Iteration, at: Linearized) -> None:
        well, estimate = at.well, at.estimate
        pairs = zip(well.curves, well.by_curve(at.predicted), strict=True)
        both = [to_resistivity(c.tool, np.array([c.values, p])) for c, p in pairs if c.tool]
        measured, simulated = np.concatenate(both, axis=1)
        e_rms = float(np.sqrt(np.mean((measured - simulated) ** 2)))
        e_mr = 100 * float(np.mean(np.abs(1 - simulated / measured)))
        model = np.r_[estimate.beds.pack(well.fields), [*estimate.shared.values()]]
        kept = None if step.model is None else model
        self.records.append(replace(step, e_rms=e_rms, e_mr=e_mr, model=kept))
