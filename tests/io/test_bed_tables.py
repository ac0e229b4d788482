"""Tables of tops and of beds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.io._bed_table import read_bed_table
from ohmstrata.io._columns import Column, property_columns
from ohmstrata.io._writers import csv_bytes


@pytest.fixture
def read(tmp_path):
    def run(text, depth_unit="m", **options):
        (tmp_path / "beds.csv").write_text(text, encoding="utf-8")
        return read_bed_table(tmp_path / "beds.csv", depth_unit, **options)

    return run


def test_every_column_is_converted_by_its_own_unit(read):
    table = read(
        "Top (ft);Rt (mS/m);rt_std (%);Rxo (ohm.ft);Di (in);Rm;Hole diameter (mm)\n"
        "200;50;30;10;40;0,5;216\n100;250;10;;-999,25;0,6;311\n"
    )
    expected = {
        "top": [30.48, 60.96],
        "rt": [4, 20],
        "rt_std": [0.1, 0.3],
        "rxo": [np.nan, 3.048],
        "ri": [np.nan, 0.508],
        "rm": [0.6, 0.5],
        "diameter": [0.311, 0.216],
    }
    assert table.columns.keys() == expected.keys()
    for role, values in expected.items():
        assert_allclose(table.column(role), values, err_msg=role)


@pytest.mark.parametrize(("size", "unit"), [(0.2159, "m"), (8.5, "in"), (215.9, "mm")])
def test_a_bare_diameter_is_judged_by_its_size(read, size, unit):
    table = read(f"top (ft),rt,diameter\n10,5,{size}\n")
    assert_allclose(table.column("diameter"), 0.2159)
    assert f"taken as {unit};" in table.notes[0].action


def test_no_row_vanishes_without_a_note(read):
    table = read("Name,Pick,Top (m)\nA,top,10\nB,top,eroded\nC,top,30\nTotal,,40\n")
    assert table.names == ("A", "C")
    assert "rows 3, 5" in table.notes[0].where


def test_tops_take_the_unit_of_the_bases(read):
    assert read("top,base (ft)\n10,20\n").tops.tolist() == [3.048]


def test_one_well_of_several(read):
    text = "Well,Formation,MD\nA-1,Chalk,100\n,Marl,150\nB-2,Chalk,120\n"
    assert read(text, well="a-1").tops.tolist() == [100, 150]
    with pytest.raises(oh.InputError, match=r"A-1, B-2.*--well"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("top,rt,ri\n10,5,30\n", r"ri names no unit.*'ri \(in\)'"),
        ("top,rt,ri (m),di (m)\n10,5,1,2\n", "both ri and di"),
        ("top,rt (m)\n10,5\n", "unit of rt is 'm'"),
        ("top,rt,rt_std (ohm.m)\n10,5,1\n", "must be relative"),
        ("top,rt,rt_std\n10,5,30\n", "could be percent"),
        ("name,base\nChalk,10\nMarl,30\n", "no column of tops"),
        ("top,rxo\n10,5\n20,-3\n", "row 3: rxo is negative"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(oh.InputError, match=message):
        read(text)


def test_rings_ramps_and_anisotropy(read):
    rock = read(
        "top,Rh,Rv,Rxo1,Di1 (in),Rxo2,Ri2 (m),ramp (%)\n0,2,8,,,,,\n5,20,,30,20,3,0.5,40\n"
    ).rock()
    assert_allclose(rock["rt"], [2, 20])
    assert_allclose(rock["anisotropy"], [2, np.nan])
    assert_allclose(rock["rxo"], [[np.nan, np.nan], [30, 3]])
    assert_allclose(rock["ri"][1], [0.254, 0.5])
    assert_allclose(rock["ramp"], [np.nan, 0.4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("top,rt,rxo,ri,rxo2\n0,1,2,0.3,4\n", "2 rings but no column ri2"),
        ("top,rt,rv,anisotropy\n0,1,4,2\n", "both anisotropy and rv"),
        ("top,rt,ramp (m)\n0,1,0.2\n", "it is a ratio"),
    ],
)
def test_faults_in_the_rock_are_named(read, text, message):
    with pytest.raises(oh.InputError, match=message):
        read(text).rock()


def test_written_columns_are_read_back(read):
    zones = {"rxo": [[np.nan, np.nan], [8, 2]], "ri": [[0.25, 0.5]], "ramp": [0, 0.5]}
    hole = oh.Borehole([0.2, 0.2], [1, 1])
    model = oh.Formation([1], [5, 50], anisotropy=[2, 1], borehole=hole, **zones)
    std = dict.fromkeys(["rt", "rxo", "ri", "anisotropy", "ramp"], np.array(0.25))
    columns = [
        Column("top", np.array([0.0, 1]), "m"),
        *property_columns(model, std, deviations=True),
    ]
    table = read(csv_bytes(columns).decode().replace("\r", ""))
    assert oh.Formation(table.tops[1:], **table.rock(), borehole=hole) == model
    assert_allclose([table.column("anisotropy_std"), table.column("ramp_std")], 0.25)
