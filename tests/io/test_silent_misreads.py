"""Forms that the formats allow, or that people type, and that could pass for other numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from support import las_text, said
from tapes import dlis_file, dlis_logical_file, spaced_lis_file

UP, DOWN, NEITHER = 1, 255, 0
NAN = np.nan


@pytest.fixture
def read_as_soundings(tmp_path):
    def run(text, **options):
        (tmp_path / "site.csv").write_text(text, "utf-8")
        return oh.read_soundings(tmp_path / "site.csv", **options)

    return run


@pytest.mark.parametrize(
    ("rows", "version", "expected"),
    [
        ("1,5 2,25 3\n2,5 4.125 5", (), [[2.25, 4.125], [3, 5]]),
        ("1.5 1,002.5 3\n2.5 4,125 5", (), [[1002.5, 4125], [3, 5]]),
        ("     1.5100000.0     3.0\n     2.5200000.0     5.0", (), [[1e5, 2e5], [3, 5]]),
        ("  1.5   22    3\n  2.512345    5", (), [[22, 12345], [3, 5]]),
        ("1.5\n    2.00    3.00\n2.5\n    4.0010000.00", ["WRAP. YES :"], [[2, 4], [3, 1e4]]),
        ("1.5\n    2.00    3.00\n2.5\n****************", ["WRAP. YES :"], [[2, NAN], [3, NAN]]),
    ],
)
def test_las_numbers(read_as_log, rows, version, expected):
    log = read_as_log(las_text(rows, version=version))
    assert log.depth.tolist() == [1.5, 2.5]
    assert_array_equal([*log.curves.values()], expected)
    assert log.notes


@pytest.mark.parametrize(
    "rows", ["1.0 22 33\n2.0 12345", "100 2 3\n101 234", "100200300\n101201301"]
)
def test_a_row_that_lost_a_value_is_not_cut_to_fit(read_as_log, rows):
    with pytest.raises(oh.InputError, match="but the curve section names 3"):
        read_as_log(las_text(rows))


@pytest.mark.parametrize(
    ("version", "line", "item"),
    [
        ("2.0", "RM.OHMM 0.5 : Rm: at the surface", ("0.5", "OHMM", "Rm: at the surface")),
        ("2.0", "TCS. 14:30 : Stopped (hh:mm)", ("14:30", "", "Stopped (hh:mm)")),
        ("2.0", "LOC. A: 1 : B: 2 : LOCATION", ("A: 1 : B: 2", "", "LOCATION")),
        ("2.0", "WELL.ANY ET AL. 2 : WELL", ("ANY ET AL. 2", "", "WELL")),
        ("2.0", "WELL: No. 4", ("No. 4", "", "")),
        ("2.0", "BS.8.5 : bit", ("8.5", "", "bit")),
        ("1.2", "LOC. LOCATION: SEC: 12 TWP: 3", ("SEC: 12 TWP: 3", "", "LOCATION")),
        ("1.2", "DATE. LOG DATE:13-DEC-86 14:30", ("13-DEC-86 14:30", "", "LOG DATE")),
    ],
)
def test_header_lines(read_as_log, version, line, item):
    log = read_as_log(las_text("1 2 3", version=[f"VERS. {version} :"], well=[line]))
    assert [*log.header.values()] == [item]


def test_las3_data_find_their_own_definition(read_as_log):
    log = read_as_log(
        "~V\nVERS. 3.0 :\n~Log_Definition[1]\nDEPT.M :\nSN.OHMM :\n"
        "~Log_Definition[2]\nDEPT.M :\nGR.GAPI :\n~Core_Definition\nTOP.M :\n"
        "~Log[1]\n1 5\n~Log_Data[2]\n1 50\n~Core[1] | Core_Definition\n7\n"
    )
    assert {name: values[0] for name, values in log.curves.items()} == {"SN": 5, "GR": 50}
    assert "core[1] are not logs" in said(log)


def test_quoted_las_lines(read_as_log):
    text = "\n".join(f'"{line}"' for line in las_text("1 2 3").splitlines())
    assert read_as_log(text).curves["GR"].tolist() == [3]


def test_two_orders_of_the_curves_are_reported(read_as_log):
    assert "another order" in said(
        read_as_log(las_text("1 2 3").replace("~ASCII", "~A DEPTH GR SN"))
    )


@pytest.mark.parametrize("unit", [".1FT", "0.1 ft", "1/10ft"])
def test_a_depth_unit_with_a_factor(read_as_log, unit):
    text = las_text("1000 2 3\n1005 4 5", depth=f"DEPT.{unit}", well=[f"STOP.{unit} 1005 :"])
    log = read_as_log(text)
    assert_allclose(log.depth / 0.3048, [100, 100.5])
    assert len(log.notes) == 1


def test_a_spacing_in_a_heading_is_no_factor(read_as_log):
    log = read_as_log("Depth (0.1 m),RT (0.5 m)\n10,4\n20,6\n")
    assert_array_equal([log.depth, *log.curves.values()], [[1, 2], [4, 6]])


@pytest.mark.parametrize("first", ["TVDSS.M", "DEPT.M : 1 True vertical depth", "TVD.M"])
def test_a_vertical_depth_gives_way_or_is_reported(read_as_log, first):
    rows = "90 100 5\n91 102 6"
    assert read_as_log(las_text(rows, ["MD.M", "SN.OHMM"], depth=first)).depth[0] == 100
    alone = read_as_log(las_text(rows, ["MD.LB/G", "SN.OHMM"], depth=first))
    assert alone.depth[0] == 90
    assert "not a measured depth" in said(alone)


def test_frames_in_vertical_depth_or_time_serve_only_alone(read_as_log):
    measured = dlis_logical_file([{"TDEP.m": [100, 101], "SN.0.1 ohm.m": [10, 20]}])
    vertical = dlis_logical_file(
        [{"TDEP.m": [90, 91], "SN.ohm.m": [7, 8]}], index_type="VERTICAL-DEPTH"
    )
    timed = dlis_logical_file(
        [{"T.s": [0, 1], "TDEP.m": [5, 6], "SN.ohm.m": [3, 4]}], index_type="TIME"
    )
    for options in ({}, {"depth_column": "TDEP"}):
        log = read_as_log(dlis_file(vertical, timed, measured), **options)
        assert_array_equal([log.depth, *log.curves.values()], [[100, 101], [1, 2]])
        assert "its depths are vertical; left out" in said(log)
    assert read_as_log(dlis_file(timed)).depth.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("records", "spacing", "unit", "direction"),
    [
        ({100: [1, 2, 3, 4]}, 0.1524, "M", DOWN),
        ({101.5: [4, 3, 2, 1]}, -6, "IN", UP),
        ({100: [1, 2, 3, 4]}, 60, "", DOWN),
        ({100: [1, 2], 101: [3, 4]}, 0.5, "FT", UP),
        ({100: [1, 2], 101: [3, 4]}, None, "", NEITHER),
        ({100: [1, 2], 101: [3, 4]}, 0.5, "", DOWN),
    ],
)
def test_the_spacing_of_lis_frames(read_as_log, records, spacing, unit, direction):
    log = read_as_log(spaced_lis_file(records, spacing, unit, direction))
    assert_allclose(
        [log.depth / 0.3048, log.curves["SN"]], [[100, 100.5, 101, 101.5], [1, 2, 3, 4]]
    )


def test_a_gap_between_lis_records_is_no_spacing(read_as_log):
    log = read_as_log(spaced_lis_file({100: [1, 2], 110: [3, 4]}, 0.5, "FT", DOWN))
    assert_allclose(log.depth / 0.3048, [100, 100.5, 110, 110.5])


def test_lis_frames_with_no_direction_are_refused(read_as_log):
    with pytest.raises(oh.InputError, match="which direction"):
        read_as_log(spaced_lis_file({100: [1, 2]}, 0.5, "FT", NEITHER))


@pytest.mark.parametrize(
    "text",
    ["Depth (m)\tILD\n1\t41.25\n2\t42,375\n3\t43.5", "Depth (m);ILD\n1;41,25\n2;42.375\n3;43,5"],
)
def test_a_stray_mark_in_a_table_is_not_thousands(read_as_log, text):
    with pytest.raises(oh.InputError, match=r"row 3: 42.375 reads as thousands"):
        read_as_log(text)


@pytest.mark.parametrize(
    "spelling", ["Peña 1 ", "PEÑA  1", "Peña 1.", "Pen\u0303a 1", "Peña-1", "<b>Pe&ntilde;a</b> 1"]
)
def test_spellings_of_a_station(read_as_soundings, spelling):
    rows = [f"{name},{k},10" for k, name in enumerate(["Peña 1", spelling, "Peña 1"], 1)]
    (sounding,) = read_as_soundings("\n".join(["station,AB/2,rhoa", *rows]))
    assert (sounding.name, sounding.array.b.tolist()) == ("Peña 1", [1, 2, 3])


def test_a_station_of_one_reading_is_reported(read_as_soundings):
    soundings = read_as_soundings("station,AB/2,rhoa\nNorth,1,5\nNroth,2,6\nNorth,3,7")
    assert "'Nroth': it has only one reading" in said(soundings[0])


def test_negatives_as_in_a_ledger(read_as_log):
    log = read_as_log("Depth (m),SP\n1,(12.5)\n2,13.75-\n3,4")
    assert log.curves["SP"].tolist() == [-12.5, -13.75, 4]


def test_headings_with_no_rows(read_as_log):
    with pytest.raises(oh.InputError, match="no rows of numbers"):
        read_as_log("Depth (m),SP\n")


def test_like_names_with_a_series_each_are_two_stations(read_as_soundings):
    rows = [f"{name},{k},10" for name in ("A", "A'") for k in (1, 2, 3)]
    soundings = read_as_soundings("\n".join(["station,AB/2,rhoa", *rows]))
    assert [each.name for each in soundings] == ["A", "A'"]


def test_units_that_change_from_cell_to_cell(read_as_soundings, read_as_log):
    (sounding,) = read_as_soundings(
        "site;AB/2 (m);rhoa;error\n"
        "20 m;150 cm;80 Ω·m;3%\n20 m;3;0,5 kohm.m;3%\n20 m;20ft;9 ohm-m;4%"
    )
    assert sounding.name == "20 m"
    assert_allclose([sounding.array.b, sounding.rhoa], [[1.5, 3, 6.096], [80, 500, 9]])
    assert_allclose(sounding.error, [0.03, 0.03, 0.04])
    log = read_as_log("Depth,CALI\n10 ft,8 in\n11 ft,254 mm\n12 ft,9 in\n")
    assert_allclose([log.depth / 0.3048, log.curves["CALI"]], [[10, 11, 12], [8, 10, 9]])


@pytest.mark.parametrize("rows", ["50 cm,5\n2,6\n3,7", "1 m,5\n2 mV,6\n3 m,7"])
def test_a_unit_in_a_cell_that_leaves_doubt_is_refused(read_as_soundings, rows):
    with pytest.raises(oh.InputError, match="must be a number"):
        read_as_soundings(f"AB/2,rhoa\n{rows}")
