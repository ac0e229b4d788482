"""Reading LAS: one small file for each kind of fault."""

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from support import las_text, said

ROWS = "100.0 2.5 40\n100.5 -999.25 50\n101.0 4.25 60"
WRAPPED = ["VERS. 2.0 :", "WRAP. YES :"]
COMMAS = ["VERS. 3.0 :", "WRAP. NO :", "DLM . COMMA :"]
NAN = np.nan


@pytest.mark.parametrize(
    "text",
    [
        las_text(ROWS),
        las_text(ROWS).replace("\n", "\r"),
        las_text(ROWS).replace("\n", "\r\n\r\n") + "\x1a\r\n",
        las_text(ROWS + "\nEND"),
        las_text(ROWS).encode("utf-16"),
        las_text(ROWS).replace("~Version", "Exported on a Monday\n# ~A comment\n  ~v"),
        las_text(ROWS).replace("~ASCII", "~Core\nPLUG.M : x\n~Ascii_Log_Data\nDEPT SN GR\n# x"),
        las_text(ROWS).replace("~ASCII", "~A") + "~Other\n1 2 3 4\n",
        las_text(ROWS, well=["NULL.-999.25:"]),
        las_text(ROWS.replace("-999.25", "-1"), well=["null. -1.0 :"]),
        las_text(ROWS.replace("-999.25", "********"), well=["NULL. **** :"]),
        las_text(ROWS.replace(" -999.25", "********")),
        las_text(ROWS.replace(" -999.25", "-999.25")),
        las_text(ROWS.replace("-999.25", "-1.#IND")),
        las_text(ROWS.replace("2.5", "0.25D+01")),
        las_text(ROWS.replace(".", ","), well=["NULL. -999,25 :"]),
        las_text("100,000 2,500 40\n100,500 -999,250 50\n101,000 4,250 60"),
        las_text(ROWS.replace(".", ",").replace(" ", ";")),
        las_text(ROWS.replace(" ", ",")),
        las_text(ROWS.replace(" ", "\t").replace("-999.25", "")),
        las_text(ROWS.replace(" ", ", ").replace("-999.25", ""), version=COMMAS),
        las_text(ROWS, version=COMMAS),
        las_text("\n".join(ROWS.split("\n")[::-1])),
        las_text(ROWS, version=WRAPPED),
        las_text(ROWS.replace(" ", "\n"), version=WRAPPED),
        las_text("100.0\n2.5 40\n100.5\n-999.25 50\n101.0\n4.25 60"),
        las_text("100.0\n2.5,40\n100.5\n,50\n101.0\n4.25,60", version=[*WRAPPED, COMMAS[2]]),
    ],
)
def test_one_log_in_many_forms(read_as_log, text):
    log = read_as_log(text)
    assert log.depth.tolist() == [100, 100.5, 101]
    assert dict(log.units) == {"SN": "OHMM", "GR": "GAPI"}
    assert_array_equal([*log.curves.values()], [[2.5, NAN, 4.25], [40, 50, 60]])


def test_a_clean_file_needs_no_notes(read_as_log):
    assert read_as_log(las_text(ROWS)).notes == ()


def test_wrapped_lines_that_all_hold_the_same_count(read_as_log):
    log = read_as_log(las_text("1 10\n20 30\n2 11\n21 31", ["A.", "B.", "C."], version=WRAPPED))
    assert log.depth.tolist() == [1, 2]
    assert log.curves["C"].tolist() == [30, 31]


def test_a_column_of_text_leaves_the_nulls_of_the_others_missing(read_as_log):
    rows = '1 sand -999.25\n2 "silty clay" 5\n3 -999.25 ERR\n4 -999.25 6'
    log = read_as_log(las_text(rows, ["LITH.", "SN.OHMM"]))
    assert [*log.curves] == ["SN"]
    assert_array_equal(log.curves["SN"], [NAN, 5, NAN, 6])
    assert "LITH: it holds text" in said(log)
    assert "'ERR' at well.dat, line 13" in said(log)


