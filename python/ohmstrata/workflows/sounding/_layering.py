"""The fit of a few layers, as a problem for the engine.

The parameters are the resistivities, one length per interface, and the segments' gains. A length
is a thickness unless the user knows a depth; then that depth takes a thickness's place, so that
fixing or bounding it is exact.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._layers import Layers
from ohmstrata.forward._sounding import SoundingOperator
from ohmstrata.inverse import Norm, Prior, Solution, solve
from ohmstrata.workflows.sounding._data import Data
from ohmstrata.workflows.sounding._knowledge import Knowledge, Known

# How far beyond the apparent resistivities, and the depths that they see, a layer may go.
_RESISTIVITY_ROOM, _THIN_ROOM, _DEEP_ROOM = 1e4, 100, 20
_FIRM = 1e-5  # the relative error of a bound that is not a parameter's own


@dataclass(frozen=True)
class Layering:
    data: Data
    layers: int
    knowledge: Knowledge
    loss: Norm
    operator: SoundingOperator

    @property
    def size(self) -> int:
        """The parameters that describe layers."""
        return 2 * self.layers - 1

    @cached_property
    def names(self) -> list[str]:
        lengths = [f"{name}[{layer}]" for name, layer in self._lengths[0]]
        gains = [f"shifts[{k + 1}]" for k in range(self.data.gains)]
        return [f"resistivity[{layer}]" for layer in range(self.layers)] + lengths + gains

    @cached_property
    def known(self) -> Floats:
        """Rows low, high, mean and std, with a column per parameter."""
        keys = [("resistivity", layer) for layer in range(self.layers)] + self._lengths[0]
        gains = [Known(0, np.inf, 1, std) for std in self.data.gain_std]
        return np.array([self.knowledge.of(*key) for key in keys] + gains).T

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        depth, levels = self.data.curve
        counts = self.layers, self.layers - 1, self.data.gains
        least = np.repeat(
            [np.exp(levels.min()) / _RESISTIVITY_ROOM, np.exp(depth[0]) / _THIN_ROOM, 1e-3], counts
        )
        most = np.repeat(
            [np.exp(levels.max()) * _RESISTIVITY_ROOM, np.exp(depth[-1]) * _DEEP_ROOM, 1e3], counts
        )
        low, high = self.known[:2]
        return np.where(low > 0, low, np.minimum(least, high / 2)), np.where(
            high < np.inf, high, np.maximum(most, 2 * low)
        )

    @cached_property
    def free_parameters(self) -> int:
        """Those that the readings must pay for; the gains' common level moves none of them."""
        return int((self.known[0] < self.known[1]).sum()) - self.data.floating

    @cached_property
    def to_thickness(self) -> Floats | None:
        """Turns the lengths into thicknesses; None if they are."""
        chosen = self._lengths[0]
        if all(name == "thickness" for name, _ in chosen):
            return None
        return np.asarray(np.linalg.inv(self._summing(chosen)).round())

    def thickness(self, p: Floats) -> Floats:
        lengths = p[..., self.layers : self.size]
        return lengths.copy() if self.to_thickness is None else lengths @ self.to_thickness.T

    def quantities(self, p: Floats) -> dict[str, Floats]:
        """What `Layers` gives, for a batch of models."""
        rho, thickness = p[..., : self.layers], self.thickness(p)
        return {
            "resistivity": rho,
            "thickness": thickness,
            "depth": thickness.cumsum(-1),
            "conductance": thickness / rho[..., :-1],
            "resistance": thickness * rho[..., :-1],
        }

    def model(self, p: Floats) -> Layers:
        return Layers(p[: self.layers], self.thickness(p))

    def deviations(self, p: Floats, covariance: Floats) -> dict[str, Floats]:
        """A result's `std`, from the covariance of the parameters' logarithms."""
        lengths = slice(self.layers, self.size)
        by_length = self.thickness(np.diag(p))[lengths].T
        among = np.minimum(covariance[lengths, lengths], 1e30)

        def spread(rows: Floats) -> Floats:
            return np.asarray(np.sqrt(np.abs(((rows @ among) * rows).sum(1))))

        return {
            "resistivity": np.sqrt(covariance.diagonal()[: self.layers]),
            "thickness": spread(by_length) / self.thickness(p),
            "depth": spread(by_length.cumsum(0)),
        }

    def parameters(self, resistivity: Floats, thickness: Floats) -> Floats:
        """Within the bounds, and with gains of one."""
        lengths = (
            thickness
            if self.to_thickness is None
            else thickness @ self._summing(self._lengths[0]).T
        )
        gains = np.ones((*resistivity.shape[:-1], self.data.gains))
        return np.asarray(np.concatenate([resistivity, lengths, gains], -1).clip(*self.bounds))

    def forward(self, p: Floats) -> Floats:
        """NaN for a model with a layer of no thickness."""
        thickness = self.thickness(p)
        if self.to_thickness is None:
            readings = self.operator(p[..., : self.layers].copy(), thickness)
        else:
            readings = self.operator(p[..., : self.layers].copy(), thickness.clip(1e-9))
            readings[(thickness <= 1e-9).any(-1)] = np.nan
        if self.data.gains:
            readings *= self._gains(p)
        return (
            np.concatenate([readings, thickness @ self._extra[0].T], -1)
            if self._lengths[1]
            else readings
        )

    def jacobian(self, p: Floats) -> Floats:
        thickness = self.thickness(p)
        readings, jacobian = self.operator.linearize(
            p[..., : self.layers].copy(), np.maximum(thickness, 1e-9)
        )
        if self.data.gains:
            member = self.data.segment[:, None] == np.arange(1, self.data.gains + 1)
            jacobian = np.concatenate(
                [jacobian * self._gains(p)[..., None], readings[..., None] * member], -1
            )
        if self._lengths[1]:
            rows = np.zeros((*p.shape[:-1], len(self._extra[0]), p.shape[-1]))
            rows[..., self.layers : self.size] = self._extra[0]
            jacobian = np.concatenate([jacobian, rows], -2)
        if self.to_thickness is not None:
            jacobian[..., self.layers : self.size] = (
                jacobian[..., self.layers : self.size] @ self.to_thickness
            )
        return jacobian

    @cached_property
    def options(self) -> dict[str, Any]:
        """The engine's arguments, but for the model functions and the start."""
        values, error, censored = self.data.sounding.rhoa, self.data.error * self.data.demoted, None
        if self._lengths[1]:
            more, their_error, side = self._extra[1:]
            values, error, censored = (
                np.r_[values, more],
                np.r_[error, their_error],
                np.r_[np.zeros(error.size), side],
            )
        mean, std = self.known[2:]
        return {
            "data": values,
            "error": error,
            "censored": censored,
            "loss": self.loss,
            "prior": Prior(np.nan_to_num(mean, nan=1), std) if (std < np.inf).any() else None,
            "bounds": self.bounds,
            "transform": "log",
            "data_transform": "log",
            "damping": "levenberg",
        }

    def fit(self, start: Floats, **options: Any) -> Solution:
        return solve(self.forward, start=start, jacobian=self.jacobian, **self.options | options)

    def misfit(self, p: Floats) -> Floats:
        """The objective without the priors, at the cost of a forward run."""
        with np.errstate(invalid="ignore"):
            residual = np.log(self.options["data"] / self.forward(p)) / self.options["error"]
        residual = residual[..., : self.data.present.size][..., self.data.present]
        return np.asarray(np.nan_to_num(self.loss.value(residual).sum(-1), nan=np.inf))

    def _gains(self, p: Floats) -> Floats:
        return np.concatenate([np.ones_like(p[..., :1]), p[..., self.size :]], -1)[
            ..., self.data.segment
        ]

    def _summing(self, lengths: list[tuple[str, int]]) -> Floats:
        """Turns thicknesses into these lengths."""
        layer = np.arange(self.layers - 1)
        return np.array(
            [layer == k if name == "thickness" else layer <= k for name, k in lengths], float
        )

    @cached_property
    def _lengths(self) -> tuple[list[tuple[str, int]], list[tuple[str, int]]]:
        """The lengths that are parameters, the best known first; then known ones that are left."""
        every = [(name, k) for name in ("thickness", "depth") for k in range(self.layers - 1)]
        if all(name != "depth" for name, _ in self.knowledge.by_quantity):
            return every[: self.layers - 1], []
        chosen: list[tuple[str, int]] = []
        for each in sorted(every, key=lambda key: -self.knowledge.of(*key).firmness):
            if np.linalg.matrix_rank(self._summing([*chosen, each])) > len(chosen):
                chosen.append(each)
        left = [each for each in every if each not in chosen and self.knowledge.of(*each).firmness]
        return sorted(chosen, key=lambda key: key[1]), left

    @cached_property
    def _extra(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Knowledge of the other lengths, as data: their rows, values, errors and sides."""
        entries = []
        for key in self._lengths[1]:
            low, high, mean, std = self.knowledge.of(*key)
            forms = (low, _FIRM, 1), (high, _FIRM, -1), (mean, std, 0)
            entries += [(key, *form) for form in forms if 0 < form[0] < np.inf and form[1] < np.inf]
        keys, values, errors, sides = zip(*entries, strict=True)
        return self._summing(list(keys)), np.array(values), np.array(errors), np.array(sides)
