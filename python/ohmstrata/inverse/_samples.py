"""Draws from a posterior, and how far they can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ohmstrata._arrays import Floats, positive_number
from ohmstrata._errors import InputError, require_choice
from ohmstrata._frozen import Frozen, FrozenMap, freeze_fields
from ohmstrata._optional import optional_library

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_R_HAT = 1.05


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Frozen):
    """Draws after burn-in and thinning.

    Attributes:
        draws: By field of the model, arrays of shape (walkers, draws, entries), in natural units.
            An entry that was not sampled is NaN.
    """

    draws: Mapping[str, Floats]

    def __post_init__(self) -> None:
        shapes = [np.shape(values) for values in self.draws.values()]
        if len({shape[:-1] for shape in shapes}) != 1 or len(shapes[0]) != 3:
            raise InputError(
                f"draws has the shapes {shapes}; each must be (walkers, draws, entries)"
            )
        freeze_fields(self)

    def __repr__(self) -> str:
        walkers, count = next(iter(self.draws.values())).shape[:2]
        state = "converged" if self.converged else "not converged"
        return f"<Samples: {walkers} x {count} of {', '.join(self.draws)}, {state}>"

    def flat(self, name: str) -> Floats:
        """A field's draws from all walkers, one per row."""
        require_choice("name", name, self.draws)
        return self.draws[name].reshape(-1, self.draws[name].shape[-1])

    def median(self, name: str) -> Floats:
        """The median of each entry of a field."""
        return np.asarray(np.median(self.flat(name), 0))

    def interval(self, name: str, probability: float = 0.9) -> tuple[Floats, Floats]:
        """The ends of the central credible interval."""
        if positive_number("probability", probability) >= 1:
            raise InputError(f"probability is {probability:g}; it must be a fraction, such as 0.9")
        low, high = np.quantile(self.flat(name), [0.5 - probability / 2, 0.5 + probability / 2], 0)
        return low, high

    @cached_property
    def r_hat(self) -> Mapping[str, Floats]:
        """The spread of all draws over that within each half of a walker, by rank. 1 is ideal."""
        return FrozenMap({name: r_hat(values) for name, values in self.draws.items()})

    @cached_property
    def effective_size(self) -> Mapping[str, Floats]:
        """How many independent draws these are worth, from their autocorrelation time."""
        from emcee.autocorr import integrated_time

        sizes = {}
        for name, values in self.draws.items():
            with np.errstate(invalid="ignore"):
                time = integrated_time(_scores(values).swapaxes(0, 1), tol=0)
            sizes[name] = values[..., 0].size / np.maximum(time, 1)
        return FrozenMap(sizes)

    @property
    def converged(self) -> bool:
        """Whether no `r_hat` exceeds 1.05. No diagnostic can show a mode that no walker found."""
        return not any((each > _MOST_R_HAT).any() for each in self.r_hat.values())

    def to_pandas(self) -> "DataFrame":
        """A row for each walker's draw, and a column such as "rt[0]" for each entry sampled."""
        pandas = optional_library("pandas", "to_pandas")
        columns = {
            f"{name}[{k}]": entry
            for name in self.draws
            for k, entry in enumerate(self.flat(name).T)
            if not np.isnan(entry).all()
        }
        counts = next(iter(self.draws.values())).shape[:2]
        index = pandas.MultiIndex.from_product([*map(range, counts)], names=["walker", "draw"])
        frame: DataFrame = pandas.DataFrame(columns, index, copy=True)
        return frame

    def to_arviz(self) -> Any:
        """The posterior for ArviZ, with each walker as a chain."""
        arviz = optional_library("arviz", "to_arviz")
        posterior = {name: np.array(values) for name, values in self.draws.items()}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=posterior)
        return arviz.from_dict({"posterior": posterior})


def _scores(values: Floats) -> Floats:
    """Ranks as normal deviates, so that long tails do not sway the diagnostics."""
    from scipy import special, stats

    ranks = stats.rankdata(values.reshape(-1, values.shape[-1]), axis=0)
    return np.asarray(special.ndtri((ranks - 0.375) / (len(ranks) + 0.25)).reshape(values.shape))


def r_hat(values: Floats) -> Floats:
    half = values.shape[1] // 2
    halves = _scores(np.concatenate([values[:, :half], values[:, -half:]]))
    within, between = halves.var(1, ddof=1).mean(0), halves.mean(1).var(0, ddof=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(np.sqrt((half - 1) / half + between / within))
