"""The examples of use inside other codes find what they simulated."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import assert_taylor


def run(name):
    return runpy.run_path(str(Path(__file__).parent.parent / "examples" / f"{name}.py"))


def test_scipy_finds_the_beds_with_a_true_jacobian():
    names = run("with_scipy")
    assert_allclose(names["rt"], names["true_rt"], rtol=0.02)
    assert_allclose(names["boundaries"], names["true_boundaries"], atol=0.02)
    point = np.array([1.0, 4, 2, 4.83, 7.66])
    assert_taylor(names["residuals"], point, names["jacobian"](point), np.ones(5), 1e-3)


def test_emcee_knows_the_conductance_but_not_the_thickness():
    names = run("with_emcee")
    assert names["conductance"] == pytest.approx([0.3, 0.3], rel=0.25)
    low, high = names["thickness"]
    assert low < 3 < high
    assert high > 3 * low


def test_simpeg_reaches_its_target_and_its_own_simulation_agrees():
    names = run("with_simpeg")
    found, simulation = names["resistivity"], names["simulation"]
    predicted = simulation.dpred(np.log(found))
    assert np.mean(((predicted / names["measured"] - 1) / 0.02) ** 2) <= 1
    assert 5 < names["thickness"][: found.argmin()].sum() < 20
    own = names["dc"].Simulation1DLayers(
        survey=names["survey"], rho=found, thicknesses=names["thickness"]
    )
    assert_allclose(own.dpred(), predicted, rtol=1e-3)


def test_a_users_model_is_recovered_within_its_stated_errors():
    names = run("own_forward_model")
    fit, truth = names["fit"], names["truth"]
    errors = np.r_[np.log(fit.model[0] / truth[0]), fit.model[1:] - truth[1:]]
    assert (np.abs(errors) < 2 * fit.std).all()
    assert (fit.std < 0.05).all()


def test_the_manuals_examples_run_as_printed():
    page = (Path(__file__).parent.parent / "docs" / "python.md").read_text("utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), names)
    assert names["jacobian"].shape == (1000, 4, 5)
    assert_allclose(names["frame"]["resistivity"], [100, 20], rtol=0.02)
