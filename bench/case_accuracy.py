"""The figures of docs/validation.md that the tests only hold within a limit."""

from collections.abc import Iterator

import numpy as np

import ohmstrata as oh
import test_density
import test_halfspace
import test_invert_sounding
import test_niculescu
import test_tradeoff
from harness import Figure, field_file
from support import REFERENCE, log_uniform


def worst(pairs: Iterator[tuple[np.ndarray, np.ndarray]]) -> float:
    return max(np.abs(ours / exact - 1).max() for ours, exact in pairs)


def beds_reference(accuracy: str) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for case in REFERENCE["beds"]:
        formation = oh.Formation(case["boundaries"], case["rt"])
        for name, exact in case["readings"].items():
            yield oh.simulate_log(formation, name, case["depth"], accuracy=accuracy), exact


def soundings_reference() -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for case in REFERENCE["soundings"]:
        array = oh.arrays.collinear(
            *([np.inf if x is None else x for x in case[k]] for k in "abmn")
        )
        layers = oh.Layers(case["resistivity"], case["thickness"])
        yield oh.simulate_sounding(layers, array), case["rhoa"]


def image_series() -> Iterator[tuple[np.ndarray, np.ndarray]]:
    array = test_halfspace.MIXED
    for rho in ((1, 1e4), (1e4, 1)):
        for thickness in (0.3, 20):
            exact = test_halfspace.image_series(rho, thickness, array)
            yield oh.simulate_sounding(oh.Layers(rho, [thickness]), array), exact


def kansas() -> Iterator[Figure]:
    if path := field_file("logs/kansas_electric.las"):
        result = oh.invert_log(oh.read_log(path).between(200 * 0.3048, 2950 * 0.3048))
        for name, misfit in result.median_misfit.items():
            yield Figure("Kansas well", f"median misfit of {name}", misfit, "<= 0.15")
        yield Figure("Kansas well", "beds", result.model.rt.size)


def niculescu_within_three(seeds: int) -> float:
    case, within = test_niculescu, 0
    start, prior = case.STARTS["4-a"]
    for seed in range(seeds):
        noisy = case.DATA * np.random.default_rng(seed).uniform(0.9, 1.1, case.DATA.size)
        log = oh.WellLog(case.DEPTH, {"A0.2M": noisy})
        fit = oh.invert_log(log, start=start, prior=prior, error=0.1 / 3**0.5)
        rt = np.log(fit.model.rt / case.TRUTH.rt) / fit.std["rt"]
        depths = (fit.model.boundaries - case.TRUTH.boundaries) / fit.std["boundaries"]
        within += np.abs(np.r_[rt, depths]).max() < 3
    return within / seeds


def soundings_fitted(count: int) -> int:
    case, rng, fitted = test_invert_sounding, np.random.default_rng(3), 0
    for seed in range(count):
        layers = int(rng.integers(3, 7))
        truth = oh.Layers(log_uniform(rng, 1, 1e3, layers), log_uniform(rng, 1, 60, layers - 1))
        sounding = case.measured(truth, noise=0.03, seed=seed)
        own = np.log(sounding.rhoa / oh.simulate_sounding(truth, case.ARRAY)) / 0.03
        fitted += oh.invert_sounding(sounding, layers=layers, error=0.03).chi2 <= np.mean(own**2)
    return fitted


def lcurve() -> Iterator[Figure]:
    what, every = "median error over the best possible", []
    for name in ("shaw", "baart", "gravity", "phillips"):
        ratios = list(test_tradeoff.error_ratios(getattr(test_tradeoff, name), "lcurve", 5))
        every += ratios
        yield Figure(f"L-curve, {name}", what, np.median(ratios))
    yield Figure("L-curve, all four", what, np.median(every), "<= 3")


def steps_placed(seeds: int) -> Figure:
    misses = []
    for seed in range(seeds):
        vp, rho, _, steps = test_density.stepped_log(seed)
        changes = oh.fit_gardner(vp, rho, constraint="blocky").changes + 0.5
        misses.extend(np.abs(changes - step).min(initial=np.inf) for step in steps)
    what = f"of {len(misses)}, placed within two samples"
    return Figure("blocky steps", what, np.sum(np.array(misses) <= 2))


def figures() -> Iterator[Figure]:
    what = "largest relative error"
    yield Figure("beds reference", what, worst(beds_reference("standard")), "<= 1e-5")
    yield Figure("beds reference, high accuracy", what, worst(beds_reference("high")), "<= 1e-8")
    yield Figure("soundings reference", what, worst(soundings_reference()), "<= 1e-7")
    yield Figure("image series", what, worst(image_series()), "<= 1e-7")
    yield Figure("Niculescu, noisy", "share within three deviations", niculescu_within_three(100))
    yield Figure("random soundings", "of 600, fitted", soundings_fitted(600), ">= 594")
    yield from lcurve()
    yield steps_placed(10)
    yield from kansas()
