"""The depth-varying Gardner fit beside PyLops, and its predictions across hidden blocks."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

import ohmstrata as oh
from harness import Figure, field_file, growth, seconds, speedup
from ohmstrata.inverse import L1

SIGMA, WEIGHT, EPSILON = 0.01, 1000.0, 1e-4


def synthetic(size: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    vp = 3300 * np.exp(np.convolve(rng.normal(0, 0.03, size + 14), np.ones(15), "valid"))
    level = rng.normal(0, 0.05, size // 200 + 1).repeat(200)[:size]
    wild = (rng.random(size) < 0.1) * rng.normal(0, 0.2, size)
    return vp, oh.Gardner()(vp) * np.exp(level + wild + rng.normal(0, SIGMA, size))


def blocky_fit(size: int, iterations: int = 500) -> Callable[[], "oh.GardnerResult"]:
    (vp, rho), fit = synthetic(size), oh.fit_gardner
    options = {"constraint": "blocky", "tradeoff": WEIGHT, "error": SIGMA, "epsilon": EPSILON}
    return lambda: fit(vp, rho, norm=L1(0.1), max_iterations=iterations, **options)


def against_pylops(size: int) -> Iterator[Figure]:
    """Both measures are L1, so they stack into the one system that PyLops' IRLS takes."""
    import pylops

    vp, rho = synthetic(size)
    x = np.log(vp) - np.log(vp).mean()
    steps = WEIGHT * oh.inverse.derivative(np.arange(size), 1)
    data_rows = sparse.hstack([sparse.eye_array(size), sparse.diags_array(x)]) / SIGMA
    stacked = sparse.vstack([data_rows, sparse.block_diag([steps, 4 * x.std() * steps])]).tocsr()
    start = np.polyfit(x, np.log(rho), 1)[::-1].repeat(size)
    target = np.r_[np.log(rho) / SIGMA, np.zeros(2 * size - 2)] - stacked @ start

    def objective(model: np.ndarray) -> float:
        return np.abs(stacked @ (model - start) - target).sum()

    def ours(iterations: int) -> np.ndarray:
        model = blocky_fit(size, iterations)().model
        return np.r_[np.log(model.a) + model.q * np.log(vp).mean(), model.q]

    def peer(effort: tuple[int, int]) -> np.ndarray:
        limits = {"nouter": effort[0], "iter_lim": effort[1], "atol": 1e-9, "btol": 1e-9}
        operator, solver = pylops.MatrixMult(stacked), pylops.optimization.sparsity.irls
        return start + solver(operator, target, warm=True, epsR=0.1, epsI=0, **limits)[0]

    best = objective(ours(500))
    ladders = {peer: [(10, 100), (20, 100), (20, 300), (40, 300), (40, 1000)], ours: range(2, 40)}
    for excess in (0.01, 0.003):
        # Each gets the least effort that brings it this near the optimum.
        times = []
        for solver, ladder in ladders.items():
            enough = (each for each in ladder if objective(solver(each)) < best * (1 + excess))
            times.append(seconds(partial(solver, next(enough, ladder[-1]))))
        what = f"times faster than PyLops to within {excess:.1%} of the optimum"
        yield speedup(f"density, {size} samples", what, *times, ">= 10")


def hidden_blocks(name: str, top: float, base: float) -> Iterator[Figure]:
    """Every fifth block of 10 m is hidden, in five rounds, and judged where it is trusted."""
    if (path := field_file(f"logs/{name}.las")) is None:
        return
    whole = oh.repair_density(oh.read_log(path).between(top, base))
    depth, (vp, rho) = whole.log.depth, whole.log.curves.values()
    sound = whole.trusted | (whole.flags == whole.flag_names.index("outlier"))
    errors = {
        "Gardner's own": oh.Gardner()(vp) - rho,
        "local fit": 0 * rho,
        "blocky": 0 * rho,
        "flat": 0 * rho,
    }
    covered = 0 * rho
    for fold in range(5):
        hidden = (depth // 10) % 5 == fold
        for label, constraint in (("local fit", None), ("flat", "flat"), ("blocky", "blocky")):
            fit = oh.fit_gardner(
                vp, rho, depth=depth, distrust=hidden | ~sound, constraint=constraint
            )
            errors[label][hidden] = (fit.predicted - rho)[hidden]
        covered[hidden] = (np.abs(np.log(fit.predicted / rho)) < fit.predicted_std)[hidden]
    for label, error in errors.items():
        yield Figure(name, f"mean absolute error in g/cm3, {label}", np.abs(error[sound]).mean())
    yield Figure(name, "share within the blocky model's interval", covered[sound].mean())


def figures() -> Iterator[Figure]:
    yield from against_pylops(5000)
    yield from hidden_blocks("volve_density", 3551, 4490)
    yield from hidden_blocks("texas_laterolog", 3100 * 0.3048, 6600 * 0.3048)
    yield from growth("density, 100,000 samples", "case_density", "blocky_fit", 100_000)
