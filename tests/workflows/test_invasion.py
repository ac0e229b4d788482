"""The depth-by-depth inversion, and the conclusions of Galsa and Drahos."""

import json
import pickle
from dataclasses import replace
from functools import cache

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.io._columns import Column
from ohmstrata.io._writers import las_bytes
from support import log_uniform

HOLE = oh.Borehole(0.2, 0.5)
FOUR = ["LLD", "LLS", "ILD", "ILM"]
# The paper's spacings are lost. These are two sondes of each of its families.
SONDES = {
    "OL": oh.tools.laterolog7((0.17, 0.23), 0.5),
    "ML": oh.tools.laterolog7((0.4, 0.5), 1.4),
    "PLH": oh.tools.laterolog9((0.17, 0.23), 0.45, 3.0),
    "PLR": oh.tools.laterolog9((0.13, 0.17), 0.3, 0.6),
}


def thick_beds(tools, rt, rxo, ri, *, noise=0.0, diameter=0.2, rm=0.5, seed=0, **details):
    rm, rxo, rt, wall, ri = np.broadcast_arrays(rm, rxo, rt, np.divide(diameter, 2), ri)
    chosen = tools if isinstance(tools, dict) else {name: name for name in tools}
    values = oh.RingsOperator(chosen.values())(np.c_[rm, rxo, rt], np.c_[wall, ri])
    values = values * np.random.default_rng(seed).lognormal(0, noise, values.shape)
    curves = dict(zip(chosen, values.T, strict=True)) | details.pop("more", {})
    return oh.WellLog(1000 + 0.5 * np.arange(len(values)), curves, **details)


def contrasted(count, seed=1):
    rng = np.random.default_rng(seed)
    rt = log_uniform(rng, 5, 60, count)
    rxo = rt * log_uniform(rng, 2.5, 6, count) ** rng.choice([-1, 1], count)
    return rt, rxo, rng.uniform(0.25, 0.8, count)


@pytest.mark.parametrize("tools", [FOUR, ["LLD", "LLS", "MSFL"], ["SN", "LN", "GZ1", "LAT"]])
def test_exact_readings_give_the_truth(tools):
    rt, rxo, ri = contrasted(60)
    diameter, rm = np.linspace(0.17, 0.26, 60), np.linspace(0.3, 0.6, 60)
    log = thick_beds(tools, rt, rxo, ri, diameter=diameter, rm=rm)
    result = oh.invert_invasion(log, borehole=oh.Borehole(diameter, rm), error=0.002)
    assert result.converged
    model, free = result.model, result.flags == 0
    assert free.mean() >= 0.75
    found = np.c_[model.rt, model.rxo, model.ri, model.relative_diameter]
    assert_allclose(found[free], np.c_[rt, rxo, ri, 2 * ri / diameter][free], rtol=5e-3)
    assert (np.abs(np.log(model.rt / rt)) < 2 * result.std["rt"]).all()


@pytest.mark.parametrize("error", [0.03, None])
def test_intervals_hold_the_truth_two_times_in_three(error):
    rt, rxo, ri = contrasted(1500)
    # The generic tools made these readings, so they have no model error.
    exact = {name: replace(oh.tool(name), _model_error=0.0) for name in FOUR}
    result = oh.invert_invasion(
        thick_beds(FOUR, rt, rxo, ri, noise=0.03), borehole=HOLE, error=error, tools=exact
    )
    assert result.error["LLD"] == pytest.approx(0.03, rel=0.2)
    for name, truth in {"rt": rt, "rxo": rxo, "ri": ri}.items():
        inside = np.abs(np.log(getattr(result.model, name) / truth)) < result.std[name]
        assert 0.60 <= inside.mean() <= 0.76


@cache
def table_2(relative_diameter, noise, parameters):
    """Medians over 400 trials of the deviations, the correlations and the estimated error."""
    rxo = np.full(400, 20.0)
    micro = {"more": {"MLL": rxo}} if parameters == 2 else {}
    log = thick_beds(SONDES, 500, rxo, 0.1 * relative_diameter, noise=noise, rm=1.0, **micro)
    result = oh.invert_invasion(
        log, borehole=oh.Borehole(0.2, 1.0), tools=SONDES, error=noise, parameters=parameters
    )
    std = {name: np.median(values) for name, values in result.std.items()}
    return std, np.median(result.correlation, 0), np.sqrt(np.mean(result.data_error**2))


CASES = [(d, noise, count) for d in (3, 6) for noise in (0.05, 0.1, 0.2) for count in (3, 2)]
RT, RXO, D = range(3)


def test_1_estimated_error_is_the_added_one():
    for case in CASES:
        assert table_2(*case)[2] == pytest.approx(case[1], rel=0.25)


def test_2_error_widens_the_intervals_but_hardly_moves_the_correlations():
    for d, count in {(d, count) for d, _, count in CASES}:
        std, correlation, _ = zip(*(table_2(d, e, count) for e in (0.05, 0.1, 0.2)), strict=True)
        for name in ("rt", "ri"):
            assert std[0][name] < std[1][name] < std[2][name]
        assert np.ptp([each[RT, D] for each in correlation]) < 0.2


