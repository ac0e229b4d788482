"""Sampling Rt, Rxo and ri, one depth after another."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.inverse import Prior, solve
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._response import Response
from ohmstrata.workflows.invasion._space import Space


@dataclass(frozen=True)
class Posterior:
    """What sampling needs of the rows that were fitted."""

    readings: Readings
    space: Space
    error: Floats
    model: Floats
    noise: Floats  # the factor on each row's variances

    def draw(self, rows: Indices, report: Callable[[str, float], object], **effort: Any) -> Floats:
        """Of shape (walkers, draws, rows, 3). The prior is the fit's weak one, at every depth."""
        response, readings, space = Response(self.readings), self.readings, self.space
        seed, drawn = effort.pop("seed"), []
        for done, row in enumerate(rows.tolist()):
            report("sampling", done / rows.size)
            low, high = space.take(np.array([row])).bounds(readings.wall[[row]])
            at_best = solve(
                response,
                readings.values[row],
                self.model[[row]],
                args=[readings.wall[[row]], readings.rm[[row]]],
                error=readings.errors(self.error)[row],
                censored=readings.censored[row],
                prior=Prior(space.prior_mean[row], space.prior_std),
                transform="log",
                data_transform="log",
                bounds=(low, high),
                max_iterations=0,
            )
            samples = at_best.sample(variance_factor=self.noise[row], seed=seed + row, **effort)
            drawn.append(samples.draws["model"])
        return np.stack(drawn, 2)
