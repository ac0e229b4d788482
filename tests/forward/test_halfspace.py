"""The sounding operator against closed forms, reference values and laws."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import ohmstrata as oh
from ohmstrata import _core, arrays
from support import REFERENCE, assert_taylor, log_uniform

AB2 = np.geomspace(1, 1000, 30)
MIXED = (
    arrays.schlumberger(AB2[::3])
    + arrays.schlumberger(AB2[::3], AB2[::3] / 10)
    + arrays.wenner(AB2[::5])
    + arrays.dipole_dipole(10, [1, 3, 6])
    + arrays.pole_dipole(5, [1, 8])
    + arrays.pole_pole([2, 200])
)


@pytest.mark.parametrize(
    ("wave", "kernel", "exact"),
    [
        (0, lambda x: np.exp(-x), lambda d: (1 + d * d) ** -0.5),
        (1, lambda x: np.exp(-x), lambda d: d * (1 + d * d) ** -1.5),
        (2, special.k0, lambda d: np.pi / 2 / np.hypot(1, d)),
        (3, lambda x: np.exp(-x), lambda d: d * np.arctan(d) - np.log1p(d * d) / 2),
    ],
)
@pytest.mark.parametrize("distance", [0.03, 1, 40])
def test_filters_meet_known_transforms(wave, kernel, exact, distance):
    nodes, weights = map(np.array, _core.design_filter(wave, distance, 0.16))
    assert_allclose(weights @ kernel(nodes), exact(distance), rtol=1e-9)


@pytest.mark.parametrize("case", REFERENCE["soundings"])
def test_reference_values(case):
    array = arrays.collinear(*([np.inf if x is None else x for x in case[k]] for k in "abmn"))
    layers = oh.Layers(case["resistivity"], case["thickness"])
    assert_allclose(oh.simulate_sounding(layers, array), case["rhoa"], rtol=1e-7)


def image_series(rho, thickness, array):
    reflection = np.longdouble(rho[1] - rho[0]) / (rho[1] + rho[0])
    order = np.arange(1, 150_000)
    strength, depth = 2 * reflection**order, 2 * order * np.longdouble(thickness)
    readings = []
    for a, b, m, n in array.positions:
        pairs = [(a, m, 1), (b, m, -1)] + ([] if m == n else [(a, n, -1), (b, n, 1)])
        layered = uniform = 0
        for source, receiver, sign in pairs:
            if np.isfinite(source + receiver):
                r = np.longdouble(receiver - source)
                size, power = (sign * r, 3) if m == n else (sign, 1)
                uniform += size / abs(r) ** power
                layered += size * (strength / np.sqrt(r * r + depth * depth) ** power).sum()
        readings.append(rho[0] * (1 + layered / uniform))
    return np.array(readings, float)


@pytest.mark.parametrize("rho", [(1, 1e4), (1e4, 1)])
@pytest.mark.parametrize("thickness", [0.3, 20])
def test_two_layers_meet_the_image_series(rho, thickness):
    readings = oh.simulate_sounding(oh.Layers(rho, [thickness]), MIXED)
    assert_allclose(readings, image_series(rho, thickness, MIXED), rtol=1e-7)


def test_laws():
    rng = np.random.default_rng(0)
    rho, thickness = log_uniform(rng, 1, 1e3, 5), log_uniform(rng, 1, 30, 4)
    operator, finite = oh.SoundingOperator(MIXED), MIXED[10:]
    readings = operator(rho, thickness)
    assert_array_equal(operator(oh.Layers([7])), 7)
    assert_allclose(operator(3 * rho, thickness), 3 * readings, rtol=1e-10)
    split = (
        np.insert(rho, 2, rho[2]),
        np.r_[thickness[:2], np.array([0.3, 0.7]) * thickness[2], thickness[3]],
    )
    assert_allclose(operator(*split), readings, rtol=1e-9)
    reciprocal = arrays.collinear(finite.m, finite.n, finite.a, finite.b)
    assert_allclose(oh.SoundingOperator(reciprocal)(rho, thickness), readings[10:], rtol=1e-8)
    nearly_ideal = oh.SoundingOperator(arrays.schlumberger(AB2[::3], AB2[::3] * 1e-4))
    assert_allclose(nearly_ideal(rho, thickness), readings[:10], rtol=1e-6)


@pytest.mark.parametrize("layers", [2, 3, 8])
def test_jacobian_passes_the_taylor_test(layers):
    rng = np.random.default_rng(layers)
    point = np.r_[log_uniform(rng, 1, 1e3, layers), log_uniform(rng, 0.5, 60, layers - 1)]
    operator = oh.SoundingOperator(MIXED)
    readings, jacobian = operator.linearize(point[:layers], point[layers:])
    assert_allclose(readings, operator(point[:layers], point[layers:]), rtol=1e-11)
    for direction in np.diag(point):
        assert_taylor(lambda p: operator(p[:layers], p[layers:]), point, jacobian, direction)


def test_batches_levels_and_threads_agree(restore_runtime):
    rng = np.random.default_rng(1)
    rho, thickness = log_uniform(rng, 1, 1e3, (40, 25, 4)), log_uniform(rng, 1, 30, (25, 3))
    operator = pickle.loads(pickle.dumps(oh.SoundingOperator(MIXED)))
    oh.set_threads(1)
    readings, jacobian = operator.linearize(rho, thickness)
    assert jacobian.shape == (40, 25, len(MIXED), 7)
    assert_array_equal(operator.linearize(rho[3, 4].tolist(), thickness[4])[1], jacobian[3, 4])
    oh.set_threads(3)
    assert_array_equal(operator.linearize(np.asfortranarray(rho), thickness)[1], jacobian)
    for level in _core.simd_levels():
        _core.set_simd_level(level)
        assert_allclose(operator(rho, thickness), readings, rtol=1e-9)
        assert_allclose(operator.linearize(rho, thickness)[1], jacobian, rtol=1e-8, atol=1e-8)


def test_geometry_of_the_usual_arrays():
    """The median depths are those of Edwards (1977)."""
    assert_allclose(arrays.wenner(2).geometric_factor, 4 * np.pi)
    assert_allclose(arrays.dipole_dipole(1, 2).geometric_factor, 24 * np.pi)
    usual = (
        arrays.wenner(1)
        + arrays.dipole_dipole(1, 2)
        + arrays.pole_pole(1)
        + arrays.schlumberger(0.5)
    )
    assert_allclose(usual.median_depth, [0.519, 0.697, 0.866, 0.192], atol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: arrays.schlumberger([1, 2], [0.5, 2]), r"mn2\[1\] is 2"),
        (lambda: arrays.schlumberger([1, 2, 3], [0.1, 0.2]), "mn2 has 2"),
        (lambda: arrays.wenner([]), "a has 0"),
        (lambda: arrays.collinear(0, 3, 0, 1), "in one place"),
        (lambda: arrays.collinear(0, np.inf, -1, 1), "no voltage"),
        (lambda: arrays.collinear(0, 3, 1, 1), "must differ"),
        (lambda: oh.Layers([1, 2], [1, 2]), "one fewer"),
        (lambda: oh.SoundingOperator(AB2), "ohmstrata.arrays"),
        (
            lambda: oh.SoundingOperator(MIXED)(np.array([1.0, -2]), np.ones(1)),
            r"resistivity\[1\] is -2",
        ),
        (lambda: oh.SoundingOperator(MIXED)([1, 2], [np.nan]), "thickness is nan"),
        (lambda: oh.SoundingOperator(MIXED)(np.ones((3, 2)), np.ones((2, 1))), "has shape"),
        (lambda: oh.SoundingOperator(MIXED)([], []), "has shape"),
        (lambda: oh.Sounding(arrays.wenner([1, 2]), [5, 0]), r"rhoa\[1\] is 0"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(oh.InputError, match=message):
        call()
