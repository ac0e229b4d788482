"""Hole size and mud from a log's header, its curves and the options."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.measurements._well_log import HeaderItem
from ohmstrata.workflows._hole import HoleOptions, find_hole

# Arps's rule in Fahrenheit, as the chart books give it.
AT_150F = 2 * (75 + 6.77) / (150 + 6.77)
BOTTOM = {"BHT": ("150", "DEGF"), "TDL": ("1000", "M")}


def hole(header, curves=None, units=None, **options):
    items = {key: HeaderItem(*value) for key, value in header.items()}
    log = oh.WellLog([0, 500, 1000], curves or {}, header=items, units=units)
    given = HoleOptions(*map(options.get, HoleOptions._fields))
    notes = []
    return find_hole(log, given, 0.0445, notes), " ".join(map(str, notes))


@pytest.mark.parametrize(
    "header",
    [
        {"RM": ("2", "OHMM"), "MST": ("75", "DEGF")},
        {"RMS": ("2,0", "ohm.m"), "MST": ("23.9", "degC")},
        {"RM": ("2", ""), "RMT": ("75", "F")},
        {"RMT1": ("2.0 @ 75F", "OHHM_DEGF")},
        {"Rm": ("2 at 75", "")},
        {"RM": ("-999.25", "OHMM"), "RMB": (f"{AT_150F}", "OHMM")},
    ],
)
def test_header_mud_is_corrected_to_depth(header):
    rm = hole(header | BOTTOM)[0].rm
    assert rm[-1] == pytest.approx(AT_150F, rel=2e-3)
    assert rm[0] == pytest.approx(2 * (75 + 6.77) / (68 + 6.77), rel=2e-3)


@pytest.mark.parametrize("item", [("52", "CP"), ("69", "DEGF"), ("1e9", "OHMM"), ("brine", "")])
def test_absurd_mud_is_named_and_not_used(item):
    found, notes = hole({"RM": item})
    assert found.rm is None
    assert "is no mud resistivity" in notes


def test_options_outrank_curves_and_curves_the_header():
    header = {"RM": ("2", "OHMM"), "BS": ("7 7/8", "IN")}
    curves = {"RM": [0.4] * 3, "CALI": [220, np.nan, 20], "C2": [9] * 3}
    found, _ = hole(header, curves, {"CALI": "mm"})
    assert_allclose([found.rm, found.diameter], [[0.4] * 3, [0.22, 0.200025, 0.200025]])
    found, _ = hole(header, curves, diameter="c2", rm="2@75F", temperature="150F")
    assert_allclose([found.rm, found.diameter], [[AT_150F] * 3, [0.2286] * 3], rtol=2e-3)
    assert hole(header, rm="estimate")[0].rm is None


def test_unknown_temperature_is_said():
    found, notes = hole({"RM": ("2 @ 75F", "")})
    assert (found.rm[0], found.diameter) == (2, None)
    assert "--temperature" in notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rm": "2@75"}, "needs F or C"),
        ({"rm": "salty"}, "rm is 'salty'"),
        ({"rm": "0"}, "positive"),
        ({"rm": "2@75F", "temperature": "60"}, "temperature is '60'"),
        ({"rm": 0.2, "temperature": "warm"}, "temperature is 'warm'"),
        ({"rm": "2@75F", "temperature": "60C@-5"}, "depth must be positive"),
        ({"rm": "2@900F"}, "between 0 and 350"),
        ({"rm": 1e-9}, "rm is 1e-09"),
        ({"diameter": 0.05}, "diameter is 50 mm.*89 mm mandrel"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        hole({}, **options)


@pytest.mark.parametrize("dead", [0, -0.3, 2, 3])
def test_a_dead_or_closed_caliper_gives_way_to_the_bit_size(dead):
    curves = {"CALI": [dead] * 3, "BS": [0] * 3}
    found, notes = hole({"BS": ("8.5", "IN")}, curves, {"CALI": "in"})
    assert_allclose(found.diameter, 0.2159)
    assert "3 readings too narrow" in notes


def test_a_temperature_that_corrects_nothing_is_said():
    found, notes = hole({}, rm=0.2, temperature="80C")
    assert_allclose(found.rm, 0.2)
    assert "not used" in notes
