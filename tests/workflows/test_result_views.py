"""Results as data frames, in a notebook, and after pickling."""

import copy
import json
import pickle
import sys
from collections.abc import Mapping
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh

NAME = "<img src=x onerror='alert(1)'> & $5"
NOTE = oh.Note(NAME, "<script>alert(2)</script>", "</details>")
DEPTH = np.arange(3000, 3008, 0.1)
HOLE, TOOLS = oh.Borehole(0.2, 0.5), ["LLD", "LLS", "ILD", "ILM"]


def well(curves):
    return oh.WellLog(DEPTH, curves, depth_unit="ft", name=NAME, notes=[NOTE])


def log_result():
    readings = oh.simulate_log(oh.Formation([3003, 3005], [4, 40, 8]), "SN", DEPTH)
    return oh.invert_log(well({NAME: readings}), tools={NAME: "SN"}, error=0.02)


def invasion_result(names=TOOLS, **options):
    truth = oh.Formation([], [30], rxo=[8], ri=[0.4], borehole=HOLE)
    log = well(dict(zip(names, oh.simulate_log(truth, TOOLS, DEPTH), strict=True)))
    tools = dict(zip(names, TOOLS, strict=True))
    return oh.invert_invasion(log, borehole=HOLE, tools=tools, error=0.02, **options)


def sounding():
    array = oh.arrays.schlumberger(np.geomspace(1, 200, 15))
    return oh.Sounding(array, oh.simulate_sounding(oh.Layers([100, 20], [4]), array), name=NAME)


def density_result():
    vp = np.linspace(2500, 4500, DEPTH.size)
    return oh.fit_gardner(vp, 0.3 * vp**0.25 * (1 + 0.01 * np.sin(vp)), depth=DEPTH)


def bed_result():
    readings = {"LLD": 25, "LLS": 15, "ILD": 20, "ILM": 14}
    return oh.invert_bed(readings, thickness=4, shoulders=5, borehole=HOLE, start=[30, 8, 0.4])


RESULTS = {
    "log": log_result,
    "invasion": lambda: invasion_result([NAME, *TOOLS[1:]]),
    "invasion by bed": lambda: invasion_result(tops=[3004]),
    "sounding": lambda: oh.invert_sounding(sounding(), layers=2, error=0.02),
    "profile": lambda: oh.invert_profile([sounding()] * 2, positions=[0, 9], layers=2, error=0.02),
    "density": density_result,
    "bed": bed_result,
}


@pytest.fixture(scope="module", params=RESULTS)
def result(request):
    return RESULTS[request.param]()


def test_the_frame_is_the_csv_in_metres(result, tmp_path):
    result.save(tmp_path, "x", plot=None)
    written, frame = pd.read_csv(tmp_path / f"x_{result.kind}.csv"), result.to_pandas()
    assert frame.shape == written.shape
    for name, heading in zip(frame, written, strict=True):
        unit = frame.attrs["units"][name]
        assert heading.replace("(ft)", "(m)") == (f"{name} ({unit})" if unit else name)
        if pd.api.types.is_numeric_dtype(frame[name]):
            scale = 0.3048 if heading.endswith("(ft)") else 1
            assert_allclose(frame[name], written[heading] * scale, rtol=1e-8)


def test_changing_the_frame_leaves_the_result(result):
    frame, before = result.to_pandas(), result.to_dict()
    frame.loc[0, frame.select_dtypes(float).columns] = -1.0
    assert result.to_dict() == before


def test_the_view_is_well_formed_short_and_free_of_users_markup(result):
    view = ElementTree.fromstring(result._repr_html_())
    ours = "div p strong table thead tbody tr th td code details summary ul li".split()
    assert {each.tag for each in view.iter()} <= {*ours}
    assert type(result).__name__ in view.find("p/strong").text
    rows, columns = result.to_pandas().shape
    assert [len(row) for row in view.find("table/tbody")] == [columns] * min(rows, 17)
    assert [each.text for each in view.iter("li")] == [str(note) for note in result.notes]


def test_the_view_shows_users_text_as_typed_and_depths_in_their_unit():
    view = ElementTree.fromstring(log_result()._repr_html_())
    assert NAME in view.find("p/strong").text
    assert str(NOTE) in [each.text for each in view.iter("li")]
    assert (view.find(".//th").text, view.find(".//td").text) == ("top (ft)", "9842.52")


def test_a_curve_named_like_a_column_keeps_both():
    result = invasion_result(["rt", *TOOLS[1:]])
    frame = result.to_pandas()
    assert_allclose(frame["rt"], result.model.rt)
    assert_allclose(frame["rt_2"], result.measured["rt"])


def test_only_the_frame_needs_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = density_result()
    assert "<table>" in result._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_pandas()


def public_arrays(value, path="result"):
    if isinstance(value, np.ndarray):
        yield path, value
    elif isinstance(value, Mapping | tuple):
        for key, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from public_arrays(each, f"{path}[{key!r}]")
    elif type(value).__module__.startswith("ohmstrata"):
        for name, each in vars(value).items():
            if not name.startswith("_"):
                yield from public_arrays(each, f"{path}.{name}")


@pytest.mark.parametrize(
    "clone", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x, 4))]
)
def test_no_array_of_a_result_can_be_written(result, clone):
    summary = result.to_dict()  # which also fills what is computed on demand
    other = clone(result)
    arrays = dict(public_arrays(other))
    assert len(arrays) > 5
    assert [path for path, each in arrays.items() if each.flags.writeable] == []
    assert other.to_dict() == summary


def test_models_are_equal_by_value_and_stay_read_only():
    law = oh.Archie(rw=0.05, porosity=[0.2, np.nan])
    clone = pickle.loads(pickle.dumps(law, 4))
    assert clone == law != oh.Archie(rw=0.05, porosity="PHIE")
    assert not clone.porosity.flags.writeable
    assert oh.Formation([], [5]) != oh.Formation([], [5], rxo=2, ri=0.3)
    with pytest.raises(oh.InputError, match="they must agree"):
        oh.Gardner([0.3, 0.31], [0.2, 0.25, 0.3])


def test_a_beds_readings_keep_their_names_even_if_tools_share_one():
    near, far = (oh.tools.laterolog7((0.15, 0.2), guard) for guard in (0.4, 1.0))
    readings = {near: 14, far: 22, "N16": 15}
    options = {"start": [30, 8, 0.4], "max_iterations": 1}
    result = oh.invert_bed(readings, thickness=4, shoulders=5, borehole=HOLE, **options)
    assert result.measured == {"laterolog7": 14, "laterolog7_2": 22, "N16": 15}
    assert list(result.predicted) == list(result.measured)


def test_the_parts_of_a_result_give_strict_json_too():
    ranges = RESULTS["sounding"]().equivalence.to_dict()["ranges"]
    low, high = json.loads(json.dumps(ranges, allow_nan=False))["thickness"][0]
    assert low < 4 < high
    failed = oh.inverse.solve(lambda p: p * np.nan, [1.0], [1.0])
    assert failed.history[0].to_dict()["objective"] is None
