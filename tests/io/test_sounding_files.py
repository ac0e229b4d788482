"""Reading soundings."""

import json

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from support import las_text, said

SCHLUMBERGER = oh.arrays.schlumberger([1.5, 3, 10], [0.5, 0.5, 2])
RHOA = [120.5, 98.25, 1210]


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "site.csv").write_bytes(text.encode(encoding))
    return oh.read_soundings(tmp_path / "site.csv", **options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("AB/2,MN/2,rhoa\n1.5,0.5,120.5\n3,0.5,98.25\n10,2,1210\n", "utf-8-sig"),
        (
            "Sondeo 3\r\n\r\nResistividad aparente;AB/2;MN\r\n120,5;1,5;1\r\n98,25;3;1\r\n"
            "1.210,0;10;4",
            "cp1252",
        ),
        ("АВ/2, м\tMN/2, м\tρк, Ом·м\n1,5\t0,5\t120,5\n3\t\t98,25\n10\t2\t1 210\n", "utf-16"),
        (
            "AB (m)  MN/2 (cm)  Rho_a (ohm m)\n 3  50  120.5\n\n 6  50  98.25\n 20  200  1210\n",
            "ascii",
        ),
        (
            'L/2,MN/2,App. Res.\nm,m,ohm-m\n"1,5","0,5","120,5"\n3,"0,5","98,25"\n10,2,1210\nend\n',
            "ascii",
        ),
        ("A,B,M,N,rho\n-1.5,1.5,-.5,.5,120.5\n-3,3,-.5,.5,98.25\n-10,10,-2,2,1210\n", "ascii"),
    ],
)
def test_one_sounding_in_many_forms(tmp_path, text, encoding):
    (sounding,) = read(tmp_path, text, encoding)
    assert sounding.array == SCHLUMBERGER
    assert_allclose(sounding.rhoa, RHOA)


def test_resistivity_from_voltage_and_current_in_changing_units(tmp_path):
    (sounding,) = read(tmp_path, "a (ft);V;unit V;I (mA)\n10;2;V;100\n20;500;mV;100\n")
    assert sounding.array == oh.arrays.wenner([3.048, 6.096])
    assert_allclose(sounding.rhoa, 2 * np.pi * np.array([3.048 * 20, 6.096 * 5]))


def test_doubtful_rows_are_named(tmp_path):
    text = "a,V,I,rhoa\n1,10,1,62.8\n2,10,1,200\n3,0,1,0\n4,,,\n5,-1,1,-31\n"
    (sounding,) = read(tmp_path, text, array="wenner")
    found = {note.where: note.what for note in sounding.notes}
    assert sounding.rows.tolist() == [2, 3]
    assert "K V / I is 126" in found["row 3"]
    assert found["row 5"] == "no reading"
    assert "negative" in found["rows 4, 6"]


def test_stations_side_by_side_stacked_and_on_sheets(tmp_path):
    assert [s.name for s in read(tmp_path, "AB/2,N1,N2\n1,5,6\n2,7,8\n")] == ["N1", "N2"]
    stacked = read(tmp_path, "station,x,AB/2,rhoa\nP,0,1,5\n,0,2,6\nQ,40,1,7\nQ,40,2,8\n")
    assert [(s.name, s.position, s.rhoa.tolist()) for s in stacked] == [
        ("P", 0, [5, 6]),
        ("Q", 40, [7, 8]),
    ]
    book = openpyxl.Workbook()
    for name in ("east", "west"):
        sheet = book.create_sheet(name)
        for row in (
            ["Dipole-dipole", 2021],
            [],
            ["a", "n", "rho", "error %"],
            [5, 1, "12.5", 2],
            [5, 2, 14, 4],
        ):
            sheet.append(row)
    book.save(tmp_path / "b.xlsx")
    east, west = oh.read_soundings(tmp_path / "b.xlsx")
    assert (east.name, west.rows.tolist(), east.error.tolist()) == ("east", [4, 5], [0.02, 0.04])
    assert east.array == oh.arrays.dipole_dipole(5, [1, 2])


@pytest.mark.parametrize(
    "names",
    [
        "Farm (1),Farm (2),Farm (north)",
        "rhoa (1),rhoa (2),rhoa (3)",
        "A,B,C",
        "N,S,E",
        "P1,P2,P3",
        "I,II,III",
        "Site A,Site M,Site V",
        "Sierra,Cerro,Westdale",
    ],
)
def test_a_station_may_have_any_name(tmp_path, names):
    found = read(tmp_path, f"AB/2,MN/2,{names}\n1,.2,5,6,7\n2,.2,8,9,10\n")
    assert [each.name for each in found] == names.split(",")
    assert [each.rhoa.tolist() for each in found] == [[5, 8], [6, 9], [7, 10]]


def test_no_column_of_numbers_vanishes_without_a_note(tmp_path):
    (sounding,) = read(tmp_path, "AB/2,SE,NW,Height (m)\n1,5,6,3\n2,7,8,3\n")
    assert "SE, Height (m): the heading means something else" in said(sounding)
    (sounding,) = read(tmp_path, "AB/2,Ro,Mill\n1,5,6\n2,7,8\n")
    assert "Mill: no use is known" in said(sounding)


