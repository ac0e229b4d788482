"""Reading DLIS and LIS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from support import said
from tapes import dlis_file, dlis_logical_file, lis_file

NAN = np.nan


def run(depth, values, rm, **options):
    frame = {"TDEP.m": depth, "SN.ohm.m": values}
    return dlis_logical_file([frame], parameters=[("RMS", rm, "ohm.m")], **options)


def test_runs_are_joined_and_keep_their_own_mud(read_as_log):
    log = read_as_log(
        dlis_file(
            run([740.8, 740.6, 740.4, 740.2], [5, 4, 3, 99], 2.7),
            dlis_logical_file([{"TDEP.m": [0, 1], "DUMM": [0, 0]}]),
            run([740.0, 740.2], [1, 2], "3.5 @ 62°F"),
            dlis_logical_file([{"I.m": [0, 740.2, 740.4], "CALI.in": [-999.25, 8, 9]}], well="a 1"),
        )
    )
    assert log.depth.tolist() == [740.0, 740.2, 740.4, 740.6, 740.8]
    assert log.curves["SN"].tolist() == [1, 2, 3, 4, 5]
    assert log.curves["SN_pass2"][1] == 99
    assert_array_equal(log.curves["CALI"], [NAN, 8, 9, NAN, NAN])
    assert log.header["RMS"][:2] == ("2.7", "ohm.m")
    assert log.between(base=740.2).header["RMS"].value == "3.5 @ 62°F"
    assert "RMS: they differ from run to run" in said(log)
    assert "logical file 2: it holds no readings" in said(log)


def test_frames_meet_on_the_depths_of_the_resistivity(read_as_log):
    frames = [
        {"TDEP.ft": [9.5, 10.5, 11.5, 12.5], "GR.gAPI": [10, 20, 40, -999.25]},
        {"TDEP.0.1 in": [1200, 1320, 1440], "LLD.ohm.m": [1, 2, 3], "WF": [[1, 2]] * 3},
    ]
    by_time = dlis_logical_file([{"TIME.ms": [0, 1], "TENS": [5, 6]}], index_type="TIME")
    log = read_as_log(dlis_file(dlis_logical_file(frames), by_time))
    assert_allclose(log.depth / 0.3048, [10, 11, 12])
    assert_allclose([log.curves["GR"], log.curves["LLD"]], [[15, 30, NAN], [1, 2, 3]])
    for what in ("GR: sampled at other depths", "WF: arrays", "not indexed by depth"):
        assert what in said(log)


def test_runs_in_different_units_are_not_joined(read_as_log):
    frames = [{"TDEP.m": [1, 2], "CALI.in": [8, 9]}, {"TDEP.m": [3, 4], "CALI.mm": [200, 210]}]
    log = read_as_log(dlis_file(dlis_logical_file(frames)))
    assert dict(log.units) == {"CALI": "in", "CALI_pass2": "mm"}


def test_wells_are_never_mixed(read_as_log):
    content = dlis_file(run([1, 2], [1, 2], 1), run([3, 4], [3, 4], 1, well="B-2"))
    with pytest.raises(oh.InputError, match=r"A-1, B-2.*--well"):
        read_as_log(content)
    assert read_as_log(content, well="B-2").depth.tolist() == [3, 4]


def test_a_file_that_is_cut_short_is_refused(read_as_log, capfd):
    with pytest.raises(oh.InputError, match="damaged or cut short"):
        read_as_log(dlis_file(run([1, 2], [1, 2], 1))[:-7])
    assert capfd.readouterr() == ("", "")


def test_damage_that_can_crash_dlisio_is_survived(read_as_log):
    content = dlis_file(run([1, 2], [1, 2], 1))
    # The well's name now claims a length far beyond the end of its record.
    with pytest.raises(oh.InputError, match="damaged or cut short"):
        read_as_log(content.replace(b"\x03A-1", b"\xcf\xff\xff\xff"))


def test_lis_upwards_with_a_fast_channel(read_as_log):
    frame = {
        "DEPT..1IN": [1320, 1260, 1200],
        "MSFL.OHMM": [[1, 2], [3, 4], [5, 6]],
        "ILD.OHMM": [0.5, -999.25, 8],
    }
    log = read_as_log(lis_file(frame, [("WN", "B-2", ""), ("RMS", 0.25, "OHMM")]))
    assert_allclose(log.depth / 0.3048, [10, 10.5, 11])
    assert_array_equal([log.curves["ILD"], log.curves["MSFL"]], [[8, NAN, 0.5], [6, 4, 2]])
    assert (log.name, log.header["RMS"][:2]) == ("B-2", ("0.25", "OHMM"))
