"""The record of an iteration's progress."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata._frozen import Frozen, freeze_fields
from ohmstrata._plain import plain
from ohmstrata.inverse._matrix import per_problem
from ohmstrata.inverse._misfit import Misfit
from ohmstrata.inverse._problem import Point

_MOST_PARAMETERS_KEPT = 1000


@dataclass(frozen=True, eq=False)
class Iteration(Frozen):
    """The state after a step. In a batch each field but `number` has one entry per problem, and a
    problem that has finished keeps its last values.

    Attributes:
        number: Steps taken; 0 is the start.
        objective: What is being minimised: the loss of the residuals, plus priors and penalties.
        chi2: The mean of the squared residuals, in standard deviations.
        e_rms: The root mean square of measured less predicted, in the data's units.
        e_mr: The mean of |measured - predicted| / |measured|, in percent.
        damping: The level of damping that the step used.
        model: The parameters, or None if there are more than 1000.
    """

    number: int
    objective: Any
    chi2: Any
    e_rms: Any
    e_mr: Any
    damping: Any
    model: Floats | None

    def __post_init__(self) -> None:
        freeze_fields(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold, without the model."""
        names = (field.name for field in fields(self) if field.name != "model")
        return plain({name: getattr(self, name) for name in names})


class Recorder:
    """Collects steps as they are accepted, which in a batch is not in unison."""

    def __init__(
        self, misfit: Misfit, batched: bool, callback: Callable[[Iteration], object] | None
    ) -> None:
        self._misfit, self._batched, self._callback = misfit, batched, callback
        self._steps: list[tuple[Indices, Indices, Floats]] = []

    def record(self, point: Point, numbers: Indices, damping: Floats) -> None:
        chi2 = (point.residual**2).sum(-1) / per_problem(self._misfit.count, point.rows)
        errors = self._misfit.paper_errors(point.predicted, point.rows)
        model = point.model[:, : 0 if point.model.shape[1] > _MOST_PARAMETERS_KEPT else None]
        table = np.column_stack([point.objective, chi2, *errors, damping, model])
        self._steps.append((point.rows, numbers, table))
        if self._callback is not None:
            self._callback(self._iteration(int(numbers.max()), table))

    def history(self) -> tuple[Iteration, ...]:
        rows, numbers, tables = (np.concatenate(part) for part in zip(*self._steps, strict=True))
        latest = self._steps[0][2].copy()
        history = []
        for number in range(numbers.max() + 1):
            latest[rows[numbers == number]] = tables[numbers == number]
            history.append(self._iteration(number, latest))
        return tuple(history)

    def _iteration(self, number: int, table: Floats) -> Iteration:
        objective, chi2, e_rms, e_mr, damping = (
            table.T[:5] if self._batched else table[0, :5].tolist()
        )
        model = table[:, 5:] if self._batched else table[0, 5:]
        return Iteration(
            number, objective, chi2, e_rms, e_mr, damping, model if model.size else None
        )
