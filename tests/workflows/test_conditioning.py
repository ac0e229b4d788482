import numpy as np
import pytest

import ohmstrata as oh
from ohmstrata.measurements._well_log import HeaderItem
from ohmstrata.workflows._conditioning import condition
from ohmstrata.workflows._recognition import recognise, resistivity_curve

DEPTH = np.arange(100, 250, 0.2)
ROCK = 6 * np.exp(np.sin(DEPTH / 2) + 0.5 * np.sin(DEPTH * 1.3))


def rock_log(header=None, **changes):
    """Each change is (top, base, values)."""
    rng = np.random.default_rng(0)
    curves = {name: ROCK * rng.lognormal(0, 0.02, DEPTH.size) for name in ("SN", "LL8", "ILD")}
    for name, (top, base, values) in changes.items():
        curves[name] = np.where(within(top, base), values, curves[name])
    return oh.WellLog(DEPTH, curves, header=header)


def within(top, base):
    return (top - 0.01 < DEPTH) & (base + 0.01 > DEPTH)


def conditioned(log, name, limits=(None, None)):
    notes = []
    readings = condition(log, name, resistivity_curve(log, name, []), limits, notes)
    return np.isnan(readings.values), readings.censored, " ".join(map(str, notes))


def assert_covers(mask, top, base, slack=1.0):
    assert mask[within(top + 0.3, base - 0.3)].all()
    assert not mask[~within(top - slack, base + slack)].any()


TREMBLE = 7 * np.random.default_rng(1).lognormal(0, 5e-4, DEPTH.size)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ((246, 250, 7.0), "frozen at 246 m to 249.8 m"),
        ((242, 250, TREMBLE), "frozen"),
        ((150, 154, 7.0), "frozen at 150 m to 154 m"),
        ((150, 156, np.interp(DEPTH, [150, 156], [4, 9])), "straight line"),
        ((150, 170, np.exp(np.interp(DEPTH, [150, 170], [1, 2]))), "straight line"),
        ((100, 120, 0.2), "pinned at 0.2 ohm-m"),
        ((160, 175, 0.2), "pinned at 0.2 ohm-m"),
    ],
)
def test_dead_stretches_are_left_out_and_placed(change, words):
    log = rock_log(ILD=change)
    missing, censored, notes = conditioned(log, "ILD")
    assert_covers(missing, *change[:2])
    assert not censored.any()
    assert words in notes
    assert conditioned(log, "SN")[2] == ""


@pytest.mark.parametrize(("side", "limit"), [(1, 15.0), (-1, 2.5)])
def test_a_plausible_limit_censors(side, limit):
    clipped = side * np.minimum(side * ROCK, side * limit)
    missing, censored, notes = conditioned(rock_log(ILD=(100, 250, clipped)), "ILD")
    assert not missing.any()
    assert (censored[clipped == limit] == side).all()
    assert not censored[np.abs(clipped / limit - 1) > 0.01].any()
    assert " m to " in notes


def test_the_users_floor_is_believed():
    missing, censored, _ = conditioned(rock_log(ILD=(160, 175, 0.2)), "ILD", (0.2, None))
    assert not missing.any()
    assert_covers(censored == -1, 160, 175)


def test_a_peak_cut_off_below_the_curves_highest_is_censored():
    curve = np.where(within(200, 201), 300, 40.0)
    log = rock_log(ILD=(150, 201, np.where(within(156.1, 199.9), ROCK, curve)))
    missing, censored, _ = conditioned(log, "ILD")
    assert not missing.any()
    assert censored[within(150, 156)].all()


@pytest.mark.parametrize(
    "header",
    [
        {"CBL": HeaderItem("115", "M"), "CBD": HeaderItem("135", "M")},
        {"CDD1": HeaderItem('8 5/8" @ 377.3', "FT")},
        {"CSGL": HeaderItem("0", "M"), "CSGD": HeaderItem("115"), "CSGS": HeaderItem("9.6", "IN")},
    ],
)
def test_casing_in_the_header(header):
    missing, _, notes = conditioned(rock_log(header), "ILD")
    assert_covers(missing, 100, 115, slack=4)
    assert "casing" in notes


def test_a_later_runs_casing_does_not_erase_an_earlier_run():
    missing, _, notes = conditioned(rock_log({"CBL": HeaderItem("200", "M")}), "SN")
    assert not missing.any()
    assert "kept" in notes


def test_shorted_electrodes_show_the_casing_to_every_curve():
    shorted = 100, 150, 0.08 * np.random.default_rng(2).lognormal(0, 0.05, DEPTH.size)
    log = rock_log(SN=shorted, LL8=shorted)
    for name in log.curves:
        assert_covers(conditioned(log, name)[0], 100, 150, slack=4)


def test_one_padded_curve_does_not_erase_the_others():
    log = rock_log(SN=(100, 150, 0.1))
    assert not conditioned(log, "ILD")[0].any()
    assert_covers(conditioned(log, "SN")[0], 100, 150)


@pytest.mark.parametrize("step", [0.1, 0.5])
def test_computed_curves_in_thick_beds_are_kept(step):
    tools = ["SN", "LN", "LAT", "LLS", "LL8", "ILD", "ILM", "MSFL"]
    earth = oh.Formation([25, 45, 47, 70], [0.5, 40, 3, 100, 8], borehole=oh.Borehole(0.2, 0.3))
    depth = np.arange(0, 95, step)
    exact = oh.simulate_log(earth, tools, depth)
    noisy = exact * np.random.default_rng(0).lognormal(0, 0.003, exact.shape)
    for values in (exact, exact.round(4), exact.round(2), noisy):
        log = oh.WellLog(depth, dict(zip(tools, values, strict=True)))
        for name in tools:
            missing, censored, _ = conditioned(log, name)
            assert not missing[log.curves[name] > 0].any()
            assert not censored.any()


@pytest.mark.parametrize(
    ("file", "curve", "dead", "good"),
    [
        ("logs/siberia_bkz", "GZ1", (3106, 3120), (2910, 3100)),
        ("logs/siberia_bkz", "GZ4", (3109, 3121), (2910, 3100)),
        ("logs/siberia_bkz", "LLD", (2898, 2900), (2910, 3100)),
        ("logs/kansas_induction", "RILD", (15, 300), (650, 1040)),
        ("logs/texas_laterolog", "LLD", (915, 928), (945, 2700)),
        ("field/induction_corrected", "RILD", (550, 564), (567, 680)),
        ("field/laterals_ks", "KS5", (2895, 2900), (2910, 3060)),
    ],
)
def test_field_wells(field_data, file, curve, dead, good):
    log = oh.read_log(field_data / f"{file}.las")
    gone = conditioned(log, curve)[0]
    assert gone[(log.depth > dead[0]) & (log.depth < dead[1])].all()
    inside = (log.depth > good[0]) & (log.depth < good[1])
    for name in recognise(log, None, None, []):
        assert not (conditioned(log, name)[0] & inside & (log.curves[name] > 0)).any()


def test_a_traced_curve_keeps_its_short_lines_and_its_clipped_top(field_data):
    log = oh.read_log(field_data / "field" / "induction_resistive.las")
    missing, censored, _ = conditioned(log, "ILD")
    assert not missing.any()
    assert censored[log.curves["ILD"] > 499].all()
