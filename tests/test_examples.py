"""The scripts in examples/ and the README's example find what they simulated."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import assert_taylor

ROOT = Path(__file__).parent.parent


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs an example in an empty folder, and returns the names that it has defined."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        script = ROOT / "examples" / f"{name}.py"
        monkeypatch.syspath_prepend(script.parent)  # as `python script` does
        return runpy.run_path(str(script), run_name="__main__")

    return run


def test_every_example_is_tested_here():
    tested = re.findall(r'names = run\("(\w+)', Path(__file__).read_text("utf-8"))
    scripts = [each.relative_to(ROOT / "examples") for each in ROOT.glob("examples/**/*.py")]
    assert {each.parts[0].removesuffix(".py") for each in scripts} == {*tested}


def test_readme_example_finds_its_beds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1], names)
    assert names["result"].model.rt == pytest.approx(names["truth"].rt, rel=0.05)


def test_log_finds_its_beds(run):
    names = run("log")
    result, truth = names["result"], names["truth"]
    assert result.converged
    assert_allclose(result.model.boundaries, truth.boundaries, atol=0.05)
    assert_allclose(result.model.rt, truth.rt, rtol=0.03)
    assert Path("ohmstrata-out/example_log.png").stat().st_size > 10_000


@pytest.mark.slow
def test_invasion_needs_the_shoulders(run):
    names = run("invasion")
    quick, joint, sands = names["quick"], names["joint"], [1004.5, 1008.7, 1013.5]
    assert (quick.converged, joint.converged) == (True, True)
    assert_allclose(joint.model.rt[joint.model.bed_at(sands)], [60, 40, 1.5], rtol=0.2)
    # docs/borehole.md quotes these two.
    assert joint.model.rt[joint.model.bed_at(sands[0])] == pytest.approx(60, rel=0.05)
    assert np.interp(sands[0], quick.depth, quick.model.rt) == pytest.approx(33, rel=0.1)


def test_density_finds_the_rocks_and_fills_the_bad_stretches(run):
    names = run("density")
    result, bad = names["result"], names["gap"] | names["washout"]
    assert result.converged
    assert_allclose(result.changes, [2035, 2080, 2115], atol=0.5)
    assert np.abs(result.repaired - names["truth"])[bad].mean() < 0.015


def test_sounding_knows_the_clay_once_it_is_drilled(run):
    names = run("sounding")
    alone, drilled = names["result"], names["drilled"]
    assert (alone.converged, drilled.converged) == (True, True)
    assert_allclose(drilled.model.resistivity, names["truth"].resistivity, rtol=0.15)
    wide, narrow = (each.equivalence.ranges["resistivity"][1] for each in (alone, drilled))
    assert wide[0] < narrow[0] < 15 < narrow[1] < wide[1]
    assert np.ptp(narrow) < np.ptp(wide) / 3


@pytest.mark.slow
def test_liu_and_zhang_are_right_that_logarithms_do_better(run):
    """The figures of docs/validation.md."""
    names = run("liu_zhang")
    for form, thick, thin, condition in (("basic", 1.5, 38, 21000), ("log", 0.4, 11, 83)):
        errors = names["errors"][form][..., 0]
        assert errors[:, 3:].max() < thick
        assert errors[:, :3].max() == pytest.approx(thin, rel=0.1)
        damped = names["fits"][form][2][3].appraisal.damped(0.01)
        assert damped.condition_number == pytest.approx(condition, rel=0.05)


@pytest.mark.slow
def test_a_new_tool_and_a_new_norm_invert_a_well(run):
    names = run("extending/invert")
    result, truth = names["result"], names["truth"]
    assert result.converged
    assert result.tools["RSHORT"].name == "short laterolog"
    assert result.settings["loss"] == "StudentT(freedom=4.0)"
    middles = [1001.5, 1004.2, 1006.7, 1009, 1011.5]
    assert_allclose(result.model.rt[result.model.bed_at(middles)], truth.rt, rtol=0.05)


def test_scipy_finds_the_beds_with_a_true_jacobian(run):
    names = run("with_scipy")
    assert_allclose(names["rt"], names["true_rt"], rtol=0.02)
    assert_allclose(names["boundaries"], names["true_boundaries"], atol=0.02)
    point = np.array([1.0, 4, 2, 4.83, 7.66])
    assert_taylor(names["residuals"], point, names["jacobian"](point), np.ones(5), 1e-3)


def test_emcee_knows_the_conductance_but_not_the_thickness(run):
    names = run("with_emcee")
    assert names["conductance"] == pytest.approx([0.3, 0.3], rel=0.25)
    low, high = names["thickness"]
    assert low < 3 < high
    assert high > 3 * low


@pytest.mark.slow
def test_simpeg_reaches_its_target_and_its_own_simulation_agrees(run):
    names = run("with_simpeg")
    found, simulation = names["resistivity"], names["simulation"]
    predicted = simulation.dpred(np.log(found))
    assert np.mean(((predicted / names["measured"] - 1) / 0.02) ** 2) <= 1
    assert 5 < names["thickness"][: found.argmin()].sum() < 20
    own = names["dc"].Simulation1DLayers(
        survey=names["survey"], rho=found, thicknesses=names["thickness"]
    )
    assert_allclose(own.dpred(), predicted, rtol=1e-3)


def test_a_users_model_is_recovered_within_its_stated_errors(run):
    names = run("own_forward_model")
    fit, truth = names["fit"], names["truth"]
    errors = np.r_[np.log(fit.model[0] / truth[0]), fit.model[1:] - truth[1:]]
    assert (np.abs(errors) < 2 * fit.std).all()
    assert (fit.std < 0.05).all()


def test_the_manuals_examples_run_as_printed():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), names)
    assert names["jacobian"].shape == (1000, 4, 5)
    assert_allclose(names["frame"]["resistivity"], [100, 20], rtol=0.02)
