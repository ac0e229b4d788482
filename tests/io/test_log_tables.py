"""Logs in tables, and the repairs that all formats share."""

import io
import os
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_array_equal

import ohmstrata as oh
from ohmstrata import _limits
from support import said

NAN = np.nan
ROWS = [["Depth (m)", "SN (ohm.m)", "RES_M"], [100, 2.5, 7], [100.5, "", 8], [101, 1210.25, 9]]


def assert_is_the_log(log):
    assert log.depth.tolist() == [100, 100.5, 101]
    assert [*log.curves] in (["SN", "RES_M"], ["RES_M", "SN"])
    assert_array_equal([log.curves["SN"], log.curves["RES_M"]], [[2.5, NAN, 1210.25], [7, 8, 9]])


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "DEPTH_M,SN_ohmm,RES_M\n100,2.5,7\n100.5,,8\n101,1210.25,9\n",
        ",MD [m RKB],SN,RES_M\n0,100,2.5,7\n1,100.5,NaN,8\n2,101,1210.25,9\n",
        "Pozo: 3\n\nSN;Profundidad (m);RES_M\n2,5;100;7\n-;100,5;8\n\n1.210,25;101;9\n",
        "Profondeur mesurée\tSN\tRES_M\nm\tohm.m\t\n101\t1 210,25\t9\n100,5\t\t8\n100\t2,5\t7\n",
        "# Teufe  SN  RES_M\n# m  Ohmm  -\n100  2.5  7\n100.5  -999.25  8\n101  1210.25  9\n",
        "Measured depth (m)   SN   RES_M\n100 2.5 7\n100.5 -9999 8\n101 1210.25 9\n",
        'Prof. (m),SN,RES_M,Obs\n100,"2,5",7,a\n"100,5",,8,\n101,"1210,25",9,b\nmédia,1,8,\n',
        "Глубина, м;SN;RES_M\r\n100;2,5;7\r\n100,5;н/д;8\r\n101;1210,25;9\r\n".encode("cp1251"),
        "NULL = -1\ndepth (m)|SN|RES_M\n100|2.5|7\n100.5|-1|8\ndepth (m)|SN|RES_M\n101|1210.25|9\n",
        xlsx(notes=[["Logged in", 1999]], data=[["A title"], [], *ROWS]),
    ],
    ids=range(10),
)
def test_one_table_in_many_forms(read_as_log, text):
    assert_is_the_log(read_as_log(text))


def test_old_excel_files(read_as_log, tmp_path):
    book = xlwt.Workbook()
    for name, rows in (("log", ROWS), ("ves", [["AB/2", "rhoa"], [1, 50], [2, "60,5"]])):
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    book.save(tmp_path / "old.xls")
    assert_is_the_log(oh.read_log(tmp_path / "old.xls"))
    assert [each.rhoa.tolist() for each in oh.read_soundings(tmp_path / "old.xls")] == [[50, 60.5]]


def test_pandas_tables():
    table = pd.DataFrame(ROWS[1:], columns=ROWS[0]).assign(rock="sand")
    assert_is_the_log(oh.read_log(table))
    assert_is_the_log(oh.read_log(table.set_index("Depth (m)").replace("", None).convert_dtypes()))
    assert_is_the_log(oh.read_log(table.set_index("Depth (m)").rename_axis(None), depth_unit="m"))
    text = "DEPT,SN,RES_M\nm,ohmm,\n100,2.5,7\n100.5,-999,8\n101,1210.25,9\n"
    for header in ([0, 1], 0):
        assert_is_the_log(oh.read_log(pd.read_csv(io.StringIO(text), header=header)))
    with pytest.raises(oh.InputError, match="depth_column"):
        oh.read_log(table.drop(columns="Depth (m)"))


