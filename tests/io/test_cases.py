"""The files in cases/, each with its right value."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from ohmstrata.workflows._curve_roles import bit_size
from ohmstrata.workflows._mud import find_mud
from support import said

CASES = Path(__file__).parent / "cases"
NAN, FOOT, INCH = np.nan, 0.3048, 0.0254


@pytest.mark.parametrize(
    ("name", "depth", "curves", "note"),
    [
        (
            "stray_comma.las",
            [800, 800.25, 800.5, 800.75],
            {"ILD": [41.25, 42.375, 43.5, 44.125]},
            "42,375",
        ),
        (
            "touching.las",
            [800, 800.25, 800.5, 800.75],
            {
                "SP": [-12.5, -10012.75, -13, -13.25],
                "ILD": [8.25, 8.5, 1e5, 9],
                "GR": [61, 62, 63, 64],
            },
            "values touch",
        ),
        (
            "overflow.las",
            [800, 800.25, 800.5],
            {"ILM": [7.25, NAN, 7.75], "ILD": [8.25, NAN, 8.75], "GR": [61, 62, 63]},
            "asterisks",
        ),
        ("vertical_first.las", [100, 100.5], {"TVD": [90, 90.4], "SN": [5, 6]}, "MD: "),
        (
            "spacing_unit.lis",
            FOOT * np.r_[998.5, 999, 999.5, 1000],
            {"SN": [13, 12, 11, 10]},
            "upwards",
        ),
        ("mask_channel.lis", FOOT * np.r_[100, 100.5], {"SN": [5, 6]}, "FLAG"),
        ("time_frame.dlis", [100, 101, 102, 103], {"SN": [10, 11, 12, 13]}, "not indexed by depth"),
        ("scaled_unit.dlis", FOOT * np.r_[100, 100.5, 101], {"SN": [1, 2, 3]}, "0.1 ft"),
    ],
)
def test_depths_and_readings(name, depth, curves, note):
    log = oh.read_log(CASES / name)
    assert_allclose(log.depth, depth, rtol=1e-12)
    assert [*log.curves] == [*curves]
    assert_array_equal([*log.curves.values()], [*curves.values()])
    assert note in said(log)


def test_drilling_data_are_no_log():
    with pytest.raises(oh.InputError, match="drilling_data but no log"):
        oh.read_log(CASES / "drilling_only.las")


def test_values_with_colons():
    log = oh.read_log(CASES / "colons.las")
    assert log.name == "PAD 4: NORTH 7"
    assert log.header["LOC"] == ("SEC: 12 TWP: 34N RGE: 5W", "", "LOCATION")
    assert log.header["DATE"].value == "2001-02-03 14:30"


@pytest.mark.parametrize("interval", [(None, None), (104, 107), (106, 111), (100, 105)])
def test_two_runs_keep_their_mud_and_bit(interval):
    log = oh.read_log(CASES / "two_runs.las").between(*interval)
    upper = log.depth < 105.5
    assert_allclose(find_mud(log, None, None, []), np.where(upper, 2, 0.2))
    assert_allclose(bit_size(log, []), INCH * np.where(upper, 12.25, 8.5))


def test_zoned_parameters():
    log = oh.read_log(CASES / "zoned.dlis")
    for part in (log, log.between(101, 102)):
        assert_allclose(find_mud(part, None, None, []), np.full(part.depth.size, 0.2))
        assert_allclose(bit_size(part, []), 8.5 * INCH)


def test_a_station_spelt_in_two_ways():
    (sounding,) = oh.read_soundings(CASES / "station_spelling.csv")
    assert sounding.name == "North"
    assert sounding.array.b.tolist() == [1.5, 3, 6, 12, 25, 50, 80]
    assert "the same station" in said(sounding)


def test_units_in_cells():
    (sounding,) = oh.read_soundings(CASES / "units_in_cells.csv")
    assert sounding.array.b.tolist() == [1.5, 3, 6, 12, 25]
    assert sounding.rhoa.tolist() == [120.5, 98.2, 71.3, 55.1, 80.4]
