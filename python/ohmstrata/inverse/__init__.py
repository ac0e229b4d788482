"""Damped Gauss-Newton inversion of any forward model. Nothing here knows geophysics."""

from ohmstrata.inverse._appraisal import Appraisal
from ohmstrata.inverse._history import Iteration
from ohmstrata.inverse._norms import L1, L2, Cauchy, Huber, Lp, MinimumSupport, Norm
from ohmstrata.inverse._operators import derivative, roughness
from ohmstrata.inverse._penalties import Penalty, Prior
from ohmstrata.inverse._samples import Samples
from ohmstrata.inverse._solution import Solution
from ohmstrata.inverse._solve import solve
from ohmstrata.inverse._tradeoff import TradeOff, choose_epsilon

__all__ = [
    "L1",
    "L2",
    "Appraisal",
    "Cauchy",
    "Huber",
    "Iteration",
    "Lp",
    "MinimumSupport",
    "Norm",
    "Penalty",
    "Prior",
    "Samples",
    "Solution",
    "TradeOff",
    "choose_epsilon",
    "derivative",
    "roughness",
    "solve",
]
