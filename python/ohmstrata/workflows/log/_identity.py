"""Settling which tool each doubtful curve is, and which curves belong in the fit at all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._note import Note
from ohmstrata.workflows.log._alignment import align_to_beds
from ohmstrata.workflows.log._constants import ERRORS, RUN, SEARCH, VERDICT
from ohmstrata.workflows.log._curves import (
    Curve,
    sharpest,
    sondes,
    to_resistivity,
    to_scale,
    to_signal,
)
from ohmstrata.workflows.log._estimate import Estimate, Well, key
from ohmstrata.workflows.log._first_beds import first_estimate
from ohmstrata.workflows.log._fitting import Whitened, fit
from ohmstrata.workflows.log._plan import Plan
from ohmstrata.workflows.log._response import predict
from ohmstrata.workflows.log._rocks import settled
from ohmstrata.workflows.log._search import search


def choose_tools(
    plan: Plan,
    curves: Sequence[Curve],
    well: Well,
    estimate: Estimate,
    rivals: Mapping[str, Iterable[Tool]],
    notes: list[Note],
) -> Sequence[Curve]:
    """Tries each rival on a stretch of the beds found so far. Unchanged, it returns `curves`."""
    if not rivals or len(sondes(curves)) < 2:  # Without another curve there is no telling.
        return curves
    top, base = _stretch(curves)
    estimate = replace(estimate, beds=estimate.beds.between(top - 15, base + 15))
    plan, chosen = (
        replace(plan, start=None, boundaries=None, method="map", min_thickness=well.min_thickness),
        curves,
    )

    def on_stretch(trial: Sequence[Curve]) -> tuple[Well, Estimate]:
        part = plan.well(
            [each.between(top, base) for each in trial if each.between(top, base).depth.size > 2]
        )
        part = replace(
            part,
            noise=well.noise,
            scatter=well.scatter,
            hole=well.hole and well.hole.between(top - 15, base + 15),
        ).thinned()
        beds = estimate.beds.with_columns(
            **{n: 1.0 for n in part.columns if n not in estimate.beds}
        )
        shared = {name: estimate.shared.get(name, each.mean) for name, each in part.priors.items()}
        return part, replace(estimate, beds=settled(part, beds), shared=shared)

    for k, curve in enumerate(curves):
        for tool in rivals.get(curve.name, ()):
            if (
                not (first := chosen[k].tool)
                or curve.column
                or tool.kind == "micro"
                or curve.between(top, base).trusted.sum() < 8
            ):
                continue
            values = to_scale(tool, to_signal(tool, to_resistivity(curve.tool, curve.values)))
            trial = [
                *chosen[:k],
                plan.with_hole_signal(
                    replace(curve, tool=tool, values=values, hole_signal=curve.hole_signal[:, :0])
                ),
                *chosen[k + 1 :],
            ]
            own, rival = (_aligned(*on_stretch(each), curve.name) for each in (chosen, trial))
            better = rival[2] < VERDICT.plausible * own[2]
            better = better and _refitted(*rival[:2]) < VERDICT.rival * _refitted(*own[:2])
            chosen = trial if better else chosen
            action = (
                f"taken as {tool.name}, which fits better"
                if better
                else f"{first.name} is kept, as {tool.name} fits no better"
            )
            notes.append(Note(curve.name, f"it could be {first.name} or {tool.name}", action))
    return chosen


def _stretch(curves: Sequence[Curve]) -> tuple[float, float]:
    """Where the well is most varied and has all its curves."""
    depth, values = sharpest(curves).depth, sharpest(curves).values
    change = np.r_[0, np.cumsum(np.abs(np.diff(values)).clip(0, 0.2))]
    score = np.interp(depth + SEARCH.sample, depth, change) - change
    for curve in sondes(curves):
        counts = np.diff(np.searchsorted(curve.depth, [depth, depth + SEARCH.sample]), axis=0)[0]
        score *= counts / counts.max(initial=1) + 1e-3
    top = float(depth[score.argmax()])
    return top, top + SEARCH.sample


def _aligned(well: Well, estimate: Estimate, name: str) -> tuple[Well, Estimate, float]:
    """With one curve at the shift that suits the beds best, and its misfit there."""
    curve = next(each for each in well.curves if each.name == name)
    shift, misfit = align_to_beds(well, estimate, [curve])[name]
    return well, replace(estimate, shared={**estimate.shared, key("shifts", curve): shift}), misfit


def _refitted(well: Well, estimate: Estimate) -> float:
    return float(fit(Whitened(well, estimate, 2), 3, _appraised=False).solution.objective)


def is_free_of_hole(plan: Plan, curves: Sequence[Curve]) -> bool:
    """Whether beds alone leave nothing but white noise, as for curves simulated without a hole."""
    top, base = _stretch(curves)
    sample = [each.between(top, base) for each in sondes(curves)]
    sample = [each for each in sample if each.trusted.sum() > 2] or sondes(curves)
    plain = replace(plan, hole=None, start=None, boundaries=None, method="map", min_thickness=None)
    well = replace(plain, errors={}).well(sample)
    errors = search(well, first_estimate(well), range(3))[0].noise.values()
    return all(each.smooth < max(each.white / 2, ERRORS.least) for each in errors)


def _misfits(well: Well, estimate: Estimate) -> dict[str, float]:
    """The median for each resistivity curve, on the scale of its errors."""
    residuals = well.by_curve(np.abs(well.values - predict(well, estimate)))
    return {
        curve.name: float(np.median(residual[curve.trusted]))
        for curve, residual in zip(well.curves, residuals, strict=True)
        if curve.tool and curve.trusted.any()
    }


def odd_one_out(well: Well, estimate: Estimate) -> Curve | None:
    """A curve that no model reconciles with the others, if enough of those agree to say so."""
    if all(well.noise[c.name].total < VERDICT.failed / 5 for c in well.curves if c.tool):
        return None
    found = _misfits(well.thinned(), estimate)
    worst = next(each for each in well.curves if each.name == max(found, key=lambda k: found[k]))
    others = [
        found[each.name] for each in sondes(well.curves) if each is not worst and each.name in found
    ]
    enough = len(others) >= (1 if worst.column else 2)
    if not enough or found[worst.name] < max(
        VERDICT.failed, VERDICT.odd * float(np.median(others))
    ):
        return None
    return worst


def left_out(curve: Curve, before: tuple[Well, Estimate], after: Estimate) -> Note:
    """Why it was, judged by the beds found without it, which it has not bent its way."""
    well, estimate = before
    if set(after.beds.columns) >= set(estimate.beds.columns):
        estimate = replace(after, shared={**estimate.shared, **after.shared})
    misfit = _misfits(replace(well, curves=(curve,)), estimate)[curve.name]
    cause, advice = likely_cause(well, estimate, curve)
    what = f"it misses by {misfit:.0%} where the other curves agree, and {cause}"
    return Note(curve.name, what, f"left out; {advice}")


def likely_cause(well: Well, estimate: Estimate, curve: Curve) -> tuple[str, str]:
    """Of a curve's poor fit, and what to do about it."""
    assert curve.tool
    if abs(estimate.shared[key("shifts", curve)]) > 0.95 * RUN.largest_shift:
        return "it may be far off depth", "give --shift"
    residual = (curve.values - predict(replace(well, curves=(curve,)), estimate))[curve.trusted]
    level = float(np.median(residual))
    ratio = level + estimate.shared[key("gains", curve)]
    if abs(ratio) > 2 * np.median(np.abs(residual - level)):
        cause = f"it reads {np.exp(ratio):.2g} times what the rest imply"
        return cause, "check its unit and calibration"
    if well.belief:
        return "the given beds may be too few", "give more, or let them be found"
    if curve.column:
        return "the pad may have lost the wall", "check the caliper"
    if well.hole is None:
        return "the hole is not modelled", "give --diameter and --rm"
    return f"its tool may not be {curve.tool.name}", "check --tool, the hole and the mud"
