"""Fixed parameters, bounds, and parameters that must stay in order."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ohmstrata._arrays import Bools, Floats, Indices, broadcast, positive_number, require
from ohmstrata._errors import InputError
from ohmstrata.inverse._matrix import Matrix, per_problem
from ohmstrata.inverse._rows import Rows
from ohmstrata.inverse._transforms import Transform

# A constraint that binds enters the normal equations as a spring this much stiffer than the data.
_HELD, _TIED = 1e16, 1e6


class Constraints:
    """The allowed set of transformed parameters. A fixed parameter has equal bounds."""

    def __init__(
        self,
        start: Floats,
        transform: Transform,
        fixed: ArrayLike | None,
        bounds: tuple[ArrayLike | None, ArrayLike | None] | None,
        increasing: ArrayLike | None,
        min_gap: float,
    ) -> None:
        size = start.shape[1]
        lower, upper = _bounds(bounds, start)
        held = np.zeros(size, dtype=bool)
        held[_selection("fixed", fixed, size)] = True
        lower = np.where(transform.logarithmic, np.maximum(lower, 1e-300), lower)
        self.natural = np.where(held, start, lower), np.where(held, start, upper)
        self.lower, self.upper = map(transform.inward, self.natural)
        self.free: Bools = self.lower < self.upper
        self._bounded = bounds is not None or bool(held.any())

        self._ordered = _selection("increasing", increasing, size)
        self._gap = positive_number("min_gap", min_gap)
        if self._ordered.size > 1:
            self._prepare_order(transform.inward(start))

    def _prepare_order(self, start: Floats) -> None:
        self._stair = self._gap * np.arange(self._ordered.size)
        gaps = np.diff(start[:, self._ordered])
        if (gaps <= 0).any():
            first, second = self._ordered[np.argwhere(gaps <= 0)[0, 1] + np.arange(2)]
            raise InputError(
                f"start[{second}] is not above start[{first}]; `increasing` requires that it is"
            )
        # Less the stair, ordered parameters need only not decrease, and each bounds its neighbours.
        self._floor = np.maximum.accumulate(self.lower[:, self._ordered] - self._stair, axis=1)
        flipped = (self.upper[:, self._ordered] - self._stair)[:, ::-1]
        self._ceiling = np.minimum.accumulate(flipped, axis=1)[:, ::-1]
        if (self._floor > self._ceiling + 1e-6 * self._gap).any():
            raise InputError(
                f"min_gap is {self._gap:g}; the bounds and fixed values leave less room"
            )

    def project(self, x: Floats, rows: Indices) -> Floats:
        """The nearby point that is allowed."""
        if self._ordered.size > 1:
            from scipy.optimize import isotonic_regression

            level = (x[:, self._ordered] - self._stair).clip(self._floor[rows], self._ceiling[rows])
            for row in np.flatnonzero((np.diff(level) < 0).any(1)):
                level[row] = isotonic_regression(level[row]).x
            x = x.copy()
            x[:, self._ordered] = level + self._stair
        if not self._bounded:
            return x
        return np.minimum(np.maximum(x, self.lower.take(rows, 0)), self.upper.take(rows, 0))

    def in_order(self, x: Floats) -> Bools:
        return np.asarray((np.diff(x[:, self._ordered]) >= self._gap).all(1))

    def room(self, x: Floats, rows: Indices) -> tuple[Floats, Floats]:
        """How far each parameter alone can move down, and up, and stay bounded and in order."""
        down, up = x - per_problem(self.lower, rows), per_problem(self.upper, rows) - x
        half_gaps = np.diff(x[:, self._ordered]) / 2
        earlier, later = self._ordered[:-1], self._ordered[1:]
        up[:, earlier] = np.minimum(up[:, earlier], half_gaps)
        down[:, later] = np.minimum(down[:, later], half_gaps)
        return down, up

    def step(
        self, matrix: Matrix, pull: Floats, damping: Floats, x: Floats, rows: Indices
    ) -> Floats:
        """Solves the damped normal equations along the constraints that bind at x."""
        if self._bounded:
            held = np.where(pull > 0, x >= self.upper.take(rows, 0), x <= self.lower.take(rows, 0))
            if held.any():
                damping = damping + held * (_HELD * (matrix.diagonal() + damping))
                pull = pull * ~held
        damped = matrix.plus_diagonal(damping)
        step = damped.solve(pull)
        if self._ordered.size < 2:
            return step
        closed = np.diff(x[:, self._ordered]) <= self._gap * (1 + 1e-6)
        tied = np.zeros_like(closed)
        # Tying one pair can push it into the next.
        while (crossing := closed & ~tied & (np.diff(step[:, self._ordered]) < 0)).any():
            tied |= crossing
            stiffness = damped.diagonal()[:, self._ordered]
            springs = tied * _TIED * np.minimum(stiffness[:, :-1], stiffness[:, 1:])
            picked = sparse.eye_array(x.shape[1], format="csr")[self._ordered]
            step = damped.plus_gram(Rows(picked[1:] - picked[:-1]), springs).solve(pull)
        return step


def _bounds(
    bounds: tuple[ArrayLike | None, ArrayLike | None] | None, start: Floats
) -> tuple[Floats, Floats]:
    try:
        low, high = (None, None) if bounds is None else bounds
    except (TypeError, ValueError):
        raise InputError(f"bounds is {bounds!r:.60}; it must be a pair, (lower, upper)") from None
    lower = broadcast("bounds[0]", -np.inf if low is None else low, start.shape)
    upper = broadcast("bounds[1]", np.inf if high is None else high, start.shape)
    shown = 0 if len(start) == 1 else slice(None)
    require("bounds[0]", lower[shown], (lower <= upper)[shown], "at most the upper bound")
    require("start", start[shown], ((lower <= start) & (start <= upper))[shown], "within bounds")
    return lower, upper


def _selection(name: str, chosen: ArrayLike | None, size: int) -> Indices:
    """Parameter indices, from indices or a mask."""
    if chosen is None:
        return np.arange(0)
    picks = np.atleast_1d(np.asarray(chosen))
    try:
        if picks.ndim != 1:
            raise IndexError
        return np.arange(size)[picks if picks.size else slice(0)]
    except IndexError:
        raise InputError(
            f"{name} is {chosen!r:.60}; it must be indices or a mask of the {size} parameters"
        ) from None
