"""The changes of the beds that no gradient would find."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.instruments._tool import extent
from ohmstrata.workflows.log._constants import ERRORS, RUN, SEARCH
from ohmstrata.workflows.log._curves import longest, resistivity_curves, span
from ohmstrata.workflows.log._estimate import GRADATION, LINK, ROCK, SAME, Estimate, Well
from ohmstrata.workflows.log._evidence import Linear, Posterior
from ohmstrata.workflows.log._fitting import Linearized, limits_of
from ohmstrata.workflows.log._response import predict
from ohmstrata.workflows.log._rocks import settled


def split(well: Well, estimate: Estimate, predicted: Floats) -> Estimate:
    """A gradation in each bed where the residuals step, and past the ends of the log."""
    beds, gap, (top, base) = estimate.beds, well.min_thickness, span(well.curves)
    # The odd offset keeps boundaries off the electrodes, where the misfit has its kinks.
    grid = gap / 4 * (np.arange(np.floor(4 * top / gap), 4 * base / gap) + 0.437)
    edges, bed = beds.edges, beds.bed_at(grid)
    promise = np.zeros((2, grid.size))
    for curve, residual in zip(well.curves, well.by_curve(well.values - predicted), strict=True):
        noise, depth = (
            well.noise[curve.name],
            curve.depth + estimate.shared[f"shifts[{curve.name}]"],
        )
        sums = np.r_[0, np.cumsum((residual * (curve.censored == 0)).clip(-0.5, 0.5))]
        for k, reach in enumerate((2 * gap, 8 * gap)):
            ends = (
                np.maximum(edges[bed], grid - reach),
                grid,
                np.minimum(edges[bed + 1], grid + reach),
            )
            places = np.searchsorted(depth, ends)
            counts = np.diff(places, axis=0)
            means = np.diff(sums[places], axis=0) / counts.clip(1)
            variance = (noise.white**2 / counts.clip(1)).sum(0) + noise.smooth**2 / 2
            promise[k] += (means[1] - means[0]) ** 2 / variance * counts.all(0)
    roomy = np.minimum(grid - edges[bed], edges[bed + 1] - grid) >= gap
    best = np.where(roomy & ~well.frozen(beds)[bed], promise.max(0), 0)
    order = np.lexsort((-best, bed))
    picks = order[np.unique(bed[order], return_index=True)[1]]
    depths = grid[picks[best[picks] > SEARCH.split]]

    seen = np.array([each for each in SEARCH.beyond if each < longest(well.curves)])
    outside = np.r_[np.floor(top - seen), np.ceil(base + seen)] + 0.0437
    taken = np.r_[-np.inf, np.sort(np.r_[beds.boundaries, depths]), np.inf]
    after = np.searchsorted(taken, outside)
    room = np.minimum(taken[after] - outside, outside - taken[after - 1])
    ends_open = ~well.frozen(beds)[beds.bed_at(outside)] & (room > max(gap, 0.8))
    inside_window = (outside > well.window[0]) & (outside < well.window[1]) if well.window else True
    depths = np.r_[depths, outside[ends_open & inside_window & (gap < 1)]]

    cut = beds.split(depths)
    link = np.where(np.isin(np.r_[-np.inf, cut.boundaries], depths), GRADATION, cut[LINK])
    return replace(estimate, beds=cut.with_columns(**{LINK: link}))


def dissolve(well: Well, estimate: Estimate) -> Estimate:
    """Joins each sliver to a neighbour that looks the same at the wall.

    Only the deep curves ask for such a boundary, and too weakly for the linear model to say how
    they would take its loss. If they insist, the next split finds it again.
    """
    beds = estimate.beds
    if "rxo" not in beds:
        return estimate
    guides = [beds[each.column] for each in well.curves if each.tool is None]
    steps = np.linalg.norm(np.diff([np.log(beds["rxo"]), *guides]), axis=0)
    thin = np.flatnonzero(
        (np.diff(beds.boundaries) < SEARCH.sliver[0] * well.min_thickness)
        & ~well.frozen(beds)[1:-1]
    )
    nearer = thin + (steps[thin + 1] < steps[thin])
    changed = beds[ROCK][nearer] != beds[ROCK][nearer + 1]
    removed = np.unique(nearer[(steps[nearer] < SEARCH.sliver[1]) & changed])
    links = np.delete(beds[LINK], removed + 1)
    return replace(estimate, beds=settled(well, beds.merge(removed).with_columns(**{LINK: links})))


def relabel(at: Linearized) -> Estimate:
    """Gives each bed the rock and the link with the most evidence, and joins those that are one."""
    well, linear, estimate = at.well, Linear(at), at.estimate
    bed, frozen = np.arange(len(estimate.beds)), well.frozen(estimate.beds)
    posterior, changes = linear.posterior(estimate), np.zeros(bed.size)
    for _ in range(SEARCH.passes):
        choices = linear.choices(estimate, posterior)
        best = choices.cost.argmin(0), bed
        gain = np.where(
            frozen | (changes >= SEARCH.changes), 0, choices.in_force - choices.cost[best]
        )
        # Neighbours can stand in for each other, so no two change at once.
        changed = _peaks(gain) & (gain > SEARCH.margin)
        if not changed.any():
            break
        beds, changes = estimate.beds, changes + changed
        link = np.where(changed, choices.link[best], beds[LINK])
        head = np.maximum.accumulate(np.where(link == 0, bed, 0))
        rock = np.where(changed, choices.rock[best], beds[ROCK])
        joins = np.flatnonzero(changed & (link == SAME))
        rock[joins - 1] = rock[joins]
        rock = rock[head]
        estimate = replace(estimate, beds=beds.with_columns(**{LINK: link, ROCK: rock}))
        posterior = linear.posterior(estimate)
    estimate = _stepped(well, estimate, posterior)
    joined = estimate.beds.merge(np.flatnonzero(estimate.beds[LINK][1:] == SAME))
    links = estimate.beds[LINK][estimate.beds[LINK] != SAME]
    return replace(estimate, beds=settled(well, joined.with_columns(**{LINK: links})))


def choose_cases(at: Linearized, held: Collection[str] = ()) -> Estimate:
    """Decides whether the mud is as given, and each curve calibrated, raw and unfiltered."""
    well, linear, estimate = at.well, Linear(at), at.estimate
    trust = ERRORS.run_trust / max(float(np.mean(at.residual**2)), 1)
    # In a linear model a fresher mud could cancel the hole's signal outright, and so pass for a
    # correction.
    posterior = linear.posterior(estimate, trust=trust, mud_reach=RUN.mud_reach)
    estimate = replace(estimate, unusual=linear.likeliest_cases(estimate, posterior))
    estimate = _stepped(well, estimate, linear.posterior(estimate, held))
    # A number that is all but held in its usual case is then exactly so, which costs less.
    exact = {name: well.priors[name].mean for name in well.untouched(estimate)}
    return replace(estimate, beds=settled(well, estimate.beds), shared={**estimate.shared, **exact})


def _stepped(well: Well, estimate: Estimate, posterior: Posterior) -> Estimate:
    """Moved to the posterior's mean, as far as one step may go."""
    now, limits = well.pack(estimate), limits_of(well, estimate)
    step = np.where(limits.fixed, 0, (posterior.mean - now).clip(-limits.step, limits.step))
    bases = estimate.beds.places(well.fields)[BASE]
    room = (np.diff(estimate.beds.edges) - well.min_thickness).clip(0) / 2
    step[bases] = step[bases].clip(-room[:-1], room[1:])
    return well.unpack(estimate, (now + step).clip(limits.lower, limits.upper))


