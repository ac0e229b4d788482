"""Reading soundings, and `ohmstrata sounding`."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh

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
    said = {note.where: note.what for note in sounding.notes}
    assert sounding.rows.tolist() == [2, 3]
    assert "K V / I is 126" in said["row 3"]
    assert said["row 5"] == "no reading"
    assert "negative" in said["rows 4, 6"]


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
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(oh.InputError, match=message):
        read(tmp_path, text)


def write_line(stations):
    ab2 = np.geomspace(1, 300, 18)
    rng = np.random.default_rng(0)
    curves = [
        oh.simulate_sounding(oh.Layers([200, 20, 800], [3, 15 + k]), oh.arrays.schlumberger(ab2))
        * rng.lognormal(0, 0.02, 18)
        for k in range(len(stations))
    ]
    np.savetxt(
        "line.csv",
        np.c_[ab2, *curves],
        delimiter=",",
        header=",".join(["AB/2", *stations]),
        comments="",
    )


def test_command_takes_what_is_known(command):
    write_line(["rhoa"])
    status, out, _ = command(
        "sounding",
        "line.csv",
        "--fix",
        "z2=18",
        "--bound",
        "rho=5:",
        "--prior",
        "h1=3:10%",
        "--json",
    )
    assert status == 0
    assert_allclose(json.loads(out)["model"]["thickness"], [3, 15], rtol=0.05)
    rows = list(csv.DictReader(Path("ohmstrata-out/line_sounding.csv").read_text().splitlines()))
    assert [row["depth (m)"] for row in rows[1:]] == ["18", ""]
    assert Path("ohmstrata-out/line_sounding.png").exists()
    assert command("sounding", "line.csv", "--fix", "depth=3")[0] == 2


def test_command_draws_a_section_and_keeps_names_as_text(command):
    write_line(["=1+1", "../$q_{$", "C"])
    assert command("sounding", "line.csv", "--profile", "--positions", "0,50,120")[0] == 0
    assert "'=1+1" in Path("ohmstrata-out/line_profile.csv").read_text()
    assert command("sounding", "line.csv", "--only", "../$q_{$", "--out", "one")[0] == 0
    assert sorted(path.name for path in Path().iterdir()) == ["line.csv", "ohmstrata-out", "one"]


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
