"""The user's callables, made to look like a batch with a Jacobian."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats, Indices, floats
from ohmstrata._errors import InputError
from ohmstrata.inverse._constraints import Constraints
from ohmstrata.inverse._rows import Bordered
from ohmstrata.inverse._transforms import Transform


@dataclass(frozen=True)
class ForwardModel:
    forward: Callable[..., Any]
    jacobian: Callable[..., Any] | None
    args: Sequence[Any]
    batched: bool
    size: int  # of the data
    transform: Transform
    constraints: Constraints
    relative_step: Floats
    least_step: Floats

    def predict(self, model: Floats, rows: Indices) -> Floats:
        predicted = floats("the result of forward", self._call(self.forward, model, rows))
        # A forward model may hand back the same buffer each time.
        return self._shaped("forward", predicted, (len(rows), self.size)).copy()

    def for_rows(self, vectorized: bool) -> "ForwardModel":
        """One that predicts for many models of a single problem."""
        if self.batched:
            return self

        def each(models: Floats) -> Any:
            if vectorized:
                return self.forward(models, *self.args)
            return [np.array(self.forward(model, *self.args)) for model in models]

        return replace(self, forward=each, args=(), batched=True)

    def derivatives(self, model: Floats, rows: Indices) -> Floats | Bordered:
        """By the parameters in their own units."""
        if self.jacobian is None:
            return self._central_differences(model, rows)
        result = self._call(self.jacobian, model, rows)
        if isinstance(result, Bordered):
            return result
        if not hasattr(result, "tocsr"):
            values = floats("the result of jacobian", result)
            return self._shaped("jacobian", values, (len(rows), self.size, model.shape[1]))
        if self.batched or result.shape != (self.size, model.shape[1]):
            raise InputError(
                f"jacobian returned a sparse matrix of shape {result.shape}; that needs a single "
                f"problem and shape {(self.size, model.shape[1])}"
            )
        return Bordered(sparse.csr_array(result), np.zeros((self.size, 0)))

    def _central_differences(self, model: Floats, rows: Indices) -> Floats:
        """One-sided at a bound, beyond which the forward model may not exist."""
        x = self.transform.inward(model)
        magnitude = np.where(self.transform.logarithmic, 1, np.abs(x))
        step = np.maximum(self.relative_step * magnitude, self.least_step[rows])
        room_down, room_up = self.constraints.room(x, rows)
        jacobian = np.zeros((len(rows), self.size, x.shape[1]))
        for k in np.flatnonzero(self.constraints.free[rows].any(0)):
            low, high = x.copy(), x.copy()
            low[:, k] -= np.minimum(step[:, k], room_down[:, k])
            high[:, k] += np.minimum(step[:, k], room_up[:, k])
            low, high = self.transform.outward(low), self.transform.outward(high)
            span = (high - low)[:, k, None]
            change = self.predict(high, rows) - self.predict(low, rows)
            np.divide(change, span, out=jacobian[:, :, k], where=span > 0)
        return jacobian

    def _call(self, function: Callable[..., Any], model: Floats, rows: Indices) -> Any:
        if self.batched:
            return function(model.copy(), *(arg[rows] for arg in self.args))
        return function(model[0].copy(), *self.args)

    def _shaped(self, name: str, values: Floats, shape: tuple[int, ...]) -> Floats:
        expected = shape if self.batched else shape[1:]
        if values.shape != expected:
            raise InputError(f"{name} returned shape {values.shape}; it must return {expected}")
        return values.reshape(shape)
