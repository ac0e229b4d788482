"""`ohmstrata info`, and what the readers make of the field data."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from support import las_text, said


def info(command, *arguments):
    status, out, err = command("info", *arguments, "--json")
    assert (status, err) == (0, "")
    return json.loads(out)


def test_a_log_is_described_with_every_guess(command):
    rows = "100 250 216 7\n101 -9999 220 8\n102 125 218 9"
    Path("a.las").write_text(las_text(rows, ["SN.MMHO/M", "CALI.M", "X."], depth="DEPT.FT"))
    summary = info(command, "a.las", "--base", "101", "--unit", "x=mV", "--null", "7")
    assert (summary["content"], summary["samples"], summary["depth_unit"]) == ("log", 2, "ft")
    assert_allclose(summary["interval"], [30.48, 30.7848])
    assert [summary["curves"]["X"][key] for key in ("unit", "readings", "min")] == ["mV", 1, 8]
    assert summary["curves"]["SN"]["tool"] == "SN"
    _, out, _ = command("info", "a.las")
    for text in (out, str(summary["notes"])):
        assert all(each in text for each in ("-9999", "inverted to ohm-m", "taken as mm"))
    assert [path.name for path in Path().iterdir()] == ["a.las"]


@pytest.mark.parametrize(
    ("text", "content"),
    [
        ("AB/2,rhoa,depth\n1,50,0.3\n", "soundings"),
        ("a,rhoa\n1,50\n", "soundings"),
        ("Depth (m),C1,RT\n1,8,50\n", "log"),
        ("Formation,Depth (m)\nChalk,50\n", "beds"),
        ("top,rt\n1,50\n", "beds"),
        ("Chalk,50\nMarl,80\n", "beds"),
    ],
)
def test_what_a_table_holds_is_recognised(command, text, content):
    Path("a.csv").write_text(text)
    assert info(command, "a.csv")["content"] == content


def test_a_wrong_guess_can_be_overruled(command):
    Path("a.csv").write_text("z,SN\n1,50\n2,60\n")
    status, _, err = command("info", "a.csv")
    assert status == 2
    assert "--kind" in err
    assert info(command, "a.csv", "--depth-column", "z", "--depth-unit", "m")["samples"] == 2


@pytest.mark.parametrize(
    ("name", "samples", "curves", "unit", "ends"),
    [
        ("logs/kansas_electric.las", 6561, 4, "ft", (120, 3400)),
        ("logs/siberia_bkz.las", 1119, 10, "m", (2898, 3121.6)),
        ("logs/parana_electric.dlis", 8560, 16, "m", (149.6, 1861.4)),
        ("logs/texas_laterolog.las", 17937, 18, "ft", (92, 9060)),
        ("logs/northsea_laterolog.las", 14069, 12, "m", (9.906, 2153.8647)),
        ("logs/kansas_induction.las", 7056, 17, "ft", (6, 3533.5)),
        ("logs/volve_density.las", 29754, 7, "m", (102.1568, 4636.514)),
        ("formats/las3.las", 9336, 37, "ft", (580, 5247.5)),
        ("formats/wrapped.las", 435, 78, "ft", (2101, 2535)),
        ("formats/cp1251.las", 5821, 14, "m", (3650, 4232)),
        ("formats/water_well.las", 1100, 14, "ft", (0.1, 110)),
        ("formats/tenth_inch.dlis", 2236, 9, "0.1 in", (1238940, 1373040)),
        ("formats/induction.lis", 412, 47, "0.1 in", (270420, 295080)),
        ("formats/units_row.csv", 4101, 17, "m", (3500.0183, 4124.8583)),
    ],
)
def test_field_logs(field_data, name, samples, curves, unit, ends):
    log = oh.read_log(field_data / name)
    assert (log.depth.size, len(log.curves), log.depth_unit) == (samples, curves, unit)
    assert_allclose(log.depth[[0, -1]] / log.depth_scale, ends, rtol=1e-6)
    assert not np.isin([*log.curves.values()], [-999, -999.25, -9999, -99999]).any()


def test_parana_brings_its_mud_and_caliper(field_data):
    log = oh.read_log(field_data / "logs/parana_electric.dlis").between(741, 1556)
    assert [log.header[key][:2] for key in ("RMS", "MST")] == [("2.7", "ohm.m"), ("125", "degF")]
    assert np.isfinite([log.curves[name] for name in ("RSN", "RLN", "RLAT", "CALI")]).all()
    assert "joined" in said(log)
