"""The design of the array induction tool's focusing weights.

`python -m ohmstrata.instruments._array_focusing` writes them to the table that the catalogue reads.

A curve is a weighted sum of the raw arrays at many stations. Its weights are the least-squares fit
of its response, by the geometric factor of Doll (1949), to a target: a bell in depth that holds
90 % within the resolution, times a smooth rise with radius. The sum and the median radius are met
exactly, and a penalty on the weights limits the noise that they would pass.
"""

import json

import numpy as np
from scipy.special import ndtr

from ohmstrata._arrays import Floats
from ohmstrata.instruments._array_induction import (
    ARRAYS,
    BUCKING,
    CURVES,
    INCH,
    WEIGHTS,
    WINDOW,
)

_NINETY = 3.29  # deviations of a bell that hold 90 % of it
_RISE = 2.5  # the target's share within radius r is x / (1 + x), with x = (r / median) ** _RISE
_BLUR = 0.5  # the bell of the rock beyond radius r is wider by this many r
_RADII = np.geomspace(0.1, 8, 20)
# Errors that count alike: in the response to a level boundary, to a front in a thick bed, and to a
# corner of the two; and the root of the sum of the squared weights.
_BOUNDARY, _FRONT, _CORNER, _NOISE = 2e-4, 0.03, 0.01, 1.0
_STEP = 0.005  # metres, of the integral over depth
_EVERY = 5  # steps between the depths that are fitted


def beyond(radius: float, depth: Floats, spacing: float) -> Floats:
    """The share per metre of depth that the rock beyond `radius` has in a pair of coils' signal.

    It is Doll's factor, integrated over radius. The transmitter is at depth 0.
    """
    near, far = np.hypot(radius, depth), np.hypot(radius, depth - spacing)
    inward = radius**2 / (near * far) if radius else 0
    return np.asarray(spacing / 2 * (1 + inward) / (near + far) ** 2)


def _raw_responses(radius: float) -> tuple[Floats, Floats]:
    """Depths, and the share of the rock above each and beyond `radius`, by array and station."""
    edges = np.linspace(-WINDOW, WINDOW, round(2 * WINDOW / _STEP) + 1)
    middles, columns = (edges[1:] + edges[:-1]) / 2, []
    for array in ARRAYS:
        spacing = array.spacing * INCH
        depth = middles[:, None] - array.offsets + spacing / 2
        main, bucking = (beyond(radius, depth, each * spacing) for each in (1, BUCKING))
        columns.append((main - BUCKING**2 * bucking) / (1 - BUCKING**2))
    shares = np.cumsum(np.hstack(columns), axis=0) * _STEP
    return edges[_EVERY::_EVERY], shares[_EVERY - 1 :: _EVERY]


def design(names: list[str]) -> dict[str, Floats]:
    """The weights of each curve, array after array."""
    responses = {radius: _raw_responses(radius) for radius in (0.0, *_RADII)}
    return {name: _fit(responses, *CURVES[name]) for name in names}


def _fit(responses: dict[float, tuple[Floats, Floats]], inches: int, feet: int) -> Floats:
    median, bell = inches * INCH, 12 * feet * INCH / _NINETY
    whole = responses[0][1][-1]
    normal, right = np.eye(whole.size) / _NOISE**2, np.zeros(whole.size)
    for radius, (depth, shares) in responses.items():
        outside = 1 / (1 + (radius / median) ** _RISE)
        above = ndtr(depth / np.hypot(bell, _BLUR * radius))
        # A corner is judged by its shape alone: its size is the front's affair.
        terms = [(shares - np.outer(above, shares[-1]), 0.0, _CORNER if radius else _BOUNDARY)]
        terms += [(shares[-1:], outside, _FRONT)]
        for rows, target, error in terms:
            weight = 1 / (len(rows) * error**2)
            normal += weight * rows.T @ rows
            right += weight * target * rows.sum(0)
    exact = np.array([whole, _raw_responses(median)[1][-1]])
    system = np.block([[normal, exact.T], [exact, np.zeros((2, 2))]])
    return np.asarray(np.linalg.solve(system, np.r_[right, 1, 0.5])[:-2])


if __name__ == "__main__":
    rows = [
        f'"{name}": {json.dumps(weights.round(6).tolist())}'
        for name, weights in design(list(CURVES)).items()
    ]
    WEIGHTS.write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")
