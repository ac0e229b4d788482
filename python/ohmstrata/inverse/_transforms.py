"""The change from the user's quantities to those in which the problem is linearised."""

from collections.abc import Sequence

import numpy as np

from ohmstrata._arrays import Floats, require
from ohmstrata._errors import InputError, require_choice


class Transform:
    """The natural logarithm of some entries along the last axis; the others stay as they are."""

    def __init__(self, name: str, kinds: str | Sequence[str], size: int) -> None:
        listed = [kinds] if isinstance(kinds, str) or not np.iterable(kinds) else list(kinds)
        for kind in dict.fromkeys(listed):
            require_choice(name, kind, ("linear", "log"))
        if not isinstance(kinds, str) and len(listed) != size:
            raise InputError(f"{name} has {len(listed)} entries; it must have one or {size}")
        self.logarithmic = np.full(size, [kind == "log" for kind in listed])
        self._all, self.is_identity = bool(self.logarithmic.all()), not self.logarithmic.any()

    def check(self, name: str, natural: Floats) -> Floats:
        return require(name, natural, ~(self.logarithmic & (natural <= 0)), "positive under 'log'")

    def inward(self, natural: Floats) -> Floats:
        if self._all:
            return np.log(natural)
        if self.is_identity:
            return natural
        return np.log(natural, out=natural.copy(), where=self.logarithmic)

    def outward(self, inner: Floats) -> Floats:
        if self._all:
            return np.exp(inner)
        if self.is_identity:
            return inner
        return np.exp(inner, out=inner.copy(), where=self.logarithmic)

    def slope(self, natural: Floats) -> Floats:
        """The derivative of the natural value by the inner one."""
        return natural if self._all else np.where(self.logarithmic, natural, 1.0)
