"""The depth-varying Gardner fit beside PyLops, and its predictions across hidden blocks."""

import time
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from scipy import optimize, sparse

import ohmstrata as oh
from harness import Figure, field_file, growth, seconds, speedup
from ohmstrata.inverse import L1

SIGMA, WEIGHT = 0.01, 1000.0
ROUNDINGS = 0.1, 0.02  # of |x| near zero, in standard deviations; each solver gets its better one
PATIENCE = 10.0  # seconds for each setting of the peer


def synthetic(size: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    vp = 3300 * np.exp(np.convolve(rng.normal(0, 0.03, size + 14), np.ones(15), "valid"))
    level = rng.normal(0, 0.05, size // 200 + 1).repeat(200)[:size]
    wild = (rng.random(size) < 0.1) * rng.normal(0, 0.2, size)
    return vp, oh.Gardner()(vp) * np.exp(level + wild + rng.normal(0, SIGMA, size))


def blocky_fit(
    size: int, iterations: int = 500, rounding: float = 0.1
) -> Callable[[], "oh.GardnerResult"]:
    (vp, rho), fit = synthetic(size), oh.fit_gardner
    options = {"tradeoff": WEIGHT, "error": SIGMA, "epsilon": rounding / WEIGHT}
    return lambda: fit(
        vp, rho, constraint="blocky", loss=L1(rounding), max_iterations=iterations, **options
    )


class Stacked:
    """Both measures are L1, so they stack into one system: least |matrix @ step - target|."""

    def __init__(self, size: int) -> None:
        vp, rho = synthetic(size)
        self.centre = np.log(vp).mean()
        x = np.log(vp) - self.centre
        steps = WEIGHT * oh.inverse.derivative(np.arange(size), 1)
        data_rows = sparse.hstack([sparse.eye_array(size), sparse.diags_array(x)]) / SIGMA
        rows = sparse.vstack([data_rows, sparse.block_diag([steps, 4 * x.std() * steps])]).tocsr()
        self.start = np.polyfit(x, np.log(rho), 1)[::-1].repeat(size)
        self.target = np.r_[np.log(rho) / SIGMA, np.zeros(2 * size - 2)] - rows @ self.start
        # Columns of unit length are the usual preconditioner for the LSQR inside PyLops.
        self.lengths = np.sqrt((rows * rows).sum(0))
        self.matrix = (rows @ sparse.diags_array(1 / self.lengths)).tocsr()

    def objective(self, step: np.ndarray) -> float:
        return np.abs(self.matrix @ step - self.target).sum()

    def step_to(self, model: oh.Gardner) -> np.ndarray:
        return (np.r_[np.log(model.a) + model.q * self.centre, model.q] - self.start) * self.lengths

    def optimum(self) -> float:
        """From the dual linear programme, so that neither solver is its own judge."""
        zeros = np.zeros(self.start.size)
        return -optimize.linprog(-self.target, A_eq=self.matrix.T, b_eq=zeros, bounds=(-1, 1)).fun


def pylops_times(problem: Stacked, goals: np.ndarray) -> np.ndarray:
    """The least time to each goal, over the settings that matter; infinite if none gets there."""
    from pylops import MatrixMult
    from pylops.optimization.cls_sparsity import IRLS

    best = np.full(goals.size, np.inf)
    for inner, rounding in product((300, 100, 30), ROUNDINGS):
        solver, spent = IRLS(MatrixMult(problem.matrix)), 0.0
        solver.setup(problem.target, warm=True, epsR=rounding, epsI=0)
        step = np.zeros(problem.start.size)
        while spent < min(best.max(), PATIENCE):
            start = time.process_time()
            step = solver.step(step, iter_lim=inner, atol=1e-9, btol=1e-9)
            spent += time.process_time() - start
            best = np.where(problem.objective(step) <= goals, np.minimum(best, spent), best)
    return best


def own_time(problem: Stacked, size: int, goal: float) -> float:
    """Of the whole of `fit_gardner`, its appraisal included."""
    times = [np.inf]
    for rounding in ROUNDINGS:
        for iterations in range(2, 80, 2):
            fit = blocky_fit(size, iterations, rounding)
            result = fit()
            if problem.objective(problem.step_to(result.model)) <= goal:
                times.append(seconds(fit))
            elif not result.converged:
                continue
            break
    return min(times)


def against_pylops(size: int) -> Iterator[Figure]:
    """Each is stopped as soon as it comes near enough to the optimum."""
    problem, excesses = Stacked(size), np.array([0.01, 0.003])
    goals = problem.optimum() * (1 + excesses)
    for excess, goal, peer in zip(excesses, goals, pylops_times(problem, goals), strict=True):
        what = f"times faster than PyLops to within {excess:.1%} of the optimum"
        what += "" if peer < np.inf else ", at least"
        case = f"density, {size} samples"
        yield speedup(case, what, min(peer, PATIENCE), own_time(problem, size, goal), ">= 10")


def hidden_blocks(name: str, top: float, base: float) -> Iterator[Figure]:
    """Every fifth block of 10 m is blanked, in five rounds, and judged where it is trusted."""
    if (path := field_file(f"logs/{name}.las")) is None:
        return
    whole = oh.repair_density(oh.read_log(path).between(top, base), constraint=None)
    depth, (vp, rho) = whole.log.depth, whole.log.curves.values()
    sound = whole.trusted | (whole.flags == whole.flag_names.index("outlier"))
    own, local, chosen, std = oh.Gardner()(vp), 0 * rho, 0 * rho, 0 * rho
    for fold in range(5):
        hidden = (depth // 10) % 5 == fold
        curves = {"VP": vp, "RHOB": np.where(hidden | ~sound, np.nan, rho)}
        fit = oh.repair_density(oh.WellLog(depth, curves))
        local[hidden] = fit.local(vp)[hidden]
        chosen[hidden], std[hidden] = fit.predicted[hidden], fit.predicted_std[hidden]
    errors = [np.abs(each - rho)[sound].mean() for each in (own, local, chosen)]
    for label, error in zip(("Gardner's own", "one a and q", "the default"), errors, strict=True):
        yield Figure(name, f"mean absolute error in g/cm3, {label}", error)
    yield Figure(name, "the default's error over Gardner's", errors[2] / errors[0], "<= 0.65")
    covered = np.abs(np.log(chosen / rho))[sound] < std[sound]
    yield Figure(name, "share within the default's interval", covered.mean())


def figures() -> Iterator[Figure]:
    yield from against_pylops(5000)
    yield from hidden_blocks("volve_density", 3551, 4490)
    yield from hidden_blocks("texas_laterolog", 3100 * 0.3048, 6600 * 0.3048)
    yield from growth("density, 100,000 samples", "case_density", "blocky_fit", 100_000)
