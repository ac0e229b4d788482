"""Laws that the parsers and the writers keep for any input. The examples are the same each run."""

import csv
import io
import re
import tempfile
from pathlib import Path

import lascheck
import lasio
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from ohmstrata._units import DEPTH_UNITS, parse_length
from ohmstrata.io._bed_table import read_bed_table
from ohmstrata.io._columns import Column
from ohmstrata.io._numbers import parse_column, parse_number
from ohmstrata.io._writers import csv_bytes, las_bytes
from support import las_text

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
readings = st.integers(1, 50_000).map(lambda hundredths: hundredths / 100)
depths = st.lists(st.integers(1, 400_000), min_size=3, max_size=8, unique=True).map(
    lambda hundredths: np.sort(hundredths) / 100
)


@st.composite
def logs(draw):
    """Rows of a depth and up to five readings, which may be missing in all but the first."""
    depth, width = draw(depths), draw(st.integers(1, 5))
    cells = [readings, *[readings | st.just(np.nan)] * (depth.size - 1)]
    return np.c_[depth, [[draw(cell) for _ in range(width)] for cell in cells]]


@st.composite
def saved(draw, headings, rows):
    """A table's bytes in some dialect, with its columns in any order."""
    delimiter, decimal = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(".,"))
    order = draw(st.permutations(range(len(headings))))
    out = io.StringIO()
    writer = csv.writer(
        out,
        delimiter=delimiter,
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])),
    )
    writer.writerows(draw(st.sampled_from([[], [["Relevé 12, año 2020"], []]])))
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    writer.writerow(case(headings[k]) for k in order)
    for row in rows:
        writer.writerow(f"{row[k]:.2f}".replace(".", decimal).replace("nan", "") for k in order)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return out.getvalue().encode(encoding)


def read(reader, content, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "file")).write_bytes(content)
        return reader(path, *arguments)


@seeded
@given(st.floats(-1e12, 1e12), st.sampled_from(["", " ", "\u00a0", "'", "other"]), st.booleans())
def test_a_number_survives_its_spelling(value, grouping, comma):
    mark, other = ",." if comma else ".,"
    marks = {ord("."): mark, ord(","): other if grouping == "other" else grouping}
    assert parse_number(f"{value:,.3f}".translate(marks), mark) == float(f"{value:.3f}")


def test_two_numbers_are_not_run_together():
    assert [parse_number(each) for each in ("1.5 400", "1000 250", "1 25")] == [None] * 3


@seeded
@given(st.lists(st.text("0123456789.,-e_ na", max_size=6), max_size=3), st.sampled_from(".,"))
def test_a_column_reads_like_its_cells(cells, mark):
    expected = np.array([parse_number(cell, mark) for cell in cells], float)
    assert_array_equal(parse_column(cells, mark)[0], expected)


@seeded
@given(st.integers(1, 36), st.integers(1, 15), st.sampled_from([" ", "-"]))
def test_inches_with_a_fraction(whole, sixteenths, gap):
    size = parse_length("size", f'{whole}{gap}{sixteenths}/16"')
    assert_allclose(size, (whole + sixteenths / 16) * 0.0254)


@seeded
@given(logs(), st.data())
def test_a_log_table_in_any_dialect(rows, data):
    names = [f"r{k}" for k in range(1, rows.shape[1])]
    log = read(oh.read_log, data.draw(saved(["Depth (m)", *names], rows)))
    assert_array_equal(np.c_[log.depth, *(log.curves[log.curve_name(n)] for n in names)], rows)


@seeded
@given(depths, st.data())
def test_soundings_and_beds_in_any_dialect(lengths, data):
    rows = np.c_[lengths, [data.draw(readings) for _ in lengths]]
    (sounding,) = read(oh.read_soundings, data.draw(saved(["AB/2", "Rhoa"], rows)))
    assert_array_equal(np.c_[sounding.array.b, sounding.rhoa], rows)
    table = read(read_bed_table, data.draw(saved(["Top", "Rt"], rows)), "m")
    assert_array_equal(np.c_[table.tops, table.column("rt")], rows)


@seeded
@given(logs(), st.sampled_from(" \t,"), st.integers(0, 4), st.booleans(), st.booleans())
def test_las_in_any_layout(rows, delimiter, per_line, depth_alone, upwards):
    lines = []
    for row in np.nan_to_num(rows[::-1] if upwards else rows, nan=-999.25):
        cells = [f"{value:g}" for value in row]
        lines += [cells.pop(0)] if per_line and depth_alone else []
        size = per_line or len(cells)
        lines += [delimiter.join(cells[k : k + size]) for k in range(0, len(cells), size)]
    name = {" ": "SPACE", "\t": "TAB", ",": "COMMA"}[delimiter]
    version = ["VERS. 3.0 :", f"WRAP. {'YES' if per_line else 'NO'} :", f"DLM. {name} :"]
    text = las_text("\n".join(lines), [f"C{k}." for k in range(1, rows.shape[1])], version=version)
    log = read(oh.read_log, text.encode())
    assert_array_equal(np.c_[log.depth, *log.curves.values()], rows)


awkward = st.text(st.sampled_from("~#.:|{}\n\r\t\x00\x85\u2028 =+-@$/\\\"'aA1ß³Жé"), max_size=8)


@seeded
@given(logs(), st.sampled_from([*DEPTH_UNITS]), awkward, st.lists(awkward, min_size=5, max_size=5))
def test_written_las_reads_back_whatever_its_text(rows, unit, text, names):
    depth = (200 + np.arange(len(rows))) * 0.5 * (0.3048 if unit[-2:] in ("ft", "in") else 1)
    log = oh.WellLog(depth, {}, depth_unit=unit, name=text, header={"COMP": text})
    columns = [Column(n, v, "ohm.m", text) for n, v in zip(names, rows.T[1:], strict=False)]
    content = las_bytes(log, columns, {text: (text, unit, text)}, [oh.Note(text, text, text)])

    assert read(lambda path: lascheck.read(str(path)), content).get_non_conformities() == []
    assert re.fullmatch(rb"([ -~]+\r\n)+", content)
    theirs = read(lambda path: lasio.read(path), content)
    assert_allclose(np.c_[theirs.depth_m, theirs.data[:, 1:]], np.c_[depth, rows[:, 1:]])
    ours = read(oh.read_log, content)
    assert_allclose(np.c_[ours.depth, *ours.curves.values()], np.c_[depth, rows[:, 1:]])


@seeded
@given(depths, st.booleans())
def test_written_depths_move_only_by_rounding(depth, jittered):
    if jittered:
        depth = (2898 + 0.2 * np.arange(depth.size)).astype(np.float32).astype(float)
    content = las_bytes(oh.WellLog(depth, {}), [Column("x", np.ones(depth.size))], {}, [])
    written = lasio.read(content.decode())
    assert_allclose(written.index, depth, rtol=0, atol=1e-3)
    step = written.well["STEP"].value
    assert np.allclose(np.diff(written.index), step) if step else not jittered


@seeded
@given(st.lists(awkward, min_size=1, max_size=4))
def test_written_csv_holds_no_formula(names):
    content = csv_bytes(
        [Column(names[0], np.array(names, object)), Column("x", np.ones(len(names)))]
    )
    rows = [*csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))]
    assert [row[0][-len(n) :] if n else "" for row, n in zip(rows[1:], names, strict=True)] == names
    assert not any(row[0].lstrip().startswith(tuple("=+-@")) for row in rows)