def _peaks(values: Floats) -> Bools:
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return np.asarray((values >= padded[:-2]) & (values > padded[2:]))


def slide(well: Well, estimate: Estimate) -> Estimate:
    """Tries each boundary a little higher and lower.

    Without mud the misfit has a kink wherever a boundary crosses an electrode, with local minima
    between.
    """
    beds = estimate.beds
    for picks in spaced_groups(well, beds):
        depths, rises = slide_profile(well, replace(estimate, beds=beds), picks)
        best = rises.argmin(0), np.arange(picks.size)
        boundaries = beds.boundaries.copy()
        boundaries[picks] = np.where(rises[best] < -SEARCH.margin, depths[best], boundaries[picks])
        beds = beds.take(boundaries, slice(None))
    return replace(estimate, beds=beds)


def spaced_groups(well: Well, beds: BedTable) -> list[Indices]:
    """The boundaries that may move, in groups whose members no sonde sees together."""
    free = ~well.frozen(beds)[1:] & ~well.frozen(beds)[:-1]
    if well.belief:
        free &= well.belief.std[BASE] > 0
    apart = longest(well.curves) + 4 * well.min_thickness + 1
    groups: list[list[int]] = []
    for k in np.flatnonzero(free).tolist():
        clear = (
            g
            for g in groups
            if beds.boundaries[k] - beds.boundaries[g[-1]] > apart and g[-1] < k - 1
        )
        if (group := next(clear, None)) is None:
            groups.append(group := [])
        group.append(k)
    return [np.array(each) for each in groups]


def slide_profile(well: Well, estimate: Estimate, picks: Indices) -> tuple[Floats, Floats]:
    """Trials by picked boundaries: the depth tried, and the rise of chi-square around it."""
    beds, curves = estimate.beds, well.curves
    sites = beds.boundaries[picks]
    sensed = [each.depth + (sum(extent(each.tool)) / 2 if each.tool else 0) for each in curves]
    zone = np.searchsorted((sites[1:] + sites[:-1]) / 2, np.concatenate(sensed))

    def costs(depths: Floats) -> Floats:
        boundaries = beds.boundaries.copy()
        boundaries[picks] = depths
        moved = replace(estimate, beds=beds.take(boundaries, slice(None)))
        residual = well.whitening @ (well.values - predict(well, moved))
        cost: Any = np.bincount(
            zone, well.loss.value(residual * (residual * well.censored >= 0)), sites.size
        )
        if well.belief and well.method == "map":
            cost = (
                cost
                + ((depths - well.belief.beds.boundaries[picks]) / well.belief.std[BASE][picks])
                ** 2
            )
        return np.asarray(cost, dtype=float)

    room = (np.diff(beds.edges) - well.min_thickness).clip(0)
    step = min(each.step for each in resistivity_curves(curves))
    moves = step * np.outer([1, -1], SEARCH.slides).reshape(-1, 1)
    depths = sites + moves.clip(-room[picks], room[picks + 1])
    return depths, np.array([costs(each) for each in depths]) - costs(sites)
