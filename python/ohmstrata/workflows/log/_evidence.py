"""Choosing among priors by their evidence, in the linear model of one fit.

Whether a boundary is there, whether it is a contact, which rock a bed is and whether a curve was
corrected are all one question: which of a few Gaussian priors on a few parameters makes the data
most likely. So the prior in force is divided out of their posterior, and each other one put in.
Nothing is simulated.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ohmstrata._arrays import Floats, Indices
from ohmstrata.inverse._banded import BandedMatrix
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
    Well,
    key,
)
from ohmstrata.workflows.log._fitting import Fit, given_prior, limits_of
from ohmstrata.workflows.log._guides import log_chances
from ohmstrata.workflows.log._rocks import (
    expect,
    learnt_means,
    prior_rows,
    to_coordinates,
)

_HELD = 1e7  # a precision that stands for certainty


@dataclass(frozen=True)
class Posterior:
    mean: Floats
    precision: BandedMatrix

    @cached_property
    def covariance(self) -> BandedMatrix:
        unit = self.precision.diagonal() ** -0.5
        return self.precision.scaled(unit).inverse().scaled(unit)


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
    """A quadratic for each bed: its matrix, its pull and its value."""

    squares: Floats
    pulls: Floats
    cost: Floats

    @classmethod
    def stack(cls, options: list["_Terms"]) -> "_Terms":
        return cls(*map(np.array, zip(*options, strict=True)))


@dataclass(frozen=True)
class Linear:
    """The data's share of a fit, to be joined with other priors."""

    well: Well
    fit: Fit
    trust: float = 1.0  # a factor on the data's weight
    mud_reach: float = np.inf  # how far the mud may move before the linear model is doubted

    @cached_property
    def _data(self) -> tuple[BandedMatrix, Floats]:
        solution, jacobian = self.fit.solution, self.fit.jacobian
        censored = np.concatenate([each.censored for each in self.well.curves])
        weight = self.trust * solution.weights * ((censored == 0) | (solution.residual != 0))
        matrix = BandedMatrix.gram(jacobian, weight[None])
        # Wide enough for the covariances of two whole beds and the three boundaries about them.
        lacking = max(2 * len(self.well.fields) + 1 - matrix.band.shape[1], 0)
        matrix = replace(matrix, band=np.pad(matrix.band, ((0, 0), (0, lacking))))
        return matrix, jacobian.transposed_times(weight * solution.residual)

    def posterior(self, estimate: Estimate, kept: Collection[str] = ()) -> Posterior:
        """For the fit's own estimate, but for its rocks, links and cases."""
        well, (matrix, pull), now = self.well, self._data, self.well.pack(estimate)
        rows, centre = prior_rows(well, estimate)
        given, std = given_prior(well, estimate)
        limits = limits_of(well, estimate, kept)
        held = limits.fixed
        held[estimate.beds.places(well.fields)["boundaries"][estimate.beds[LINK][1:] == SAME]] = 1
        pull = pull - rows.T @ (rows @ (now - centre)) - (now - given) / std**2
        # What presses against a bound stays there, unless it is a case still to be chosen.
        pressed = np.where(pull > 0, now >= limits.upper, now <= limits.lower)
        pressed[: matrix.band.shape[0]] = False
        pressed[matrix.band.shape[0] :] &= [each.unusual is None for each in well.priors.values()]
        held |= pressed
        matrix = matrix.plus_gram(Rows(rows), np.ones((1, rows.shape[0])))
        if "rm" in well.priors:
            on_mud = np.arange(now.size) == len(matrix.band) + list(well.priors).index("rm")
            matrix = matrix.plus_diagonal(on_mud[None] / self.mud_reach**2)
        stiffness = matrix.diagonal()[0]
        matrix = matrix.plus_diagonal((std**-2 + held * (_HELD + 1e3 * stiffness) + 1e-6)[None])
        step = np.nan_to_num(matrix.solve((pull * ~held)[None])[0])
        return Posterior(now + step, matrix)

    def choices(self, estimate: Estimate, posterior: Posterior) -> Choices:
        """What each bed could be instead, were it the only one to change."""
        well, beds = self.well, estimate.beds
        count, above = len(beds), np.r_[0, beds[ROCK][:-1]]
        options = [(np.full(count, kind), np.full(count, CONTACT)) for kind in well.kinds]
        if well.belief is None:
            options += [(above, np.full(count, link)) for link in (GRADATION, SAME)]
            options += [(beds[ROCK], np.full(count, SAME))]  # The bed above takes this one's rock.
        rock, link = np.array(options).swapaxes(0, 1)
        mean, precision = self._pairs(estimate, posterior)
        terms = _Terms.stack([self._factor(estimate, posterior, mean, *each) for each in options])
        terms = terms._replace(cost=terms.cost + self._prices(estimate, rock, link))
        own = ((rock == beds[ROCK]) & (link == beds[LINK])).argmax(0), np.arange(count)
        if well.belief is None:
            self._reclass_above(estimate, terms, own)
        precisions = precision - terms.squares[own] + terms.squares + 1e-4 * np.eye(mean.shape[1])
        pulls = terms.pulls - terms.pulls[own]
        at_rt = np.eye(mean.shape[1])[len(well.fields) + 1 + well.columns.index("rt")]
        solved = np.linalg.solve(precisions, np.stack(np.broadcast_arrays(pulls, at_rt), -1))
        cost = terms.cost - (pulls * solved[..., 0]).sum(2) + np.linalg.slogdet(precisions)[1]
        cost[(link != CONTACT) & (np.arange(count) == 0)] = np.inf
        rt, variance = (mean + solved[..., 0]) @ at_rt, solved[..., 1] @ at_rt
        return Choices(rock, link, cost, cost[own], rt, variance.clip(0))

    def _reclass_above(
        self, estimate: Estimate, terms: "_Terms", own: tuple[Indices, Indices]
    ) -> None:
        """Adds to the last option the change in the bed above's prior, if that starts a run."""
        rock, link, width = estimate.beds[ROCK], estimate.beds[LINK], len(self.well.fields)
        upper = np.flatnonzero((link[:-1] == CONTACT) & (rock[:-1] != rock[1:]))
        new, old = (
            (np.searchsorted(self.well.kinds, rock[upper + 1]), upper),
            (own[0][upper], upper),
        )
        lower, above = slice(width + 1, -1), slice(1, width)
        terms.squares[-1, upper + 1, above, above] += (terms.squares[new] - terms.squares[old])[
            :, lower, lower
        ]
        terms.pulls[-1, upper + 1, above] += (terms.pulls[new] - terms.pulls[old])[:, lower]
        change = np.full(rock.size, np.inf)
        change[upper + 1] = terms.cost[new] - terms.cost[old]
        terms.cost[-1] += change

    def _pairs(self, estimate: Estimate, posterior: Posterior) -> tuple[Floats, Floats]:
        """For each bed, the posterior of it and the bed above, from the upper one's top down."""
        beds, width = estimate.beds, len(self.well.fields)
        size, before = 2 * width + 1, width + 1
        band = np.r_[np.eye(1, size).repeat(before, 0), posterior.covariance.band[:, :size]]
        i, j = np.indices((size, size))
        first = width * np.arange(len(beds))[:, None]
        covariance = band[first[:, :, None] + np.minimum(i, j), np.abs(i - j)]
        unit = np.einsum("bii->bi", covariance) ** -0.5
        scale = unit[:, :, None] * unit[:, None, :]
        precision = np.linalg.inv(covariance * scale + 1e-13 * np.eye(size)) * scale
        # The linear model lets a boundary make up for a lost contrast by moving, which it can only
        # do where it steps the same way.
        wall = np.log(beds["rxo" if "rxo" in beds else "rt"])
        steps = np.r_[0, 0, np.diff(wall), 0]
        own = steps[1:-1]
        precision[:, width, width] += _HELD
        for place, far in ((0, steps[:-2]), (-1, steps[2:])):
            precision[:, place, place] += _HELD * ((own * far <= 0) | (abs(own) > 3 * abs(far)))
        return np.r_[np.zeros(before), posterior.mean][first + np.arange(size)], precision

    def _factor(
        self, estimate: Estimate, posterior: Posterior, pairs: Floats, rock: Indices, link: Indices
    ) -> "_Terms":
        """One option's prior on each pair, about the pair's posterior mean."""
        well, width = self.well, len(self.well.fields)
        mean, std, chained = expect(well, estimate, rock, link)
        shared = posterior.mean[len(estimate.beds) * width :]
        for k, chosen, name in learnt_means(well, rock, link):
            mean[chosen, k] += shared[list(well.priors).index(name)]
        rows = np.zeros((*std.shape, pairs.shape[1]))
        rows[:, :, width + 1 : -1] = to_coordinates(well) / std[:, :, None]
        rows[:, :, 1:width] = -rows[:, :, width + 1 : -1] * chained[:, :, None]
        misses = mean / std - (rows @ pairs[:, :, None])[..., 0]
        cost = (misses**2 + 2 * np.log(std)).sum(1)
        return _Terms(rows.swapaxes(1, 2) @ rows, (misses[:, None, :] @ rows)[:, 0], cost)

    def _prices(self, estimate: Estimate, rock: Indices, link: Indices) -> Floats:
        well, beds = self.well, estimate.beds
        bed = np.arange(len(beds))
        chances = log_chances(beds, well.curves)
        if PERMEABLE not in well.kinds:
            chances[:, TIGHT] = np.logaddexp(chances[:, TIGHT], chances[:, PERMEABLE])
        if len(well.kinds) == 1:
            chances = np.zeros(chances.shape)
        relative = chances - chances[:, well.kinds].max(1, keepdims=True)
        # The beds that are linked to this one from below change their rock with it.
        ends = np.r_[np.flatnonzero(beds[LINK] == CONTACT), len(beds)]
        sums = np.r_[np.zeros((1, chances.shape[1])), np.cumsum(relative, 0)]
        followers = sums[ends[np.searchsorted(ends, bed, "right")]] - sums[bed + 1]
        own = np.where(link == CONTACT, chances[bed, rock], relative[bed, rock])
        prices = np.choose(link, [ROCKS.contact_price, ROCKS.gradation_price, 0.0])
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
        mean = posterior.mean[len(posterior.covariance.band) :][own]
        precision = np.linalg.inv(posterior.covariance.corner[own][:, own])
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