def test_3_two_parameters_are_better_known_than_three():
    for d, noise, _ in CASES:
        for name in ("rt", "ri"):
            assert table_2(d, noise, 2)[0][name] < table_2(d, noise, 3)[0][name]


def test_4_rxo_and_diameter_are_highly_correlated():
    assert all(table_2(d, noise, 3)[1][RXO, D] > 0.7 for d, noise, _ in CASES)


def test_5_deep_invasion_ties_rt_closer_to_the_diameter():
    for _, noise, count in CASES:
        assert table_2(6, noise, count)[1][RT, D] > table_2(3, noise, count)[1][RT, D]


def test_6_deep_invasion_shows_rxo_better():
    assert all(table_2(6, e, 3)[0]["rxo"] < table_2(3, e, 3)[0]["rxo"] for _, e, _ in CASES)


@pytest.mark.parametrize("parameters", [2, 3])
def test_grid_finds_the_best_node(parameters):
    rt, rxo, ri = np.array([[80, 120, 150], [9, 12, 10], [0.4, 0.5, 0.6]])
    log = thick_beds(["LLD", "LLS", "LL8", "MSFL"], rt, rxo, ri)
    options = {"borehole": HOLE, "error": 0.03, "parameters": parameters}
    options["bounds"] = {"rt": (40, 300), "rxo": (5, 20), "ri": (0.2, 1)}
    grid = oh.invert_invasion(log, search="grid", **options)
    refined = oh.invert_invasion(log, grid_step=0.07, **options)
    steps = np.log([grid.model.rt, grid.model.ri]) / np.log(1.07)
    assert_allclose(steps, steps.round(), atol=1e-9)
    assert_allclose([grid.model.rt, grid.model.rxo, grid.model.ri], [rt, rxo, ri], rtol=0.08)
    assert_allclose(refined.model.rt, rt, rtol=2e-3)
    assert_allclose(grid.std["rt"], refined.std["rt"], rtol=0.25)


def test_no_contrast_leaves_the_diameter_unresolved():
    rt = np.full(300, 8.0)
    result = oh.invert_invasion(
        thick_beds(FOUR, rt, rt, 0.4, noise=0.03), borehole=HOLE, error=0.03
    )
    assert np.mean(np.isnan(result.model.ri) & np.isinf(result.std["ri"])) > 0.9
    assert np.mean(result.resolved) < 0.08
    assert np.percentile(np.abs(np.log(result.model.rt / 8)), 90) < 0.04
    assert any("unresolved" in note.action for note in result.notes)


def test_corrected_curves_need_no_mud():
    rt, rxo, ri = contrasted(20)
    filled = thick_beds(FOUR, rt, rxo, ri, rm=rxo)
    assert_allclose(oh.invert_invasion(filled, corrected=True, error=0.002).model.rt, rt, rtol=3e-3)
    mixed = {**thick_beds(FOUR, rt, rxo, ri).curves, "LLS": filled.curves["LLS"]}
    result = oh.invert_invasion(
        oh.WellLog(filled.depth, mixed), borehole=HOLE, corrected=["lls"], error=0.002
    )
    assert_allclose(result.model.rt, rt, rtol=3e-3)


def test_missing_mud_is_estimated_and_widens_the_intervals():
    log = thick_beds(["GZ1", "GZ2", "GZ4", "PZ", "BK3"], *contrasted(200), noise=0.02, rm=0.15)
    result = oh.invert_invasion(log, diameter=0.2, error=0.02)
    assert result.model.borehole.rm == pytest.approx(0.15, rel=0.15)
    known = oh.invert_invasion(log, diameter=0.2, rm=result.model.borehole.rm, error=0.02)
    assert np.median(result.std["rxo"] / known.std["rxo"]) > 1.05
    assert any(note.where == "mud" for note in result.notes)


def test_gaps_clipping_and_repeated_curves():
    rt, rxo, ri = contrasted(30)
    curves = {name: each.copy() for name, each in thick_beds(FOUR, rt, rxo, ri).curves.items()}
    for values in curves.values():
        values[3] = np.nan
    curves["ILM"][5], curves["CILD"] = np.nan, 1e3 / curves["ILD"]
    curves["LLS"] = curves["LLS"].clip(max=60)
    log = oh.WellLog(np.arange(30.0), curves, units={"CILD": "mmho/m"})
    result = oh.invert_invasion(log, borehole=HOLE, error=0.002, ceiling={"LLS": 60})
    assert list(result.tools) == FOUR
    assert np.flatnonzero(np.isnan(result.model.rt)).tolist() == [3]
    whole = np.isfinite(curves["ILM"]) & (curves["LLS"] < 60)
    assert_allclose(result.model.rt[whole], rt[whole], rtol=0.02)
    # Three readings may have two exact answers, and the deviation then covers both.
    assert np.nanmax(np.abs(np.log(result.model.rt / rt)) / result.std["rt"]) < 4
    assert result.covariance.shape == (30, 3, 3)
    assert pickle.loads(pickle.dumps(result)).model == result.model


