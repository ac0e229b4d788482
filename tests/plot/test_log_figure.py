"""The log plot, from plain data: what it shows, and where on the paper."""

import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.plot._log import log_figure_files, plot_log
from ohmstrata.plot._log_fit import CurveFit, LogFit
from ohmstrata.plot._paper import pages
from ohmstrata.plot._scales import linear_limits
from ohmstrata.plot._simulation import plot_simulation
from ohmstrata.plot._style import figure_bytes

MODEL = oh.Formation(
    [1005.03, 1012.0, 1016.0],
    [3, 40, 4, 200],
    rxo=[np.nan, 10, np.nan, np.nan],
    ri=[np.nan, 0.5, np.nan, np.nan],
    ramp=[0, 0.8, 0, 0],
    anisotropy=[1.5, 1, 1.3, 1],
    borehole=oh.Borehole(0.2, 1),
)
DEPTH = np.arange(10000, 10201) / 10


def fit_of(depth=DEPTH, names=("ILD", "LL8"), name="A-1", unit="m", **changes):
    bed = MODEL.bed_at(depth)
    rt = MODEL.rt[bed]
    guides = {"GR": np.array([110.0, 30, 100, 20])[bed], "SP": -60.0 * (bed == 1)}
    log = oh.WellLog(depth, guides, units={"GR": "GAPI"}, name=name, depth_unit=unit)
    fit = LogFit(
        log,
        MODEL,
        {key: np.full(4, 0.1) for key in ("rt", "rv", "rxo")},
        [CurveFit(n, oh.tool(n), rt.copy(), 1.1 * rt, rt < 0, 0.0, 1.0, 0.02) for n in names],
        {"gamma": "GR", "sp": "SP"},
        ("shale", "permeable", "shale", "tight"),
        np.zeros(depth.size, int),
        None,
        "",
    )
    return fit._replace(**changes)


def tracks(figure):
    return {each.get_label(): each for each in figure.axes if each.get_label()}


def drawn(fit, track, label):
    lines = tracks(plot_log(fit, None, None))[track].lines
    return next(line.get_data() for line in lines if line.get_label() == label)


def at(curve, depth):
    return curve[0][np.searchsorted(curve[1], depth) - 1]


def words(figure):
    return [each.get_text() for each in figure.texts]


def test_tracks_stand_in_the_usual_order_and_only_where_they_have_something_to_show():
    full = fit_of(sw=(np.full(DEPTH.size, 0.4), np.zeros(DEPTH.size)))
    shown = tracks(plot_log(full, None, None))
    order = sorted(shown, key=lambda name: shown[name].get_position().x0)
    assert order == ["guides", "rocks", "depth", "curves 1", "quality", "rt", "section", "sw"]
    bare = fit_of(model=oh.Formation(MODEL.boundaries, MODEL.rt), guides={}, rocks=())
    assert list(tracks(plot_log(bare, None, None))) == [
        *("depth", "curves 1", "curves 2", "quality", "rt")
    ]


def test_every_curve_of_a_large_suite_is_drawn_once():
    names = "PZ GZ1 GZ2 GZ3 GZ4 GZ5 OGZ LLD LLS ILD ILM".split()
    figure = plot_log(fit_of(names=names), None, None)
    labels = [line.get_label() for track in figure.axes for line in track.lines]
    assert all(labels.count(name) == labels.count(f"{name} simulated") == 1 for name in names)


def test_a_failure_comes_first_and_in_red():
    first, title, *_ = plot_log(fit_of(alarm="the fit has failed: why"), None, None).texts
    assert (first.get_text(), title.get_text()) == ("The fit has failed: why", "Well A-1")
    assert first.get_position()[1] > title.get_position()[1]
    assert to_rgb(first.get_color())[0] > 0.7 > 0.1 > max(to_rgb(first.get_color())[1:])


def test_the_rock_is_drawn_with_its_true_values():
    fit = fit_of()
    rt, rv, rxo = (drawn(fit, "rt", name) for name in ("rt", "rv", "rxo"))
    assert_allclose(rt[1][1:][np.diff(rt[0]) != 0], MODEL.boundaries)
    assert_allclose([at(each, 1002) for each in (rt, rv, rxo)], [3, 6.75, np.nan])
    assert_allclose([at(each, 1008) for each in (rt, rv, rxo)], [40, np.nan, 10])