def test_a_title_block_becomes_the_header(read_as_log):
    log = read_as_log("Well,A-1\nRm: 2.3 @ 62F\nBS (in),7 7/8\nDepth:,1200\nDepth (ft),SN\n1,2\n")
    assert (log.name, log.header["Rm"].value) == ("A-1", "2.3 @ 62F")
    assert log.header["BS"][:2] == ("7 7/8", "in")


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        ("depth,SN\n1,5\n", "--depth-unit", {"depth_unit": "m"}),
        ("z (m),SN\n1,5\n", "--depth-column", {"depth_column": "z"}),
        ("Depth (ft),MD (m),SN\n3.3,1,5\n", "Depth, MD.*--depth-column", {"depth_column": "md"}),
        ("depth (m);SN\n1,000;5,000\n", "--decimal", {"decimal": ","}),
        ("Well,depth (m),SN\n1-11,1,9\n11-1,1,5\n", "1-11, 11-1.*--well", {"well": "11/1"}),
        ("Well,depth (m),SN\nA,2,9\nB,1,5\n", "A, B.*--well", {"well": "B"}),
        (xlsx(A=ROWS, B=[ROWS[0][:2], [1, 5]]), "A, B.*--well", {"well": "B"}),
    ],
    ids=range(7),
)
def test_a_doubt_names_the_option_that_settles_it(read_as_log, text, message, options):
    with pytest.raises(oh.InputError, match=message):
        read_as_log(text)
    log = read_as_log(text, **options)
    assert (log.depth.tolist(), log.curves["SN"].tolist()) == ([1], [5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth (m),SN,LN\n1,2,3\n2,3\n3,4,5\n", "row 3 has 2 values"),
        ("depth (m),SN\n1,2,5\n2,3,5\n", "row 2 has 3 values"),
        ("depth (m)\tSN\n1\t100\t2.5\n2\t101\t3.5\n", "more values than the 2 headings"),
        ("depth GR SN\nm ohmm\n1 2 3\n2 3 4\n", "2 units for 3 headings"),
        ("depth(m) Short normal LN\n1 2 3\n2 3 4\n", "4 headings for 3 columns"),
        ("depth (m),rock\n1,sand\n", "no curve of numbers"),
        ("depth (m);SN\n1;980\n2;1.250\n", "1.250 could be a decimal or thousands"),
        ('{"kind": "log"}', "is JSON"),
        (b"\x1f\x8b\x08\x00\x00\x00", "unpack it"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
    ],
)
def test_faults_are_named(read_as_log, text, message):
    with pytest.raises(oh.InputError, match=message):
        read_as_log(text)


def test_elevations_are_pointed_out(read_as_log):
    assert "if they are elevations" in said(read_as_log("depth (m),SN\n-10,5\n-11,6\n"))
    assert said(read_as_log("depth (m),SN\n-1,5\n1,6\n")) == ""


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(oh.InputError, match="not an ordinary file"):
        oh.read_log(tmp_path / "pipe")


@pytest.mark.parametrize("name", ["units", "descriptions", "header"])
def test_a_log_refuses_details_that_are_no_mapping(name):
    with pytest.raises(oh.InputError, match=f"{name} is "):
        oh.WellLog([1], {"SN": [5]}, **{name: ["SN"]})


def curve(values, heading="X", **options):
    log = oh.read_log(pd.DataFrame({"depth (m)": range(len(values)), heading: values}), **options)
    return *log.curves.values(), said(log)


@pytest.mark.parametrize("null", [-999.25, -9999, -32768, 1e30, -1e38, 999.25, 99999, -99, -304.57])
def test_undeclared_nulls(null):
    values, notes = curve(np.array([null, 3, 0.5, null, 40], np.float32))
    assert_array_equal(values, [NAN, 3, 0.5, NAN, 40])
    assert "not declared" in notes


@pytest.mark.parametrize(
    "values", [[-998.5, -999, -999.5], [900, 9999, 9999, 4000], [-20, -20, -3, 5], [0, 0, 1, 1, 0]]
)
def test_readings_that_only_look_like_nulls_or_padding(values):
    found, notes = curve(values)
    assert (found.tolist(), notes) == (values, "")


def test_zero_padding():
    assert_array_equal(curve([0, NAN, 0, 5, 0, 6, 0], "R (ohmm)")[0], [NAN] * 3 + [5, 0, 6, NAN])
    assert np.isnan(curve([0, 0, *range(40, 60), 0])[0]).sum() == 3
    assert not np.isnan(curve([0, 0, *np.arange(0.1, 30)])[0]).any()


def test_a_rippling_ceiling_is_pointed_out():
    levelled = np.random.default_rng(0).uniform(1900, 2000, 50)
    assert "--ceiling R=1800" in curve([3, 20, *levelled, 5], "R (ohmm)")[1]
    assert curve(np.geomspace(1, 2000, 3000), "R (ohmm)")[1] == ""


def test_units_and_nulls_can_be_told():
    assert_array_equal(curve([-1, 5, 7], null=[-1, 7])[0], [NAN, 5, NAN])
    with pytest.raises(oh.InputError, match="names 'Y'"):
        curve([1, 2], units={"Y": "mm"})


def test_limits_are_checked_before_the_work(tmp_path, read_as_log, monkeypatch):
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(_limits.SMALL_FILE_BYTES + 1)
    with pytest.raises(oh.InputError, match=r"size in bytes.*limit"):
        oh.read_soundings(tmp_path / "sparse.csv")

    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(_limits.SMALL_FILE_BYTES + 1))
    with pytest.raises(oh.InputError, match=r"unpacked size.*limit"):
        oh.read_soundings(tmp_path / "packed.xlsx")

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(oh.InputError, match=r"cells.*limit"):
        oh.read_log(tmp_path / "far.xlsx")

    (tmp_path / "long.csv").write_text("1,2\n" * 2 * _limits.SURVEY_ROWS)
    with pytest.raises(oh.InputError, match=r"rows: 400,000 is above the limit"):
        oh.read_soundings(tmp_path / "long.csv")

    monkeypatch.setattr(_limits, "SAMPLES", 2)
    with pytest.raises(oh.InputError, match="samples: 3 is above the limit of 2"):
        read_as_log("depth (m),SN\n1,1\n2,2\n3,3")
