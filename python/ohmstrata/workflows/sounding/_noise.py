"""What residuals say when no error is stated, given that field errors are a few per cent."""

import numpy as np

from ohmstrata._arrays import Floats

USUAL_ERROR = 0.03
LEAST_ERROR = 0.001
# The prior on the error's logarithm peaks near the usual one. Above it, it falls as this many
# readings would have it; below it slowly, so that exact data are still believed.
_PRIOR_READINGS = 4
_ERRORS = np.geomspace(LEAST_ERROR, 10, 400)
_LOG_PRIOR = -np.log(USUAL_ERROR / _ERRORS + (_ERRORS / USUAL_ERROR) ** _PRIOR_READINGS / 4)


def _log_posterior(squares: float, count: int) -> Floats:
    return np.asarray(_LOG_PRIOR - count * np.log(_ERRORS) - squares / (2 * _ERRORS**2))


def evidence(squares: float, count: int, parameters: int) -> float:
    """-2 ln(probability) of a fit with this sum of squares, averaged over the unknown error.

    A parameter costs ln(readings), the prior's included, as in the Bayesian information criterion.
    It costs more as the error falls below the usual: a fit that close must be tuned that finely.
    """
    price = parameters * np.log(
        (count + _PRIOR_READINGS) * np.maximum(USUAL_ERROR / _ERRORS, 1) ** 2
    )
    return float(-2 * np.logaddexp.reduce(_log_posterior(squares, count) - price / 2))


def tempered(error: float, freedom: int) -> float:
    """An error that the misfit suggests, drawn towards the usual one if it is larger."""
    pooled = np.average([error**2, USUAL_ERROR**2], weights=[freedom, _PRIOR_READINGS])
    return max(min(error, float(np.sqrt(pooled))), LEAST_ERROR)


def expected_variance(squares: float, freedom: int) -> float:
    """The posterior mean of the squared error. A few residuals can all be small by luck."""
    belief = _log_posterior(squares, freedom)
    return float(np.average(_ERRORS**2, weights=np.exp(belief - belief.max())))


def pattern(residual: Floats) -> float:
    """The chi-square that a smooth run of residuals, in order of spacing, leaves to be explained.

    It is what predicting each residual from the one before would gain; noise gains next to nothing.
    """
    floor = residual.size * LEAST_ERROR**2
    correlation = max(float(residual[1:] @ residual[:-1] / (residual @ residual + floor)), 0.0)
    return float(-residual.size * np.log1p(-(correlation**2)))