@pytest.mark.parametrize(
    ("line", "name", "unit"),
    [
        ("RES(16N).OHM-M :", "RES(16N)", "OHM-M"),
        ("NMR[1] .ms  12 34 : echo {A:0}", "NMR[1]", "ms"),
        ("A0.4M0.1N.OHMM :", "A0.4M0.1N", "OHMM"),
        ("A0.4M0.1N . :", "A0.4M0.1N", ""),
        ("A0.4M. :", "A0.4M", ""),
        ("RES.DEEP.ohm.m :", "RES.DEEP", "ohm.m"),
        ("I. Res..OHM-M :", "I. Res.", "OHM-M"),
        ("Neut..counts :", "Neut.", "counts"),
        ("GZ1.ohm.m  01 0.5 : at 10:30", "GZ1", "ohm.m"),
        ("CILD.  MMHO/M :", "CILD", "MMHO/M"),
        ("RT.OHM FT:deep", "RT", "OHM FT"),
        ("SN:2.OHMM :", "SN:2", "OHMM"),
        ("GR : gamma", "GR", ""),
        (". :", "column 2", ""),
    ],
)
def test_mnemonics_with_dots_and_brackets(read_as_log, line, name, unit):
    assert dict(read_as_log(las_text("1 2", [line])).units) == {name: unit}


def test_repeated_mnemonics_are_all_kept(read_as_log):
    log = read_as_log(las_text("1 2 3 4", ["SN.OHMM", "SN:1.OHMM :", "SN.OHMM"]))
    assert {k: v[0] for k, v in log.curves.items()} == {"SN:2": 2, "SN:1": 3, "SN:3": 4}
    assert "several curves have the name" in said(log)


@pytest.mark.parametrize("version", ["1.2", "2.0"])
@pytest.mark.parametrize("line", ["WELL. WELL: 007 No. 1", "WELL. 007 No. 1 : WELL"])
def test_header_items_stay_as_written(read_as_log, version, line):
    items = "~P\nRMT.OHMM 2.3 @ 62F : mud\nBS.IN 7 7/8 : bit\nTCS. 23:45 : time\nBS.IN 8.50 :\n~C"
    text = las_text(ROWS, version=[f"VERS. {version} :"], well=[line]).replace("~Curve", items)
    log = read_as_log(text)
    assert log.name == "007 No. 1"
    values = [log.header[key].value for key in ("RMT", "BS", "TCS", "BS:2")]
    assert values == ["2.3 @ 62F", "7 7/8", "23:45", "8.50"]


def test_las3_sections_and_runs(read_as_log):
    log = read_as_log(
        "~Version\nVERS. 3.0 :\nDLM. COMMA :\n~Well\nNULL. -9 :\n"
        "~Log_Parameter\nRUN_DEPTH.M 0, 2 : {F} | Run[1]\nRM.OHMM 0.5 : mud {F} | Run[1]\n"
        "RUN_DEPTH.M 2, 9 : {F} | Run[2]\nRM.OHMM 0.8 : mud {F} | Run[2]\n"
        "~Core_Definition\nTOP.M :\n~Core_Data | Core_Definition\n77\n"
        "~Log_Definition[1]\nDEPT.M : {F}\nNOTE. : {S}\nSN.OHMM : normal {F}\n"
        "~Log_Definition[2]\nDEPT.M :\nGR.GAPI :\n"
        '~Log_Data[1] | Log_Definition[1]\n1,"a, b",10\n2,c,-9\n3,d,30\n4,e,40\n'
        "~Log_Data[2] | Log_Definition[2]\n1,50\n2,60\n"
    )
    assert_array_equal([*log.curves.values()], [[10, NAN, 30, 40], [50, 60, NAN, NAN]])
    assert log.descriptions["SN"] == "normal"
    assert log.between(1, 2).header["RM"] == ("0.5", "OHMM", "mud")
    assert log.between(3, 4).header["RM"].value == "0.8"


@pytest.mark.parametrize(
    ("depth", "well", "metres", "unit"),
    [
        ("DEPT.F", [], 0.3048, "ft"),
        ("DEPT..1IN", [], 0.00254, "0.1 in"),
        ("TDEP .0.1 in", [], 0.00254, "0.1 in"),
        ("DEPT.", ["STRT. FT 100 :"], 0.3048, "ft"),
        ("DEPT.FT", ["STRT.M 30.48 :", "STOP.M 30.78 :"], 0.3048, "ft"),
    ],
)
def test_depth_units(read_as_log, depth, well, metres, unit):
    log = read_as_log(las_text(ROWS, depth=depth, well=well))
    assert_allclose(log.depth, np.array([100, 100.5, 101]) * metres)
    assert log.depth_unit == unit


