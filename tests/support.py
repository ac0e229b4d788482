"""Helpers that several test files share."""

import json
from pathlib import Path

import numpy as np

import ohmstrata as oh

REFERENCE = json.loads((Path(__file__).parent / "reference" / "forward.json").read_text())


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_formation(rng, beds, *, rt=(1, 1000), thickness=(0.2, 3)):
    return oh.Formation(np.cumsum(rng.uniform(*thickness, beds - 1)), log_uniform(rng, *rt, beds))


def assert_taylor(function, point, jacobian, direction, first_step=1e-2):
    """The remainder of the linear model must fall fourfold each time the step is halved."""
    value = function(point)
    steps = first_step / 2.0 ** np.arange(5)
    remainders = np.array(
        [
            np.linalg.norm(function(point + h * direction) - value - h * (jacobian @ direction))
            for h in steps
        ]
    )
    np.testing.assert_allclose(np.log2(remainders[:-1] / remainders[1:]), 2, atol=0.1)