def test_the_section_shows_the_hole_and_the_ramp():
    mesh = tracks(plot_log(fit_of(), None, None))["section"].collections[0]
    radii = mesh.get_coordinates()[0, :, 0]
    middles, sand = (radii[1:] + radii[:-1]) / 2, mesh.get_array().filled(np.nan)[1]
    expected = np.exp(np.interp(middles, [0.3, 0.7], np.log([10, 40])))
    assert_allclose(sand, np.where(middles < 0.1, np.nan, expected), rtol=1e-4)


def test_a_curve_is_drawn_where_it_was_really_measured():
    fit = fit_of()
    fit = fit._replace(curves=[fit.curves[0]._replace(shift=0.3)])
    values, depth = drawn(fit, "curves 1", "ILD")
    assert depth[values == 40][0] == pytest.approx(1005.4)


def test_quality_is_shown_and_rt_claims_no_more_than_it_allows():
    quality = np.select([DEPTH < 1002, DEPTH < 1004, DEPTH >= 1016], [3, 1, 2])
    fit = fit_of(quality=quality, sw=(np.full(DEPTH.size, 0.4), np.zeros(DEPTH.size)))
    shown = tracks(plot_log(fit, None, None))
    for flag, ends in {"3": (1000, 1001.95), "1": (1001.95, 1003.95), "2": (1016, 1020)}.items():
        strip = next(each for each in shown["quality"].collections if each.get_label() == flag)
        assert_allclose(strip.get_paths()[0].get_extents().intervaly, ends)
    assert np.isnan(at(drawn(fit, "rt", "rt"), 1001))
    band = next(each for each in shown["rt"].collections if each.get_label() == "rt band")
    right = 0.99 * shown["rt"].get_xlim()[1]
    assert band.get_paths()[0].contains_point((right, 1018))
    assert not band.get_paths()[0].contains_point((right, 1008))
    sw = drawn(fit, "sw", "sw")
    assert_allclose([at(sw, 1008), at(sw, 1014)], [0.4, np.nan])


def test_one_spike_stretches_no_scale():
    plain, spiked = fit_of(), fit_of()
    spiked.curves[0].measured[[40, 90, 91]] = 1e-3, 1e5, 1e5
    ends = [tracks(plot_log(each, None, None))["rt"].get_xlim() for each in (plain, spiked)]
    assert ends == [(2, 500)] * 2
    gamma = plain.log.curves["GR"].copy()
    gamma[50] = 9000
    assert linear_limits(gamma, least=150, from_zero=True) == (0, 150)


def test_a_bed_far_beyond_the_readings_is_marked_at_the_edge():
    wild = oh.Formation(MODEL.boundaries, [3, 4e4, 4, 200])
    track = tracks(plot_log(fit_of(model=wild), None, None))["rt"]
    assert track.get_xlim()[1] <= 1000
    (mark,) = next(line.get_ydata() for line in track.lines if line.get_marker() == ">")
    assert 1005 < mark < 1012


def test_linear_scales_hold_the_curve():
    rng = np.random.default_rng(0)
    for _ in range(300):
        low, size = rng.normal() * 10 ** rng.uniform(-2, 4), 10 ** rng.uniform(-2, 3)
        ends = linear_limits(np.repeat([low, low + size], 50))
        assert ends[0] <= low < low + size <= ends[1] < ends[0] + 2.5 * size


@pytest.mark.parametrize(
    ("top", "base", "unit", "scale"),
    [(None, None, "m", 100), (1004, 1008, "m", 20), (None, None, "ft", 120)],
)
def test_the_stated_scale_is_the_scale_on_paper(top, base, unit, scale):
    fit = fit_of(unit=unit)
    figure = plot_log(fit, top, base)
    track = tracks(figure)["rt"]
    ends = np.array(track.get_ylim()) * fit.log.depth_scale
    assert_allclose(ends, [base or 1020, top or 1000])
    paper = track.get_position().height * figure.get_figheight() * 0.0254
    assert (ends[0] - ends[1]) / paper == pytest.approx(scale)
    assert any(f"Scale 1:{scale}." in each for each in words(figure))


