"""A norm of the user's own: what is accepted, and what a slip is told."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import ohmstrata as oh
from ohmstrata.inverse import L1, L2, Cauchy, Huber, Lp, MinimumSupport, Norm, solve

DATA = np.array([0.9, 1.3, 0.4, 1.1, 1.6, 30])


class Given(Norm):
    def __init__(self, value, weight):
        self._value, self._weight, self.label = value, weight, "mine"

    def value(self, x):
        return self._value(x)

    def weight(self, x):
        return self._weight(x)


def level(loss):
    return solve(lambda m: np.full(DATA.size, m[0]), DATA, [1.0], sigma=1, loss=loss).model[0]


@pytest.mark.parametrize(
    "norm", [L2(), L1(), Lp(1.3), Huber(1.1), Cauchy(), MinimumSupport(2)], ids=repr
)
def test_a_consistent_norm_is_minimised(norm):
    least = minimize_scalar(lambda m: norm.value(DATA - m).sum(), bounds=(0, 7), method="bounded")
    own = Given(norm.value, norm.weight)
    assert norm.value(DATA - level(own)).sum() == pytest.approx(least.fun, rel=1e-5)
    assert repr(own) == "Given(label='mine')"


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        (Given(np.square, lambda x: 2 * x), "at 0.13 is 0.26; it must be the slope .* which is 1"),
        (Given(lambda x: x * x / 2, np.ones_like), "which is 0.5"),
        (Given(lambda x: (x * x).sum(), np.ones_like), "one number for each"),
        (Huber, r"an instance .* as in Huber\(\)"),
        (np.abs, "subclass of inverse.Norm"),
    ],
)
def test_a_slip_is_named(loss, message):
    with pytest.raises(oh.InputError, match=message):
        level(loss)
