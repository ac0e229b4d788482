"""Wells logged with array tools, and the model error of the generic tools."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from support import bed_errors, invaded_well, noisy_log, said

INDUCTION = ["AT10", "AT20", "AT30", "AT60", "AT90"]


def test_array_induction_needs_no_hole_and_is_not_corrected_twice():
    rng = np.random.default_rng(1)
    truth = invaded_well(rng, 11)
    log = noisy_log(rng, truth, INDUCTION, 0.02, step=0.15)
    for options in ({}, {"borehole": oh.Borehole(0.2, 0.02)}):
        result = oh.invert_log(log, **options)
        errors, stated = bed_errors(result, truth)
        assert np.median(errors[::2]) < 0.04
        assert (errors < 3 * stated).all()
        assert max(result.median_misfit.values()) < 0.02
        assert "not corrected again" in said(result)


@pytest.mark.parametrize(
    "tools", [INDUCTION, ["RLA1", "RLA3", "RLA4", "RLA5"], ["ILD", "ILM", "SFL"]]
)
def test_invasion_from_the_new_tools(tools):
    readings = oh.RingsOperator(tools)([0.3, 25, 6], [0.1, 0.45])
    log = oh.WellLog(
        [0, 1], {name: [each, each] for name, each in zip(tools, readings, strict=True)}
    )
    model = oh.invert_invasion(log, borehole=oh.Borehole(0.2, 0.3), error=0.002).model
    assert_allclose([model.rt[0], model.rxo[0], model.ri[0]], [6, 25, 0.45], rtol=0.02)


@pytest.mark.parametrize("invert", [oh.invert_log, oh.invert_invasion])
def test_a_model_error_widens_the_intervals_and_moves_nothing(invert):
    rng, names = np.random.default_rng(0), ["AT10", "AT30", "AT90"]
    log = noisy_log(rng, invaded_well(rng, 4), names, 0.01, step=0.2)
    generic, exact = (
        invert(log, tools={name: replace(oh.tool(name), _model_error=error) for name in names})
        for error in (0.03, 0)
    )
    assert_allclose(generic.model.rt, exact.model.rt)
    assert_allclose(generic.std["rt"], np.hypot(exact.std["rt"], 0.03), rtol=1e-6)
    assert invert(log).settings["model_error"] == dict.fromkeys(names, 0.03)


@pytest.mark.parametrize("deep", ["LLD", "LLDCHART"])
def test_the_readings_choose_the_deep_laterolog(deep):
    rng = np.random.default_rng(2)
    truth = invaded_well(rng, 13)
    log = noisy_log(rng, truth, [deep, "LLS", "MSFL"], 0.02, step=0.15)
    named = oh.WellLog(
        log.depth, dict(zip(["LLD", "LLS", "MSFL"], log.curves.values(), strict=True))
    )
    assert oh.invert_log(named, borehole=truth.borehole).tools["LLD"].name == deep


@pytest.mark.parametrize(
    ("file", "vendors"),
    [
        ("modern/sfl", None),
        ("modern/array_laterolog", None),
        ("modern/array_induction", "AORT"),
        ("formats/wrapped", "AORT"),
        ("formats/las3", "RT"),
    ],
)
def test_field_wells(field_data, file, vendors):
    log = oh.read_log(field_data / f"{file}.las")
    result = oh.invert_log(log)
    sondes = [name for name, tool in result.tools.items() if tool.kind != "micro"]
    assert len(sondes) >= 3
    assert max(result.median_misfit[name] for name in sondes) < 0.1
    if vendors:
        ratio = np.log(result.model.rt[result.model.bed_at(log.depth)] / log.curves[vendors])
        assert abs(np.nanmedian(ratio)) < 0.1
        assert np.nanmedian(np.abs(ratio)) < 0.2


def test_array_induction_at_a_dip():
    rng, names = np.random.default_rng(0), ["AT10", "AT60"]
    truth = oh.Formation([0, 3, 7], [3, 20, 2, 9], anisotropy=[1.4, 1, 1.4, 1])
    depth = np.arange(-3, 10, 0.15)
    readings = oh.simulate_log(truth, names, depth, dip=60) * rng.lognormal(
        0, 0.02, (2, depth.size)
    )
    result = oh.invert_log(oh.WellLog(depth, dict(zip(names, readings, strict=True))), dip=60)
    assert bed_errors(result, truth)[0].max() < 0.05
