"""Choosing among priors by their evidence, in the linear model of one fit.

Whether a boundary is there, whether it is a contact, which rock a bed is and whether a curve was
corrected are all one question: which of a few Gaussian priors on a few parameters makes the data
most likely. So the prior in force is divided out of their posterior, and each other one put in.
Nothing is simulated.
"""

from collections.abc import Collection
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ohmstrata._arrays import Floats, Indices
from ohmstrata.forward import _matrices
from ohmstrata.inverse._banded import Factored
from ohmstrata.inverse._rows import Rows
from ohmstrata.workflows._model_error import radial_reach
from ohmstrata.workflows.log._constants import PERMEABLE, ROCKS, SEARCH, TIGHT
from ohmstrata.workflows.log._curves import sondes
from ohmstrata.workflows.log._estimate import (
    CONTACT,
    GRADATION,
    LINK,
    ROCK,
    SAME,
    Estimate,
    key,
)
from ohmstrata.workflows.log._fitting import Linearized, given_prior, limits_of
from ohmstrata.workflows.log._guides import log_chances
from ohmstrata.workflows.log._rocks import Expectations, to_coordinates

_HELD = 1e7  # a precision that stands for certainty


class Posterior(NamedTuple):
    mean: Floats
    precision: Factored


class Choices(NamedTuple):
    """Options by beds. `cost` is minus twice the logarithm of the evidence times the chance."""

    rock: Indices
    link: Indices
    cost: Floats
    in_force: Floats  # the cost of what each bed is now
    rt: Floats  # the posterior mean of its logarithm
    variance: Floats

    def spread_of_rt(self, about: Floats) -> Floats:
        """The root mean square distance of the truth from `about`, over all the options."""
        chance = softmax(-self.cost / 2, axis=0)
        return np.asarray(np.sqrt((chance * (self.variance + (self.rt - about) ** 2)).sum(0)))


class _Terms(NamedTuple):
    """Of a prior on a pair of beds. The last axis runs over the terms."""

    row: Indices  # of `Linear._coordinates`
    weight: Floats
    mean: Floats

    def of(self, option: Indices | int, bed: Indices) -> "_Terms":
        return _Terms(self.row[option, bed], self.weight[option, bed], self.mean[option, bed])

    def removed(self) -> "_Terms":
        return self._replace(weight=-self.weight)

    def on_upper_bed(self) -> "_Terms":
        return self._replace(row=self.row + 2 * self.row.shape[-1])


