"""Formations with rings, ramps and anisotropy, and the table of beds."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.io._columns import property_columns

NAN = np.nan
RINGED = oh.Formation(
    [10, 12, 17],
    [2, 30, 8, 3],
    rxo=[[NAN, NAN], [10, 4], [5, NAN], [NAN, 6]],
    ri=[[NAN, NAN], [0.3, 0.5], [0.4, NAN], [NAN, 0.7]],
    borehole=oh.Borehole([0.2, 0.2, 0.3, 0.2], [1, 1, 1, 2]),
    anisotropy=[1.5, NAN, 1, 2],
    ramp=[NAN, 0.5, 0.2, 0],
)


def test_absent_rings_have_no_width_and_no_front():
    assert RINGED.rxo.tolist() == [[2, 2], [10, 4], [5, 8], [6, 6]]
    assert RINGED.ri.tolist() == [[0.1, 0.1], [0.3, 0.5], [0.4, 0.4], [0.1, 0.7]]
    assert RINGED.invaded.tolist() == [False, True, True, True]
    assert RINGED.anisotropy.tolist() == [1.5, 1, 1, 2]
    assert RINGED.ramp.tolist() == [0, 0.5, 0.2, 0]
    assert pickle.loads(pickle.dumps(RINGED)) == RINGED


def test_a_ramp_about_the_wall_is_invasion():
    hole = oh.Borehole(0.2, 1)
    formation = oh.Formation([0], [5, 5], rxo=2, ri=0.1, ramp=[0, 1], borehole=hole)
    assert formation.invaded.tolist() == [False, True]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"anisotropy": [1, 0]}, r"anisotropy\[1\] is 0; it must be from 0.1 to 30"),
        ({"anisotropy": [1, 2, 3]}, r"anisotropy has shape \(3,\)"),
        ({"ramp": 0.5}, "ramp is given without rxo and ri"),
        ({"rxo": 1, "ri": 0.5, "ramp": 2.5}, "must be from 0 to 2"),
        ({"rxo": [[1, 2]], "ri": [[0.5, 0.4]]}, r"ri\[0, 1\] is 0.4"),
        ({"rxo": [[1, -2]], "ri": [[0.4, 0.5]]}, r"rxo\[0, 1\] is -2"),
        ({"rxo": [[1, 2]], "ri": [0.4, 0.5]}, "both be beds by rings"),
        ({"rxo": [[1, 2]] * 3, "ri": [[0.4, 0.5]]}, r"rxo has shape \(3, 2\)"),
    ],
)
def test_misuse_is_named(given, message):
    with pytest.raises(oh.InputError, match=message):
        oh.Formation([0], [5, 5], **given)


def test_a_table_cuts_and_joins_all_columns_alike():
    table = BedTable.of(RINGED).with_columns(shale=[True, False, False, True])
    assert table.formation() == RINGED
    cut = table.split([13, 5, 12, 14])
    assert cut.boundaries.tolist() == [5, 10, 12, 13, 14, 17]
    depth = np.arange(0.5, 20)
    for name, values in table.columns.items():
        assert_array_equal(cut[name][cut.bed_at(depth)], values[table.bed_at(depth)])
    assert cut.merge([0, 3, 4]).formation() == RINGED
    assert table.merge([1])["rt"].tolist() == [2, 8, 3]
    assert table.merge([]).formation() == RINGED
    part = table.between(10, 17)
    assert (part.boundaries.tolist(), part["shale"].tolist()) == ([12], [False, False])


def test_packing_goes_bed_by_bed():
    table, names = BedTable.of(RINGED), ["rt", "ri", "ramp", "boundaries"]
    assert table.pack(names)[5:10].tolist() == [30, 0.3, 0.5, 0.5, 12]
    inner = table.pack(names, transformed=True)
    assert_allclose(inner[5:10], [*np.log([30, 0.3, 0.5]), 0.5, 12])
    moved = table.unpack(names, inner + 0.1, transformed=True)
    assert_allclose(moved["ri"], RINGED.ri * np.exp(0.1))
    assert_allclose(moved["ramp"], RINGED.ramp + 0.1)
    assert_allclose(moved.boundaries, RINGED.boundaries + 0.1)
    assert moved["rxo"] is table["rxo"]


def test_columns_for_files():
    std = {"rt": np.full(4, 0.1), "ramp": np.full(4, 0.3)}
    columns = {each.name: each for each in property_columns(RINGED, std, deviations=True)}
    assert " ".join(columns) == (
        "rt rt_low rt_high rxo rxo2 ri ri2 anisotropy ramp ramp_low ramp_high diameter rm "
        "rt_std ramp_std"
    )
    assert_allclose(columns["rt_high"].values, RINGED.rt * np.exp(0.1))
    assert_allclose(columns["ramp_low"].values, [NAN, 0.2, 0, 0])
    assert (columns["rt_std"].unit, columns["ri2"].unit) == ("ln", "m")
