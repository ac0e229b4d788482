"""Loading the model of a JSON result."""

import json

import numpy as np
import pytest

import ohmstrata as oh
from ohmstrata._plain import plain
from ohmstrata.workflows._result import format_version, model_fields

HOLE = oh.Borehole([0.2, 0.25], 0.5)
LAYERS = oh.Layers([100, 10], [3])


def summary(kind, model):
    return plain(
        {"kind": kind, "format_version": format_version(model), "model": model_fields(model)}
    )


@pytest.mark.parametrize(
    ("kind", "model"),
    [
        ("log", oh.Formation([], [5])),
        ("log", oh.Formation([1 / 3], [5, 50], rxo=[np.nan, 8], ri=[np.nan, 0.4], borehole=HOLE)),
        ("invasion", oh.Invasion([np.nan, 50], [np.nan, 8], [np.nan, 0.4], HOLE)),
        ("density", oh.Gardner([0.3, 0.31], 0.25)),
        ("profile", (LAYERS, oh.Layers([7]))),
    ],
)
def test_every_kind_of_model_comes_back(tmp_path, kind, model):
    (tmp_path / "r.json").write_text(json.dumps(summary(kind, model)), encoding="utf-16")
    assert oh.read_model(tmp_path / "r.json") == model


def test_a_saved_result_comes_back(tmp_path):
    array = oh.arrays.wenner(np.geomspace(1, 100, 10))
    result = oh.invert_sounding(oh.Sounding(array, oh.simulate_sounding(LAYERS, array)), layers=2)
    assert oh.read_model(result.save(tmp_path, "site", plot=None)[-1]) == result.model
    assert oh.read_model({"soundings": [result.to_dict()] * 2}) == (result.model,) * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "newer"),
        ({"kind": "map"}, "kind is 'map'"),
        ({"model": {"resistivity": [1]}}, "no thickness"),
        ({"model": {"resistivity": [1], "thickness": [], "dip": 3}}, "'dip'"),
        ({"model": {"resistivity": [-1], "thickness": []}}, "must be positive"),
    ],
)
def test_faults_are_named(change, message):
    with pytest.raises(oh.InputError, match=message):
        oh.read_model(summary("sounding", LAYERS) | change)


@pytest.mark.parametrize(
    ("given", "version"),
    [
        ({"rxo": 8, "ri": 0.4}, 1),
        ({"anisotropy": [2, 1]}, 2),
        ({"rxo": 8, "ri": 0.4, "ramp": [0, 0.5]}, 2),
        ({"rxo": [[np.nan, np.nan], [8, 2]], "ri": [[0.3, 0.4]]}, 2),
    ],
)
def test_a_model_states_the_oldest_format_that_holds_it(given, version):
    model = oh.Formation([1], [5, 50], borehole=HOLE, **given)
    stored = json.loads(json.dumps(summary("log", model)))
    assert stored["format_version"] == version
    assert oh.read_model(stored) == model
