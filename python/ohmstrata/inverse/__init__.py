"""Damped Gauss-Newton inversion of any forward model. Nothing here knows geophysics."""

from ohmstrata.inverse._appraisal import Appraisal
from ohmstrata.inverse._history import Iteration
from ohmstrata.inverse._norms import L1, L2, Cauchy, Huber, Norm
from ohmstrata.inverse._penalties import Penalty, Prior
from ohmstrata.inverse._solution import Solution
from ohmstrata.inverse._solve import solve

__all__ = [
    "L1",
    "L2",
    "Appraisal",
    "Cauchy",
    "Huber",
    "Iteration",
    "Norm",
    "Penalty",
    "Prior",
    "Solution",
    "solve",
]
