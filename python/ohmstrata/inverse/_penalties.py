"""What is known about the model before the data."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ohmstrata._arrays import (
    Floats,
    Indices,
    broadcast,
    finite,
    floats,
    number,
    positive_number,
    require,
)
from ohmstrata._errors import InputError, require_choice
from ohmstrata.inverse._matrix import Matrix, per_problem
from ohmstrata.inverse._norms import L2, Norm, as_norm
from ohmstrata.inverse._rows import Rows
from ohmstrata.inverse._tradeoff import RULES
from ohmstrata.inverse._transforms import Transform


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian belief about the parameters.

    Attributes:
        mean: The expected model, in the parameters' own units. None is the start.
        std: One standard deviation for all or one each, of the natural logarithm for a logarithmic
            parameter. Infinity says nothing about a parameter.
        covariance: A full matrix in the same terms, instead of `std`.
    """

    mean: ArrayLike | None = None
    std: ArrayLike | None = None
    _: KW_ONLY
    covariance: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Penalty:
    """Adds `weight` times the norm of `operator @ model` to the objective.

    Attributes:
        operator: A dense or sparse matrix with one column per parameter. It acts on the natural
            logarithm of a logarithmic parameter.
        weight: The trade-off against the data misfit, or the rule that chooses it: "lcurve" (the
            greatest curvature), "gcv" (generalised cross-validation) or "discrepancy" (the
            plainest model that fits within the errors). See `Solution.tradeoff`.
        norm: A `Norm` or its name.
        reference: A model to subtract first, in the parameters' own units.
        sensitivity: Weigh each row by the cumulative sensitivity of its parameters at the start.
        fallback: The weight to use if no rule finds one. By default, that at which the penalty is
            as stiff as the data, or less if the model would then fit badly.
    """

    operator: ArrayLike | sparse.sparray | sparse.spmatrix
    weight: float | str = 1.0
    norm: Norm | str = "l2"
    _: KW_ONLY
    reference: ArrayLike | None = None
    sensitivity: bool = False
    fallback: float | None = None


@dataclass(frozen=True)
class Term:
    """The sum of weight * norm(operator (x - centre)) over transformed parameters x."""

    operator: Rows | None  # None is the identity
    centre: Floats | None  # None follows the iterate: the term then adds stiffness but no pull
    weight: Floats
    norm: Norm
    rule: str | None = None  # that chooses a factor for the weight
    by_sensitivity: bool = False
    fallback: float | None = None

    def value(self, x: Floats, rows: Indices) -> Floats:
        shares = per_problem(self.weight, rows) * self.norm.value(self._measured(x, rows))
        return np.asarray(shares.sum(-1))

    def add_to(
        self, matrix: Matrix, pull: Floats, x: Floats, rows: Indices
    ) -> tuple[Matrix, Floats]:
        measured = self._measured(x, rows)
        weight = per_problem(self.weight, rows) * self.norm.weight(measured)
        if self.operator is None:
            return matrix.plus_diagonal(weight), pull - weight * measured
        push = (self.operator.transposed @ (weight * measured).T).T
        return matrix.plus_gram(self.operator, weight), pull - push

    def _measured(self, x: Floats, rows: Indices) -> Floats:
        offset = np.zeros_like(x) if self.centre is None else x - per_problem(self.centre, rows)
        return offset if self.operator is None else (self.operator.matrix @ offset.T).T


def whitening(name: str, covariance: ArrayLike, size: int) -> Floats:
    """The matrix that turns errors with this covariance into independent ones of unit size."""
    matrix = finite(name, floats(name, covariance))
    if matrix.shape != (size, size):
        raise InputError(f"{name} has shape {matrix.shape}; it must have shape {(size, size)}")
    try:
        if np.abs(matrix - matrix.T).max() > 1e-8 * np.abs(matrix).max():
            raise np.linalg.LinAlgError
        return np.asarray(np.linalg.inv(np.linalg.cholesky(matrix)), dtype=np.float64)
    except np.linalg.LinAlgError:
        raise InputError(f"{name} must be symmetric and positive definite") from None


def prior_term(prior: Prior, start: Floats, transform: Transform, *, follow: bool) -> Term:
    """`start` is in natural units, with one row per problem."""
    if not isinstance(prior, Prior):
        raise InputError(f"prior is {prior!r:.60}; it must be a Prior")
    mean = start if prior.mean is None else prior.mean
    centre = None if follow else _centre("prior.mean", mean, start.shape, transform)
    if prior.covariance is not None and prior.std is None:
        operator = whitening("prior.covariance", prior.covariance, start.shape[1])
        return Term(Rows(sparse.csr_array(operator)), centre, np.ones((1, 1)), L2())
    if prior.std is not None and prior.covariance is None:
        given = floats("prior.std", prior.std)
        require("prior.std", given, given > 0, "positive; use `fixed` to hold a parameter")
        return Term(None, centre, broadcast("prior.std", given, start.shape) ** -2.0, L2())
    raise InputError("prior must have either std or covariance")


def penalty_term(penalty: Penalty, shape: tuple[int, ...], transform: Transform) -> Term:
    if not isinstance(penalty, Penalty):
        raise InputError(f"penalties holds {penalty!r:.60}; each must be a Penalty")
    operator: Floats | sparse.csr_array
    given: Any = penalty.operator
    if hasattr(given, "tocsr"):
        operator = sparse.csr_array(given, dtype=np.float64)
        finite("penalty.operator", operator.data)
    else:
        operator = finite("penalty.operator", floats("penalty.operator", given))
    if operator.ndim != 2 or operator.shape[1] != shape[1]:
        raise InputError(
            f"penalty.operator has shape {operator.shape}; it must have {shape[1]} columns"
        )
    rule = penalty.weight if isinstance(penalty.weight, str) else None
    if rule is not None:
        require_choice("penalty.weight", rule, RULES)
    weight = np.full((1, 1), 1.0 if rule else number("penalty.weight", penalty.weight))
    require("penalty.weight", weight, weight >= 0, "zero or more")
    centre = (
        np.zeros((1, shape[1]))
        if penalty.reference is None
        else _centre("penalty.reference", penalty.reference, shape, transform)
    )
    return Term(
        Rows(sparse.csr_array(operator)),
        centre,
        weight,
        as_norm("penalty.norm", penalty.norm),
        rule,
        penalty.sensitivity,
        None if penalty.fallback is None else positive_number("penalty.fallback", penalty.fallback),
    )


def _centre(name: str, value: ArrayLike, shape: tuple[int, ...], transform: Transform) -> Floats:
    return transform.inward(transform.check(name, finite(name, broadcast(name, value, shape))))
