"""The sounding operator and the multi-start fit, beside SimPEG; and how often ranges hold."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import least_squares

import ohmstrata as oh
from field_sheets import random_sheet, ranges_hold
from harness import Figure, duration, seconds, speedup

AB2 = np.geomspace(1, 1000, 30)
ARRAY = oh.arrays.schlumberger(AB2, AB2 / 10)
RHO, THICKNESS = np.array([100.0, 20, 300, 10, 1000]), np.array([2.0, 8, 25, 60])


def simpeg_simulation():
    """Without model maps, which would cost SimPEG several times the simulation."""
    from simpeg.electromagnetics.static import resistivity as dc

    sources = []
    for a, b, m, n in ARRAY.positions:
        receiver = dc.receivers.Dipole([m, 0, 0], [n, 0, 0], data_type="apparent_resistivity")
        sources.append(dc.sources.Dipole([receiver], np.r_[a, 0, 0], np.r_[b, 0, 0]))
    return dc.Simulation1DLayers(survey=dc.Survey(sources), rho=RHO, thicknesses=THICKNESS)


def simpeg_linearize(simulation) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The work of its getJ, with none of the maps."""
    from simpeg.electromagnetics.static.resistivity.simulation_1d import _dphi_tilde

    by_rho, by_thickness = _dphi_tilde(simulation.rho, simulation.thicknesses, simulation._lambdas)
    return simulation.dpred(), simulation._As @ by_rho, simulation._As @ by_thickness


def simpeg_fit(simulation, data: np.ndarray, layers: int, **options: float) -> np.ndarray:
    """One start: uniform, with interfaces spread over the depths that the array sees."""

    def residual(x: np.ndarray) -> np.ndarray:
        simulation.rho, simulation.thicknesses = np.exp(x[:layers]), np.exp(x[layers:])
        return np.log(simulation.dpred() / data)

    def jacobian(x: np.ndarray) -> np.ndarray:
        readings, *columns = simpeg_linearize(simulation)
        return np.hstack(columns) * np.exp(x) / readings[:, None]

    depths = np.geomspace(1, 300, layers + 1)[1:-1]
    start = np.log(np.r_[np.full(layers, np.median(data)), np.diff(depths, prepend=0)])
    with np.errstate(all="ignore"):
        return data * np.exp(least_squares(residual, start, jacobian, **options).fun)


def forward_figures() -> Iterator[Figure]:
    plain, operator = simpeg_simulation(), oh.SoundingOperator(ARRAY)
    peer = seconds(plain.dpred)
    ours = seconds(lambda: operator(RHO, THICKNESS))
    yield speedup("sounding", "times faster than SimPEG, one call", peer, ours, ">= 15")
    jitter = np.random.default_rng(0).lognormal(0, 0.3, (2000, 9))
    batch = RHO * jitter[:, :5], THICKNESS * jitter[:, 5:]
    yield speedup(
        "sounding",
        "the same per model in a batch",
        peer,
        seconds(lambda: operator(*batch)) / 2000,
        ">= 30",
    )
    ours = seconds(lambda: operator.linearize(RHO, THICKNESS))
    yield speedup(
        "sounding",
        "the same with the Jacobian",
        seconds(lambda: simpeg_linearize(plain)),
        ours,
        ">= 25",
    )
    difference = np.abs(plain.dpred() / operator(RHO, THICKNESS) - 1).max()
    yield Figure("sounding", "largest relative difference from SimPEG", difference)


def fit_figures() -> Iterator[Figure]:
    rng, simulation = np.random.default_rng(1), simpeg_simulation()

    def ours(data: np.ndarray, layers: int) -> np.ndarray:
        return oh.invert_sounding(oh.Sounding(ARRAY, data), layers=layers, error=0.03).predicted

    # SciPy's default tolerance creeps along valleys of equivalence long after the data are fitted.
    solvers = [ours, partial(simpeg_fit, simulation), partial(simpeg_fit, simulation, ftol=1e-3)]
    ours(np.ones(30), 2)
    spent, fitted = np.zeros(3), np.zeros(3, dtype=int)
    for layers in rng.integers(3, 6, 50).tolist():
        truth = oh.Layers(10 ** rng.uniform(0, 3, layers), 10 ** rng.uniform(0, 1.8, layers - 1))
        noise = rng.normal(0, 0.03, 30)
        data = oh.simulate_sounding(truth, ARRAY) * np.exp(noise)
        for k, solver in enumerate(solvers):
            start = time.process_time()
            predicted = solver(data, layers)
            spent[k] += (time.process_time() - start) / 50
            fitted[k] += (np.log(predicted / data) ** 2).sum() <= noise @ noise
    for k, what, target in (
        (1, "multi-start time over one SimPEG start", "<= 0.5"),
        (2, "the same with SciPy stopped early, at ftol = 1e-3", ""),
    ):
        detail = (
            f"{duration(spent[0])} and {fitted[0]} of 50 fitted, against {duration(spent[k])} and "
            f"{fitted[k]}"
        )
        yield Figure("sounding fit", what, spent[0] / spent[k], target, detail)


def range_figures() -> Iterator[Figure]:
    """With the defaults: neither the count of layers nor the error is given."""
    for label, options, target in (
        ("ranges that hold the truth", {}, ">= 0.88"),
        ("the same with the shortest MN taken as true", {"gains": "first"}, ""),
    ):
        held, start = [], time.process_time()
        for truth, sounding in map(random_sheet, range(300)):
            held.extend(ranges_hold(truth, oh.invert_sounding(sounding, **options)))
        each = duration((time.process_time() - start) / 300)
        detail = f"{len(held)} resolved layers in 300 soundings, at {each} a sounding"
        yield Figure("sounding ranges", label, np.mean(held), target, detail)


def figures() -> Iterator[Figure]:
    yield from forward_figures()
    yield from fit_figures()
    yield from range_figures()
