"""Each depth gets the mud and the bit of its own run, however the file ties them to it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.workflows._curve_roles import bit_size
from ohmstrata.workflows._mud import arps, find_mud
from support import las_text, said
from tapes import dlis_file, dlis_logical_file

HEAD = "~Version\nVERS. 3.0 :\nDLM. COMMA :\n~Well\nNULL. -999.25 :\n"
CURVES = "DEPT.M :\nSN.OHMM :\n"
UPPER, LOWER = "100,1\n101,2\n", "102,3\n103,4\n"
ONE_SET = f"~Log_Definition\n{CURVES}~Log_Data | Log_Definition\n{UPPER}{LOWER}"
TWO_SETS = f"~Log_Definition\n{CURVES}~Log_Data[1]\n{UPPER}~Log_Data[2]\n{LOWER}"
FIRST, SECOND = "RM.OHMM 2 :\nBS.IN 12.25 :\n", "RM.OHMM 0.2 :\nBS.IN 8.5 :\n"
INDEXED = "RM[1].OHMM 2 :\nRM[2].OHMM 0.2 :\nBS[1].IN 12.25 :\nBS[2].IN 8.5 :\n"
NUMBERED = INDEXED.replace("[", "").replace("]", "")
FRAME = {"TDEP.m": [100, 101, 102, 103], "SN.ohm.m": [1, 2, 3, 4]}
ZONED = [("RMS", [2, 0.2], "ohm.m"), ("BS", [12.25, 8.5], "in")]


def tied(lines, name):
    return lines.replace(":\n", f": | {name}\n")


BARRED = tied(FIRST, "Run[1]") + tied(SECOND, "RUN[2]")


def las3(parameters, data):
    return f"{HEAD}~Log_Parameter\n{parameters}{data}"


def las2(parameters):
    text = las_text((UPPER + LOWER).replace(",", " "), ["SN.OHMM"])
    return text.replace("~Curve", f"~P\n{parameters}~Curve")


def mud_and_bit(log):
    notes = []
    return find_mud(log, None, None, notes), bit_size(log, notes), "\n".join(map(str, notes))


@pytest.mark.parametrize(
    "content",
    [
        las3(INDEXED, TWO_SETS),
        las3(BARRED, TWO_SETS),
        las3(
            BARRED,
            f"~C\n{tied(CURVES, 'RUN[2]')}~A\n{LOWER}~C\n{tied(CURVES, 'RUN[1]')}~A\n{UPPER}",
        ),
        las3("RM.OHMM 2, 0.2 : | RUN[1], RUN[2]\nBS.IN 12.25,8.5 : | RUN[1],RUN[2]\n", TWO_SETS),
        las3(BARRED + "RUN_DEPTH.M 0,102 : | RUN[1]\nRUN_DEPTH.M 102,200 : | RUN[2]\n", ONE_SET),
        las3(INDEXED + "RUN_DEPTH[1].FT 0,333 :\nRUN_DEPTH[2].FT 333,900 :\n", ONE_SET),
        las3(BARRED + "TDL.M 101.5 : | RUN[1]\nTDL.M 103 : | RUN[2]\n", ONE_SET),
        las3(
            "MUD_Depth[1].M 0,102 :\nMUD_Depth[2].M 102,200 :\n"
            + tied(FIRST, "MUD_Depth[1]")
            + tied(SECOND, "MUD_Depth[2]"),
            ONE_SET,
        ),
        f"{HEAD}~Log_Parameter[2]\n{SECOND}~Log_Parameter[1]\n{FIRST}{TWO_SETS}",
        f"{HEAD}~Log_Parameter\n{FIRST}~Log_Parameter[2]\n{SECOND}{TWO_SETS}",
        f"{HEAD}~P\n{FIRST}~C\n{CURVES}~A\n{UPPER}~P\n{SECOND}~C\n{CURVES}~A\n{LOWER}",
        las2(NUMBERED + "TLI1.M 0 :\nBLI1.M 101.2 :\nTLI2.M 101.1 :\nBLI2.M 103 :\n"),
        las2(NUMBERED + "BSD1.M 101.5 :\nBSD2.M 200 :\nTDD1.M 101.5 :\nTDD2.M 200 :\n"),
        dlis_file(
            dlis_logical_file(
                [FRAME],
                parameters=ZONED,
                zones=[("BOREHOLE-DEPTH", 0, 10200, "cm"), ("BOREHOLE-DEPTH", 1020, 2000, "0.1 m")],
            )
        ),
    ],
    ids=range(14),
)
def test_every_way_to_tie_a_value_to_a_run(read_as_log, content):
    log = read_as_log(content)
    for part, rows in (
        (log, slice(4)),
        (log.between(101), slice(1, 4)),
        (log.between(102), slice(2, 4)),
    ):
        mud, bit, _ = mud_and_bit(part)
        assert_allclose(mud, [2, 2, 0.2, 0.2][rows])
        assert_allclose(bit / 0.0254, [12.25, 12.25, 8.5, 8.5][rows])


@pytest.mark.parametrize(
    "content",
    [
        las3(INDEXED, ONE_SET),
        las2(NUMBERED),
        dlis_file(dlis_logical_file([FRAME], parameters=ZONED, zones=[("TIME", 0, 9, "s")] * 2)),
    ],
    ids=range(3),
)
def test_values_that_cannot_be_placed_are_reported(read_as_log, content):
    mud, bit, notes = mud_and_bit(read_as_log(content))
    assert_allclose([*mud, bit / 0.0254], [2, 2, 2, 2, 12.25])
    assert "another mud" in notes
    assert "another bit size" in notes


def test_a_run_that_gives_neither_is_reported(read_as_log):
    log = read_as_log(f"{HEAD}~Log_Parameter[1]\n{FIRST}{TWO_SETS}")
    mud, bit, notes = mud_and_bit(log)
    assert_allclose([mud, bit / 0.0254], [[2, 2, 2, 2], [12.25, 12.25, np.nan, np.nan]])
    assert "no mud from 102 m to 103 m" in notes
    assert mud_and_bit(log.between(102))[:2] == (None, None)


def test_an_overlap_has_the_mud_of_the_readings_that_were_kept(read_as_log):
    log = read_as_log(las3(INDEXED, TWO_SETS.replace("102,3", "101,9\n102,3")))
    assert_allclose([log.curves["SN"], mud_and_bit(log)[0]], [[1, 2, 3, 4], [2, 2, 0.2, 0.2]])
    assert "they differ from run to run" in said(log)


def test_each_run_has_its_temperature_at_its_own_base(read_as_log):
    warm = "RMT.DEGC 20 :\nTDL.M 103 :\nTMAX[1].DEGC 40 :\nTMAX[2].DEGC 80 :\n"
    log = read_as_log(las3(INDEXED + warm, TWO_SETS))
    mud = mud_and_bit(log)[0]
    assert_allclose(mud[[1, 3]], [arps(2, 20, 40), arps(0.2, 20, 80)])
    assert_allclose(mud_and_bit(log.between(base=100.5))[0], mud[:1])
    assert_allclose(find_mud(log, "1@20C", None, [])[[1, 3]], arps(1, 20, np.r_[40, 80]))


@pytest.mark.parametrize(
    ("other", "about", "is_mud"),
    [
        ("LLD", "", True),
        ("RD", "", False),
        ("RD", "Mud resistivity", True),
        ("LLD", "Medium", False),
    ],
)
def test_rm_may_be_the_medium_resistivity(other, about, is_mud):
    log = oh.WellLog([1, 2], {"RM": [3, 3], other: [4, 5]}, descriptions={"RM": about})
    assert (find_mud(log, None, None, []) is not None) == is_mud
    assert_allclose(find_mud(log, "RM", None, []), 3)
