"""The written LAS keeps to the letter of version 2.0."""

import json
import re
from pathlib import Path

import lasio
import numpy as np
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.io._columns import Column
from ohmstrata.io._writers import las_bytes
from support import las_text


def assert_plain(content):
    assert re.fullmatch(rb"~V(?:[ -~]+\r\n)+", content)
    assert re.fullmatch(rb"[-\d. \r\n]+", content.partition(b"~ASCII")[2])


def test_tiny_and_huge_values_keep_their_figures_without_an_exponent():
    values = np.array([1.234567e-12, -7.654321e-5, 0, 2.5, 123456789, 3.25e21, np.nan, np.inf])
    log = oh.WellLog(1e-5 * np.arange(8), {})
    content = las_bytes(log, [Column("x", values)], {"TINY": (3e-9, "", "")}, [])
    assert_plain(content)
    assert not re.search(rb"\d[eE][-+]?\d", content)
    written = lasio.read(content.decode())
    assert_allclose(written["X"], [*values[:7], np.nan], rtol=1e-15)
    assert (written.params["TINY"].value, written.well["STEP"].value) == (3e-9, 1e-5)


def test_text_is_transliterated():
    log = oh.WellLog([1, 2], {}, name="Скважина 7", header={"FLD": "Åsgard Süd"})
    columns = [
        Column("ПЗ", np.ones(2), "Ом·м", "зонд М2.0А0.5В"),
        Column("ИК", np.ones(2), "мСм/м"),
        Column("IK", np.ones(2), "µs/ft"),
    ]
    content = las_bytes(log, columns, {}, [oh.Note("RM", "2 Ω·m at 20 °C", "used")])
    assert_plain(content)
    written = lasio.read(content.decode())
    assert [written.well[key].value for key in ("WELL", "FLD")] == ["Skvazhina 7", "Asgard Sud"]
    assert [(each.mnemonic, each.unit, each.descr) for each in written.curves[1:]] == [
        ("PZ", "OHMM", "zond M2.0A0.5B"),
        ("IK", "MS/M", ""),
        ("IK_2", "US/FT", ""),
    ]
    assert "RM: 2 ohm-m at 20 degC; used" in written.other


def test_the_json_keeps_what_the_las_transliterates(command):
    rows = "\n".join(f"{100 + k / 2} {80 + k % 7} {2.5 - k % 7 / 100}" for k in range(60))
    well = ["WELL. Южная 1 : WELL", "COMP. Société Géo : COMPANY"]
    Path("a.las").write_text(las_text(rows, ["DT.US/F", "RHOB.G/CC"], well=well), "utf-8")
    _, out, _ = command("density", "a.las", "--json", "--plot", "none", "--out", "o")
    assert json.loads(out)["header"] == {"WELL": "Южная 1", "COMP": "Société Géo"}
    assert_plain(Path("o/a_density.las").read_bytes())
    assert oh.read_log("o/a_density.las").name == "Yuzhnaya 1"