def test_a_log_by_time_is_put_on_its_depth_curve(read_as_log):
    log = read_as_log(las_text("0 12 5\n1 11 6", ["DEPTH.M", "SN.OHMM"], depth="TIME.S"))
    assert (log.depth.tolist(), log.curves["SN"].tolist()) == ([11, 12], [6, 5])


def test_repeated_and_missing_depths(read_as_log):
    log = read_as_log(las_text("1 -999.25 7\n1 2 8\n-999.25 9 9\n3.7 4 5\n2 3 6"))
    assert log.depth.tolist() == [1, 2, 3.7]
    assert_array_equal([*log.curves.values()], [[2, 3, 4], [7, 6, 5]])
    for what in ("1 row with no depth", "out of order", "with other values of GR"):
        assert what in said(log)


def test_doubts_about_the_depths_are_noted(read_as_log):
    rows = "100 1 1\n100.1524 2 2\n100.3048 3 3"
    log = read_as_log(las_text(rows, depth="DEPT.FT", well=["STOP.FT 200 :"]))
    assert "still labelled feet" in said(log)
    assert "may be cut short" in said(log)


FEET_ENDS = ["STRT.FT 328.08 :", "STOP.FT 331.36 :"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (las_text("").partition("~A")[0], "no data section"),
        (las_text(""), "no rows"),
        ("~Version\nVERS. 2.0 :\n~A\n1 2\n", "no curve section"),
        (las_text("1 2 3\n\n2 3\n3 4 5 6"), "line 13 has 2 values"),
        (las_text("1 2 3 4\n2 3 4 5\n3 4 5 6"), "line 11 has 4 values"),
        (las_text("1,2,3\n2,3", version=COMMAS), "line 13 has 2 values"),
        (las_text("1\n2 3\n2\n3\n3\n4 5", version=WRAPPED), "line 13: the wrapped row"),
        (las_text("1\n2 3\n2\n3", version=WRAPPED), "line 13: the wrapped row"),
        (
            las_text("\n".join(f"{k}\n50\n90\n20" for k in range(9)), version=WRAPPED),
            "jump back and forth",
        ),
        (las_text("1.0-2.5\n3 4", version=WRAPPED), "line 11: the wrapped row"),
        (las_text(ROWS, depth="DEPT."), "names no unit.*--depth-unit"),
        (las_text(ROWS, depth="TIME.S"), "--depth-column"),
        (las_text(ROWS, depth="DEPT.FT", well=FEET_ENDS), "still labelled ft.*--depth-unit"),
        (las_text(ROWS, well=["STOP.FT 101 :"]), "in m but STRT or STOP in ft"),
        (las_text(ROWS, well=["WELL. A :"]) + las_text(ROWS, well=["WELL. B :"]), "A, B.*--well"),
    ],
)
def test_faults_are_named(read_as_log, text, message):
    with pytest.raises(oh.InputError, match=message):
        read_as_log(text)


def test_the_option_settles_a_wrong_depth_unit(read_as_log):
    log = read_as_log(las_text(ROWS, depth="DEPT.FT", well=FEET_ENDS), depth_unit="metres")
    assert (log.depth[0], log.depth_unit) == (100, "m")


def test_a_lasio_object_is_checked():
    rows = "100 sand -999.25\n101 clay 5"
    log = oh.read_log(lasio.read(las_text(rows, ["LITH.", "SN.OHMM"], depth="DEPT.FT")))
    assert_allclose(log.depth, [30.48, 30.7848])
    assert_array_equal(log.curves["SN"], [NAN, 5])

    made = lasio.LASFile()
    made.append_curve("DEPT", [100, 2.5, 101, 4.5], unit="FT")
    made.append_curve("SN", [NAN] * 4)
    with pytest.raises(oh.InputError, match="path instead"):
        oh.read_log(made)
    made["SN"] = np.ones(4)
    assert oh.read_log(made).depth_unit == "ft"
