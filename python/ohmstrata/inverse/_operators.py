"""Measures of a model's roughness along one axis."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ohmstrata._arrays import Floats, Indices, increasing, positive_number, vector, whole_number
from ohmstrata._errors import InputError, require_choice
from ohmstrata.inverse._norms import L1, L2, MinimumSupport, Norm
from ohmstrata.inverse._penalties import Penalty

# Name: the order of the derivative, its measure, and whether it is weighted by sensitivity.
CONSTRAINTS = {
    "minimum_length": (0, "l2", False),
    "flat": (1, "l2", False),
    "smooth": (2, "l2", False),
    "total_variation": (1, "l1", False),
    "cumulative_sensitivity": (1, "l1", True),
    "minimum_support": (0, "support", False),
    "minimum_gradient_support": (1, "support", False),
}
_ALIASES = {"blocky": "total_variation"}


def constraint_name(name: str) -> str:
    spelled = name.replace("-", "_") if isinstance(name, str) else name
    require_choice("constraint", spelled, [*CONSTRAINTS, *_ALIASES])
    return _ALIASES.get(spelled, spelled)


def derivative(positions: ArrayLike, order: int) -> sparse.csr_array:
    """The finite-difference derivative of order 0, 1 or 2 for values at increasing positions."""
    return _derivative(increasing("positions", vector("positions", positions)), order)[0]


def _derivative(at: Floats, order: int) -> tuple[sparse.csr_array, Floats]:
    """The matrix, and the length of axis that each of its rows stands for."""
    if whole_number("order", order, 0) > 2 or at.size <= order:
        raise InputError(
            f"order is {order}; it must be 0, 1 or 2, and below the {at.size} positions"
        )
    matrix = sparse.eye_array(at.size, format="csr")
    lengths = np.gradient(at) if at.size > 1 else np.ones(1)
    for _ in range(order):
        lengths, at = np.diff(at), (at[1:] + at[:-1]) / 2
        matrix = sparse.csr_array(sparse.diags_array(1 / lengths) @ (matrix[1:] - matrix[:-1]))
    return matrix, lengths


def roughness(
    constraint: str,
    positions: ArrayLike,
    *,
    weight: float | str = "lcurve",
    epsilon: float = 0.01,
    reference: ArrayLike | None = None,
) -> Penalty:
    """A penalty on parameters that lie at increasing positions, evenly spaced or not.

    Lengths count in typical spacings, so on an even grid the operators are plain differences.

    Args:
        constraint: "minimum_length", "flat" and "smooth" are the squares of the derivative of order
            0, 1 and 2. "total_variation" (or "blocky") sums the sizes of the steps, and
            "cumulative_sensitivity" does so with less weight where the data see less.
            "minimum_support" counts the parameters that differ from the reference, and
            "minimum_gradient_support" the steps.
        positions: One per parameter.
        weight: The trade-off, or the rule that chooses it; see `Penalty`.
        epsilon: The size below which a step, or a difference from the reference, counts as none.
        reference: A model to subtract first.
    """
    order, measure, sensitivity = CONSTRAINTS[constraint_name(constraint)]
    at = increasing("positions", vector("positions", positions))
    matrix, lengths = _derivative(at / (np.median(np.diff(at)) if at.size > 1 else 1), order)
    small = positive_number("epsilon", epsilon)
    norms: dict[str, Norm] = {"l2": L2(), "l1": L1(small), "support": MinimumSupport(small)}
    # A square is integrated along the axis; a step is a step however far apart its ends are.
    scale = np.sqrt(lengths) if measure == "l2" else lengths**order
    operator = sparse.csr_array(sparse.diags_array(scale) @ matrix)
    return Penalty(operator, weight, norms[measure], reference=reference, sensitivity=sensitivity)


def on_columns(penalty: Penalty, columns: Indices, size: int) -> Penalty:
    """The same penalty, for values that are only some of `size` parameters."""
    operator: Any = penalty.operator
    return replace(penalty, operator=operator @ sparse.eye_array(size, format="csr")[columns])