def test_one_answer_per_bed_with_saturation():
    rt, rxo, ri = (np.repeat(each, 20) for each in contrasted(3))
    phi = {"more": {"PHI": np.full(60, 20.0)}, "units": {"PHI": "%"}}
    log = thick_beds(FOUR, rt, rxo, ri, **phi)
    archie = oh.Archie(rw=0.04, porosity="PHI")
    result = oh.invert_invasion(log, borehole=HOLE, tops=[1010, 1020], error=0.02, archie=archie)
    assert_allclose(result.model.rt, rt[::20], rtol=3e-3)
    assert_allclose(result.sw, result.model.rt**-0.5)
    assert_allclose(result.std["sw"], result.std["rt"] / 2)
    assert len(result.plot().axes) == 5


def test_archie_carries_every_deviation():
    rng = np.random.default_rng(0)
    law = oh.Archie(rw=0.1, porosity=0.25, m=1.8, n=2.2, a=0.8, rw_error=0.05, porosity_std=0.01)
    rw, phi, rt = rng.lognormal(0, [[0.05], [0.04], [0.1]], (3, 40_000)) * [[0.1], [0.25], [20]]
    draws = np.log(0.8 * rw / phi**1.8 / rt) / 2.2
    assert_allclose(law.saturation(20, 0.1), [np.exp(draws.mean()), draws.std()], rtol=0.02)


def test_command_reads_hole_and_mud_from_the_file(command, tmp_path):
    rt, rxo, ri = contrasted(40)
    log = thick_beds(FOUR, rt, rxo, ri, diameter=0.2032, rm=2.3 * (62 + 6.7) / (150 + 6.7))
    columns = [Column(name, values, "ohmm") for name, values in log.curves.items()]
    header = {"RM": ("2.3 @ 62F", "", ""), "BS": ("8", "in", "")}
    (tmp_path / "well.las").write_bytes(las_bytes(log, columns, header, ()))
    options = "--temperature 150F --error 0.2% --r0 2 --out out --json".split()
    status, output, _ = command("invasion", "well.las", *options)
    summary = json.loads(output)
    assert (status, summary["converged"]) == (0, True)
    assert max(summary["median_misfit"].values()) < 1e-3
    written = lasio.read(tmp_path / "out" / "well_invasion.las")
    assert_allclose([written["RT"], written["SW"]], [rt, np.sqrt(2 / rt)], rtol=3e-3)
    assert {each.suffix for each in (tmp_path / "out").iterdir()} == {
        ".las",
        ".csv",
        ".json",
        ".png",
    }


def test_tornado_chart_passes_through_the_readings(command, tmp_path):
    lld, lls, micro = oh.RingsOperator(["LLD", "LLS", "MSFL"])([0.5, 10, 30], [0.1, 0.15])
    axes = oh.tornado_chart(["LLD", "LLS", "MSFL"], HOLE, rxo=10).axes[0]
    assert_allclose(axes.lines[2].get_xydata()[0], [lld / lls, lld / micro])
    assert command("tornado", "ILD,ILM,LL8", "--diameter", "8in", "--rm", "1")[0] == 0
    assert (tmp_path / "ohmstrata-out" / "ILD_ILM_LL8_tornado.png").exists()


@pytest.mark.parametrize(
    ("name", "top", "base"),
    [
        ("texas_laterolog", 3100, 3600),
        ("northsea_laterolog", 1640, 1865),
        ("kansas_induction", 2133, 2600),
    ],
)
def test_field_wells(command, field_data, name, top, base):
    path = field_data / "logs" / f"{name}.las"
    status, output, _ = command(
        "invasion", path, "--top", top, "--base", base, "--json", "--plot", "none"
    )
    summary = json.loads(output)
    assert (status, summary["converged"], len(summary["tools"])) == (0, True, 3)
    assert max(summary["median_misfit"].values()) < 0.05
    assert ("mud" in [note["where"] for note in summary["notes"]]) == (name != "kansas_induction")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"diameter": "216"}, "with its unit"),
        ({"diameter": 0.05, "rm": 1}, "mandrel"),
        ({"borehole": HOLE, "rm": 1}, "give one form"),
        ({"borehole": oh.Borehole([0.2, 0.2], 1)}, "one for each of the 5 depths"),
        ({"borehole": HOLE, "parameters": 2}, "micro-resistivity"),
        ({"borehole": HOLE, "bounds": {"d": (1, 2)}}, "a key of bounds"),
        ({"borehole": HOLE, "method": "grid", "grid_step": 0.002}, "above the limit"),
        ({"borehole": HOLE, "method": "map"}, "method is 'map'"),
        ({"borehole": HOLE, "search": "grid", "method": "map"}, "they are one option"),
        ({"borehole": HOLE, "archie": oh.Archie(rw=1, porosity="PHI")}, "no curve 'PHI'"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.invert_invasion(thick_beds(FOUR, *contrasted(5)), **options)