class Linear:
    """The data's share of a fit, to be joined with other priors.

    Its methods take the fit's own estimate, but for its rocks, links and cases.
    """

    def __init__(self, at: Linearized) -> None:
        self.well, self._at = at.well, at
        self._now = at.well.pack(at.estimate)
        self._expected = Expectations(at.well, at.estimate)
        self._given = given_prior(at.well, at.estimate)
        self._limits = cache(lambda held: limits_of(at.well, at.estimate, held))

    def posterior(
        self,
        estimate: Estimate,
        kept: Collection[str] = (),
        *,
        trust: float = 1.0,
        mud_reach: float = np.inf,
    ) -> Posterior:
        """`trust` is a factor on the data's weight, and `mud_reach` is how far the mud may move
        before the linear model is doubted."""
        well, (matrix, pull), now = self.well, self._at.normal_equations, self._now
        (rows, centre), (given, std) = self._expected.rows(estimate), self._given
        limits, local, width = self._limits(tuple(kept)), len(matrix.band), len(well.fields)
        held = limits.fixed.copy()
        held[width - 1 : local - 1 : width] |= estimate.beds[LINK][1:] == SAME
        prior = Rows(rows)
        pull = trust * pull - prior.transposed @ (rows @ (now - centre)) - (now - given) / std**2
        extra = std**-2 + 1e-6
        for k, (name, each) in enumerate(well.fitted.items(), local):
            # What presses against a bound stays there, unless it is a case still to be chosen.
            pressed = now[k] >= limits.upper[k] if pull[k] > 0 else now[k] <= limits.lower[k]
            held[k] |= pressed and each.unusual is None
            extra[k] += (name == "rm") / mud_reach**2
        # Wide enough for the covariances of two whole beds and the three boundaries about them.
        matrix = matrix.copy(trust, 2 * width + 1)
        matrix.add_gram(prior.bordered(local), np.ones(now.size))
        matrix.add_diagonal(extra + held * (_HELD + 1e3 * matrix.diagonal()[0]))
        precision = Factored(matrix, overwrite=True)
        step = precision.solve(pull * ~held)
        return Posterior(now + np.where(np.isfinite(step), step, 0), precision)

    def choices(self, estimate: Estimate, posterior: Posterior) -> Choices:
        """What each bed could be instead, were it the only one to change.

        This uses the posterior's precision up.
        """
        well, beds = self.well, estimate.beds
        count, bed = len(beds), np.arange(len(beds))
        options: list[tuple[Indices | int, int]] = [(kind, CONTACT) for kind in well.kinds]
        if well.belief is None:
            above = np.append(0, beds[ROCK][:-1])
            # In the last, the bed above takes this one's rock.
            options += [(above, GRADATION), (above, SAME), (beds[ROCK], SAME)]
        rock, link = np.empty((2, len(options), count), dtype=np.intp)
        for k, option in enumerate(options):
            rock[k], link[k] = option
        own = ((rock == beds[ROCK]) & (link == beds[LINK])).argmax(0), bed
        fitted = dict(zip(well.fitted, posterior.mean[count * len(well.fields) :], strict=True))
        mean, std, chained = self._expected.of(rock, link, {**estimate.shared, **fitted})
        terms = _Terms(np.arange(std.shape[2]) + std.shape[2] * chained, std**-2, mean)
        constant = 2 * np.log(std.prod(2)) + self._prices(estimate, rock, link)
        precision, centre = self._pairs(posterior)
        found = self._weighed(precision, centre, [terms, terms.of(*own).removed()])
        if well.belief is None:
            # That changes the upper bed's prior too, and is possible only where it starts a run.
            upper = np.flatnonzero((beds[LINK][:-1] == CONTACT) & (np.diff(beds[ROCK]) != 0))
            lower = upper + 1
            new, old = (
                (np.searchsorted(well.kinds, beds[ROCK][lower]), upper),
                (own[0][upper], upper),
            )
            swapped = [
                terms.of(-1, lower),
                terms.of(own[0][lower], lower).removed(),
                terms.of(*new).on_upper_bed(),
                terms.of(*old).on_upper_bed().removed(),
            ]
            found[-1, lower] = self._weighed(precision[lower], centre[lower], swapped)[0]
            change = np.full(count, np.inf)
            change[lower] = constant[new] - constant[old]
            constant[-1] += change
        cost = found[..., 0] + constant
        cost[link[:, 0] != CONTACT, 0] = np.inf
        return Choices(rock, link, cost, cost[own], found[..., 1], np.maximum(found[..., 2], 0))

    def _weighed(self, precision: Floats, mean: Floats, terms: list[_Terms]) -> Floats:
        """Options by pairs by (cost, mean of Rt, its variance), with these added to the prior."""
        shape = (1, *terms[0].row.shape)[-3:]
        row, weight, target = (
            np.concatenate([np.broadcast_to(each, shape) for each in part], 2)
            for part in zip(*terms, strict=True)
        )
        rt = len(self.well.fields) + 1 + self.well.columns.index("rt")
        return _matrices.weigh_terms(precision, mean, self._coordinates, row, weight, target, rt)

    @cached_property
    def _coordinates(self) -> Floats:
        """Rows on a pair: the lower bed's coordinates, their steps, and the upper bed's."""
        width = len(self.well.fields)
        lower, upper = np.zeros((2, width - 1, 2 * width + 1))
        lower[:, width + 1 : -1] = upper[:, 1:width] = to_coordinates(self.well)
        return np.vstack([lower, lower - upper, upper])

    def _pairs(self, posterior: Posterior) -> tuple[Floats, Floats]:
        """For each bed, the posterior of it and the bed above, from the upper one's top down."""
        width, size = len(self.well.fields), 2 * len(self.well.fields) + 1
        first = width * np.arange(len(self._at.estimate.beds))
        precision = _matrices.invert_blocks(
            posterior.precision.inverse().band, first - width - 1, size
        )
        precision.reshape(first.size, -1)[:, :: size + 1] += self._stiffness
        padded = np.concatenate([np.zeros(width + 1), posterior.mean])
        return precision, padded[first[:, None] + np.arange(size)]

    @cached_property
    def _stiffness(self) -> Floats:
        """The linear model lets a boundary make up for a lost contrast by moving, which it can only
        do where it steps the same way. So this holds the others, in each pair."""
        beds, width = self._at.estimate.beds, len(self.well.fields)
        wall = np.log(beds["rxo" if "rxo" in beds else "rt"])
        steps = np.concatenate([[0, 0], np.diff(wall), [0]])
        own, stiffness = steps[1:-1], np.full((len(beds), 2 * width + 1), 1e-4)
        stiffness[:, width] += _HELD
        for place, far in ((0, steps[:-2]), (-1, steps[2:])):
            stiffness[:, place] += _HELD * ((own * far <= 0) | (abs(own) > 3 * abs(far)))
        return stiffness

    @cached_property
    def _chances(self) -> tuple[Floats, Floats, Floats]:
        """Of each rock in each bed; the same over the likeliest; and the running sum of that."""
        kinds, chances = self.well.kinds, log_chances(self._at.estimate.beds, self.well.curves)
        if PERMEABLE not in kinds:
            chances[:, TIGHT] = np.logaddexp(chances[:, TIGHT], chances[:, PERMEABLE])
        if len(kinds) == 1:
            chances = np.zeros(chances.shape)
        relative = chances - chances[:, kinds].max(1, keepdims=True)
        return chances, relative, np.vstack([np.zeros(chances.shape[1]), relative.cumsum(0)])

    def _prices(self, estimate: Estimate, rock: Indices, link: Indices) -> Floats:
        well, beds = self.well, estimate.beds
        bed, (chances, relative, sums) = np.arange(len(beds)), self._chances
        # The beds that are linked to this one from below change their rock with it.
        ends = np.append(np.flatnonzero(beds[LINK] == CONTACT), len(beds))
        followers = sums[ends[np.searchsorted(ends, bed, "right")]] - sums[bed + 1]
        own = np.where(link == CONTACT, chances[bed, rock], relative[bed, rock])
        prices = np.array([ROCKS.contact_price, ROCKS.gradation_price, 0.0])[link]
        if well.hole is None:
            white = np.median(
                [
                    (well.noise[c.name].white / well.noise[c.name].total) ** 2
                    for c in sondes(well.curves)
                ]
            )
            prices += ROCKS.kink_price * white * (link != SAME)
        prices = prices - 2 * (own + followers[bed, rock])
        for depth in well.hole.changes if well.hole and bed[-1] else ():  # One bed has one mud.
            nearest = np.abs(beds.boundaries - depth).argmin()
            if abs(beds.boundaries[nearest] - depth) < SEARCH.overlap:
                prices[link[:, nearest + 1] == SAME, nearest + 1] = np.inf
        if well.belief and "ri" in well.belief.std:  # The user has said which beds are invaded.
            prices[(rock == PERMEABLE) != (well.belief.beds[ROCK] == PERMEABLE)] = np.inf
        return np.asarray(prices)

    def likeliest_cases(self, estimate: Estimate, posterior: Posterior) -> frozenset[str]:
        """The numbers of the whole run that are in their less usual case."""
        priors = {k: each for k, each in self.well.priors.items() if each.unusual and each.std}
        if not priors:
            return frozenset()
        names, own = np.array([*priors]), np.isin([*self.well.priors], [*priors])
        usual = [(each.mean, each.std, 1 - (each.unusual or [0])[-1]) for each in priors.values()]
        cases = np.array([usual, [each.unusual for each in priors.values()]])
        state, each = np.isin(names, [*estimate.unusual]), np.arange(names.size)
        mean = posterior.mean[-own.size :][own]
        precision = np.linalg.inv(posterior.precision.corner[own][:, own])
        centre, std, _ = cases[1 * state, each].T
        precision, pull = precision - np.diag(std**-2), (mean - centre) / std**2
        # One curve that reads high looks the same as all the others reading low.
        single, gains = np.eye(names.size, dtype=bool), np.char.startswith(names, "gains")
        first, second = np.triu_indices(names.size, 1)
        flips = np.vstack([np.zeros_like(gains), single, single[first] | single[second], gains])
        # Nothing else fixes the level of Rt, so it is that of most sondes, or of the deepest.
        deepest = max(sondes(self.well.curves), key=lambda curve: radial_reach(curve.tool))
        votes = {
            key("gains", curve): 1 + (curve is deepest) / 2 for curve in sondes(self.well.curves)
        }
        share = np.array([votes.get(name, 0) for name in names]) / sum(votes.values())
        for _ in names:
            centre, std, chance = np.moveaxis(cases[1 * (state ^ flips), each], 2, 0)
            matrices = precision + (std**-2 + 1e-6)[:, :, None] * single
            pulls = pull + (centre - mean) / std**2
            cost = (((centre - mean) / std) ** 2 + 2 * np.log(std / chance)).sum(1)
            cost -= (pulls * np.linalg.solve(matrices, pulls[..., None])[..., 0]).sum(1)
            cost = np.nan_to_num(cost + np.linalg.slogdet(matrices)[1])
            if not (best := np.where((state ^ flips) @ share > 0.5, np.inf, cost).argmin()):
                break
            state = state ^ flips[best]
        return frozenset(names[state].tolist())