@pytest.mark.parametrize(
    ("length", "unit", "scale", "count"),
    [(200, "m", 200, 4), (900, "m", 500, 7), (4000, "m", 1000, 14), (900, "ft", 600, 5)],
)
def test_pages_cover_a_long_well_from_round_depths(length, unit, scale, count):
    log = fit_of(np.arange(1003.3, 1003.3 + length, 0.5), unit=unit).log
    spans = pages(log)
    assert [(each.scale, each.page) for each in spans] == [
        (scale, (k + 1, count)) for k in range(count)
    ]
    assert all(each.top % 5 == 0 for each in spans)
    assert [each.top for each in spans[1:]] == [each.base for each in spans[:-1]]
    assert spans[0].top <= log.depth[0] / log.depth_scale
    assert spans[-1].base == log.depth[-1] / log.depth_scale


@pytest.mark.slow
def test_only_a_long_well_gets_pages_and_a_gap_gets_none():
    assert list(log_figure_files(fit_of(), "png")) == [".png"]
    fit = fit_of(np.r_[DEPTH, DEPTH + 600])
    assert list(log_figure_files(fit, "svg")) == [".svg", "_01.svg", "_02.svg"]
    (pdf,) = log_figure_files(fit, "pdf").values()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 3
    for track, label in (("rt", "rt"), ("curves 1", "ILD")):
        assert np.isnan(drawn(fit, track, label)[0]).any()


@pytest.mark.parametrize(("top", "base"), [(1010, 1010.01), (1010, 1010.1), (1019.95, None)])
def test_a_few_samples_can_be_drawn(top, base):
    figure = plot_log(fit_of(), top, base)
    assert figure_bytes(figure, "png").startswith(b"\x89PNG")


def test_an_interval_without_readings_can_be_drawn():
    fit = fit_of(quality=np.full(DEPTH.size, 3))
    for each in fit.curves:
        each.measured[:] = np.nan
    log = oh.WellLog(DEPTH, dict.fromkeys(("GR", "SP"), np.nan * DEPTH))
    assert figure_bytes(plot_log(fit._replace(log=log), None, None), "png").startswith(b"\x89PNG")


def test_a_name_stays_text_and_on_the_sheet():
    figure = plot_log(fit_of(name="$\\frac$ 井\n" + "x" * 500), None, None)
    assert b"<svg" in figure_bytes(figure, "svg")
    assert words(figure)[0].startswith("Well \\$\\frac\\$ 井 x")
    assert len(words(figure)[0]) < 110


def test_a_simulation_shows_its_rings_and_anisotropy():
    model = oh.Formation(
        [1010], [3, 40], rxo=[[3, 3], [10, 2]], ri=[[0, 0], [0.3, 0.5]], anisotropy=[1.5, 1]
    )
    _, section, anisotropy = plot_simulation(model, oh.WellLog(DEPTH, {"SN": DEPTH / 100})).axes
    sand = section.collections[0].get_array()[1]
    assert list(dict.fromkeys(sand.round(6))) == [10, 2, 40]
    assert list(anisotropy.lines[0].get_xdata()) == [1.5, 1.5, 1, 1]


def test_a_result_saves_its_pages_and_owns_up_to_a_failed_fit(tmp_path):
    depth, truth = np.arange(100, 280, 0.5), oh.Formation([150, 200], [3, 30, 5])
    curves = {name: oh.simulate_log(truth, name, depth) for name in ("SN", "LN")}
    result = oh.invert_log(oh.WellLog(depth, curves, name="B-2"), start=truth)
    figures = [path.name for path in result.save(tmp_path, "b") if path.suffix == ".png"]
    assert figures == ["b_log.png", "b_log_01.png", "b_log_02.png", "b_log_03.png"]
    part = result.plot(top=140, base=160)
    assert (words(part)[0], tracks(part)["rt"].get_ylim()) == ("Well B-2", (160, 140))
    stopped = replace(result, converged=False, reason="out of steps")
    assert words(stopped.plot())[0] == "Not converged: out of steps"
    failed = replace(stopped, _failure="the fit has failed: SN")
    assert words(failed.plot())[0] == "The fit has failed: SN"
