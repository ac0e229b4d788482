"""Four-electrode arrays for soundings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _limits
from ohmstrata._arrays import Bools, Floats, frozen, positive, require, vector
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign


@dataclass(frozen=True, eq=False, repr=False)
class Array(FrozenValue):
    """The electrodes of each reading. Make one with the functions of `ohmstrata.arrays`.

    Indexing picks readings, and `+` joins two arrays.

    Attributes:
        a, b: Positions of the current electrodes along the line; infinity is remote.
        m, n: Those of the potential electrodes. They are equal in an ideal array.
    """

    a: Floats
    b: Floats
    m: Floats
    n: Floats

    def __post_init__(self) -> None:
        positions = _matched(a=self.a, b=self.b, m=self.m, n=self.n)
        for name, values in zip("abmn", positions, strict=True):
            require(name, values, ~np.isnan(values), "a position, or infinity if remote")
            assign(self, **{name: np.where(np.isinf(values), np.inf, values)})
        _limits.require_within("readings", len(self), _limits.READINGS)
        for offset, _ in self._pairs():
            self._require(offset != 0, "a current and a potential electrode are in one place")
        largest = np.max(np.abs([*self._responses(0.0)]), 0)
        self._require(np.abs(self._uniform) > 1e-9 * largest, "a uniform earth gives it no voltage")

    def __len__(self) -> int:
        return self.a.size

    def __hash__(self) -> int:
        return hash((self.positions + 0.0).tobytes())

    def __getitem__(self, picks: Any) -> "Array":
        return Array(self.a[picks], self.b[picks], self.m[picks], self.n[picks])

    def __add__(self, other: "Array") -> "Array":
        return Array(*np.concatenate([self.positions, require_array(other).positions]).T)

    def __repr__(self) -> str:
        return (
            f"<Array: {len(self)} readings, spacing {self.spacing.min():g} to "
            f"{self.spacing.max():g} m>"
        )

    @cached_property
    def positions(self) -> Floats:
        """A row of a, b, m, n for each reading."""
        return frozen(np.column_stack([self.a, self.b, self.m, self.n]))

    @cached_property
    def geometric_factor(self) -> Floats:
        """K, such that the apparent resistivity is K V / I. Infinite for an ideal array."""
        return frozen(np.where(self.m == self.n, np.inf, 2 * np.pi / self._uniform))

    @cached_property
    def spacing(self) -> Floats:
        """The mean distance from current to potential electrodes: AB/2 for a symmetric array."""
        distances = np.abs([offset for offset, _ in self._pairs()])
        near = np.isfinite(distances)
        return frozen(np.asarray(np.where(near, distances, 0).sum(0) / near.sum(0)))

    @cached_property
    def median_depth(self) -> Floats:
        """The depth above which a uniform earth gives half of each reading."""
        low, high = 1e-4 * self.spacing, 4 * self.spacing
        for _ in range(24):
            middle = np.sqrt(low * high)
            deeper = sum(self._responses(middle)) / self._uniform > 0.5
            low, high = np.where(deeper, middle, low), np.where(deeper, high, middle)
        return frozen(low)

    @cached_property
    def _symmetric(self) -> Bools:
        """Whether M and N lie between A and B, about the same centre."""
        near = np.isfinite(self.positions).all(1)
        a, b, m, n = np.where(near, self.positions.T, 0)
        return np.asarray(
            near & (np.abs(a + b - m - n) < 1e-6 * np.abs(a - b)) & (np.abs(m - n) < np.abs(a - b))
        )

    @cached_property
    def _uniform(self) -> Floats:
        return np.asarray(np.sum([*self._responses(0.0)], 0))

    def _pairs(self) -> Iterator[tuple[Floats, int]]:
        """The offset from each current to each potential electrode, and the pair's sign."""
        for source, current in ((self.a, 1), (self.b, -1)):
            for receiver, sign in ((self.m, 1), (self.n, -1)):
                near = np.isfinite(source) & np.isfinite(receiver)
                offset = np.subtract(receiver, source, out=np.full(len(self), np.inf), where=near)
                yield offset, current * sign

    def _responses(self, depth: Floats | float) -> Iterator[Floats]:
        """Each pair's share of the voltage that a uniform earth gives from below a depth."""
        ideal = self.m == self.n
        for index, (offset, sign) in enumerate(self._pairs()):
            inverse = 1 / np.hypot(offset, 2 * depth)
            gradient = np.where(np.isinf(offset), 0, offset) * inverse**3 * (index % 2 == 0)
            yield sign * np.where(ideal, gradient, inverse)

    def _require(self, holds: Bools, fault: str) -> None:
        if not holds.all():
            k = int(np.argmin(holds))
            where = ", ".join(f"{name} = {getattr(self, name)[k]:g}" for name in "abmn")
            raise InputError(f"reading {k} has {where}; {fault}")


def _matched(**given: ArrayLike) -> list[Floats]:
    arrays = [vector(name, value) for name, value in given.items()]
    if not all(each.size for each in arrays) or len({each.size for each in arrays} - {1}) > 1:
        sizes = ", ".join(
            f"{name} has {each.size}" for name, each in zip(given, arrays, strict=True)
        )
        raise InputError(f"{sizes} values; each must have one, or one per reading")
    return list(np.broadcast_arrays(*arrays))


def _lengths(**given: ArrayLike) -> list[Floats]:
    return [positive(name, each) for name, each in zip(given, _matched(**given), strict=True)]


def collinear(a: ArrayLike, b: ArrayLike, m: ArrayLike, n: ArrayLike) -> Array:
    """Any array: current electrodes at a and b, potential ones at m and n. Infinity is remote."""
    array = Array(*_matched(a=a, b=b, m=m, n=n))
    array._require(array.m != array.n, "m and n must differ")
    return array


def schlumberger(ab2: ArrayLike, mn2: ArrayLike | None = None) -> Array:
    """From half the current and half the potential spacing. Without `mn2`, the ideal array."""
    if mn2 is None:
        (outer,) = _lengths(ab2=ab2)
        return Array(-outer, outer, 0 * outer, 0 * outer)
    outer, inner = _lengths(ab2=ab2, mn2=mn2)
    require("mn2", inner, inner < outer, "less than ab2")
    return Array(-outer, outer, -inner, inner)


def wenner(a: ArrayLike) -> Array:
    """Four electrodes, each `a` from the next."""
    (gap,) = _lengths(a=a)
    return Array(-1.5 * gap, 1.5 * gap, -0.5 * gap, 0.5 * gap)


def dipole_dipole(a: ArrayLike, n: ArrayLike) -> Array:
    """Two dipoles of length `a`, with `n` times that between their inner electrodes."""
    gap, count = _lengths(a=a, n=n)
    return Array(0 * gap, -gap, count * gap, (count + 1) * gap)


def pole_dipole(a: ArrayLike, n: ArrayLike) -> Array:
    """One current electrode, `n` times `a` from a potential dipole of length `a`."""
    gap, count = _lengths(a=a, n=n)
    return Array(0 * gap, np.inf * gap, count * gap, (count + 1) * gap)


def pole_pole(a: ArrayLike) -> Array:
    """One current and one potential electrode, `a` apart."""
    (gap,) = _lengths(a=a)
    return Array(0 * gap, np.inf * gap, gap, np.inf * gap)


def require_array(array: object) -> Array:
    if not isinstance(array, Array):
        raise InputError(f"array is {array!r:.60}; it must come from ohmstrata.arrays")
    return array