def test_stations_with_numbers_for_names_can_be_named(tmp_path):
    found = read(tmp_path, "AB/2,101,102\n1,5,6\n2,7,8\n", columns=["AB/2", "S1", "S2"])
    assert [each.rhoa.tolist() for each in found] == [[5, 7], [6, 8]]


@pytest.mark.parametrize("title", ["Rho err (%)", "rel_std %", "RhoErr %", "Messfehler (%)"])
def test_errors_under_other_headings(tmp_path, title):
    assert read(tmp_path, f"AB/2,rhoa,{title}\n1,5,2\n")[0].error.tolist() == [0.02]


@pytest.mark.parametrize(
    "text",
    [
        "station,AB/2,rhoa,station,AB/2,rhoa\nP,1,5,Q,1,7\nP,3,6,Q,3,8\n",
        "AB/2,rhoa\nP\n1,5\nrain\n3,6\nQ\n1,7\n3,8\n",
        "station,AB/2,rhoa\nP,1,5\nP,3,6\nunused,1,\nunused,3,\nQ,1,7\nQ,3,8\n",
    ],
)
def test_two_stations_in_other_layouts(tmp_path, text):
    found = read(tmp_path, text)
    assert [(each.name, each.rhoa.tolist()) for each in found] == [("P", [5, 6]), ("Q", [7, 8])]
    assert ("unused: no positive reading" in said(found[0])) == ("unused" in text)


def test_spacings_that_come_again_are_pointed_out(tmp_path):
    (sounding,) = read(tmp_path, "AB/2,rhoa\n1,5\n3,6\n\n1,7\n3,8\n")
    assert "row 5: from here, spacings come a second time" in said(sounding)


def test_a_title_names_the_array_of_all_like_tables(tmp_path):
    first, second = read(tmp_path, "Pole-pole\na,rhoa\n1,5\n2,6\na,rhoa\n1,7\n2,8\n")
    assert second.array == first.array != oh.arrays.wenner([1, 2])


@pytest.mark.parametrize(
    ("text", "rhoa"),
    [
        ("AB/2 (ft),K,R\n10,100,2\n", 60.96),
        ("AB/2 (ft),K (m),R\n10,100,2\n", 200),
        ("A,B,M,N,R\n0,1,2,3,-5\n", 30 * np.pi),
        ("A,B,M,N,R\n0,1,2,3,5\n", 30 * np.pi),
        ("a,Res (ohm),App Res\n1,2,12.6\n", 12.6),
    ],
)
def test_resistances_and_factors(tmp_path, text, rhoa):
    (sounding,) = read(tmp_path, text)
    assert_allclose(sounding.rhoa, [rhoa])


@pytest.mark.parametrize(
    "option", [{"length_unit": 3}, {"encoding": 3}, {"columns": [1, 2]}, {"array": "pole-pole"}]
)
def test_bad_options_are_named(tmp_path, option):
    (tmp_path / "site.csv").write_text("AB/2,rhoa\n1,5\n")
    with pytest.raises(oh.InputError, match=f"{next(iter(option))} is "):
        oh.read_soundings(tmp_path / "site.csv", **option)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("1,0.2,50\n2,0.2,60\n", "--columns"),
        ("AB/2,MN/2,rhoa\n1,0.2,50\n2,60\n3,0.2,70\n", "row 3 has 2 values"),
        ("AB/2,rhoa\n1,50\n2,6O\n", "row 3: rhoa is '6O'"),
        ("AB/2,rhoa\n1,50\n0,60\n", "row 3: AB/2 must be positive"),
        ("AB/2,MN/2,rhoa\n1,1,50\n", "row 2: MN must be shorter"),
        ("AB/2,rhoa,error (%)\n1,50,3\n2,60,0\n", "row 3: error"),
        ("AB/2,rhoa,error\n1,50,3\n", "percent or ohm-m"),
        ("AB/2;rhoa\n1;1,250\n2;1,300\n", "--decimal"),
        ("AB/2,MN,K,rhoa\n10,1,155.5,50\n20,1,626.7,60\n", "--mn"),
        ("a,n,rhoa\n1,1,50\n", "--array"),
        ("AB/2,MN/2,Res (ohm)\n10,1,2\n", "resistance or an apparent resistivity"),
        ("AB/2,MN/2,Reading (ohm)\n10,1,2\n", "resistance or an apparent resistivity"),
        ("AB/2,Farm (ohm.yd)\n10,2\n", "no column of apparent resistivity"),
        ("AB/2,rhoa\n1,0\n2,\n", "no positive reading"),
        (las_text("1 2 3"), "is a well log in LAS"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(oh.InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "rows", "first"),
    [
        ("myanmar_schlumberger.csv", [26], 1400.55),
        ("myanmar_wenner.csv", [24], 289.82),
        ("gbalo.csv", [32] * 4, 943),
        ("rokel.xlsx", [18, 18], 1165),
        ("formulas.xlsx", [29], 26.3),
        ("uganda.txt", [13], 474.9),
        ("piura.csv", [17], 36.4),
    ],
)
def test_field_files(field_data, command, name, rows, first):
    soundings = oh.read_soundings(field_data / "soundings" / name)
    assert [each.rhoa.size for each in soundings] == rows
    assert_allclose(soundings[0].rhoa[0], first, rtol=1e-3)
    status, out, _ = command(
        "sounding", field_data / "soundings" / name, "--json", "--plot", "none"
    )
    assert status == 0
    assert json.loads(out)["converged"]
