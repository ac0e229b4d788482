from collections import Counter

import pytest

import ohmstrata as oh
from ohmstrata.instruments._catalogue import _SONDES
from ohmstrata.instruments._electrodes import upside_down
from ohmstrata.instruments._mnemonics import TABLE, look_up, name_key


def test_each_name_has_one_row_and_each_row_a_tool_or_a_reason():
    names = Counter(name for row in TABLE for name in row.names.split())
    assert [name for name, count in names.items() if count > 1 or name != name_key(name)] == []
    for row in TABLE:
        assert bool([oh.tool(each) for each in row.tools.split()]) != bool(row.lacks)


def test_every_catalogue_tool_answers_to_its_name():
    assert [oh.tool(name).name for name in _SONDES] == list(_SONDES)


@pytest.mark.parametrize(
    ("written", "plain"),
    [("ild:2", "ILD"), ("ILD_3", "ILD"), ("GZ_2", "GZ2"), ("GZ3_2", "GZ3"), ("\u0411K", "BK")],
)
def test_spellings_of_a_name(written, plain):
    assert look_up(written) is look_up(plain) is not None


@pytest.mark.parametrize("name", ["LL", "KS", "GRD", "RDEP", "RT"])
def test_a_name_in_doubt_is_no_catalogue_name(name):
    with pytest.raises(oh.InputError, match="electrode notation"):
        oh.tool(name)


def test_a_lateral_upside_down():
    assert upside_down(oh.tool("GZ3")).electrodes == oh.tool("OGZ").electrodes


def test_the_short_guard_sees_less_deep_than_the_long_one_and_reads_true():
    rings = oh.RingsOperator(["SGRD", "LL3"])
    assert rings([7, 7, 7], [0.1, 0.4]) == pytest.approx([7, 7], rel=1e-3)
    short, long = (rings([1, 20, 4], [0.1, 0.4]) - 4) / 16
    assert 0.4 < short < 0.5
    assert long < 0.3
