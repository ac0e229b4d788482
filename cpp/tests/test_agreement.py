"""The C interface and the Python package know the same tools and give the same numbers.

OHMSTRATA_LIBRARY names the shared library; .ci/core builds it and runs this.
"""

import ctypes
import itertools
import os
import runpy
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import ohmstrata as oh
from ohmstrata.earth._formation import properties
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._medium import Simulator
from ohmstrata.instruments._catalogue import _NAMES

Size = ctypes.c_size_t
CATALOGUE = list(dict.fromkeys(_NAMES.values()))
ACCURACIES = list(enumerate(["standard", "high"]))


@pytest.fixture(scope="module")
def library():
    loaded = ctypes.CDLL(os.environ["OHMSTRATA_LIBRARY"])
    loaded.ohmstrata_last_error.restype = loaded.ohmstrata_version.restype = ctypes.c_char_p
    return loaded


def call(library, function, *arguments):
    passed = [each.ctypes if isinstance(each, np.ndarray) else each for each in arguments]
    if getattr(library, f"ohmstrata_{function}")(*passed):
        raise oh.InputError(library.ohmstrata_last_error().decode())


@contextmanager
def handle(library, medium, *arguments):
    made = ctypes.c_void_p()
    call(library, f"{medium}_create", *arguments, ctypes.byref(made))
    yield made
    getattr(library, f"ohmstrata_{medium}_destroy")(made)


def named(tools):
    return Size(len(tools)), (ctypes.c_char_p * len(tools))(*(each.encode() for each in tools))


def linearize(library, medium, made, arguments, like):
    outputs = [np.full(each.shape, np.nan) for each in like]
    sized = [part for each in outputs for part in (each, Size(each.size))]
    call(library, f"{medium}_linearize", made, *arguments, *sized)
    return outputs


def formation_struct(*arrays):
    fields = [ctypes.c_void_p(each.ctypes.data) for each in arrays]
    return (ctypes.c_void_p * 7)(arrays[1].size, *fields)


def assert_same(results, expected, tolerance):
    for result, wanted in zip(results, expected, strict=True):
        np.testing.assert_allclose(result, wanted, rtol=0, atol=tolerance * np.abs(wanted).max())


def test_version(library):
    assert library.ohmstrata_version().decode() == oh.__version__


def test_catalogue_is_written_out():
    script = runpy.run_path(str(Path(__file__).parents[1] / "write_catalogue.py"))
    written = script["TARGET"].read_text("utf-8")
    assert written == script["catalogue_source"](), "run `python cpp/write_catalogue.py`"


@pytest.mark.parametrize(("level", "accuracy"), ACCURACIES)
def test_sounding(library, level, accuracy):
    array = oh.arrays.schlumberger([2, 20, 200]) + oh.arrays.pole_dipole(5, [1, 4])
    model = np.array([[100.0, 20, 300], [5, 50, 1]]), np.array([[2.0, 8], [1, 30]])
    expected = oh.SoundingOperator(array, accuracy=accuracy).linearize(*model)
    with handle(library, "sounding", Size(len(array)), array.positions, level) as made:
        results = linearize(library, "sounding", made, [Size(2), Size(3), *model], expected)
    assert_same(results, expected, 1e-12)


@pytest.mark.parametrize(("level", "accuracy"), ACCURACIES)
def test_every_name_among_rings(library, level, accuracy):
    tools = CATALOGUE if level else [name.lower() for name in _NAMES]
    model = np.array([0.5, 8, 40]), np.array([0.1, 0.6])
    expected = oh.RingsOperator(tools, accuracy=accuracy).linearize(*model)
    with handle(library, "rings", *named(tools), level) as made:
        results = linearize(library, "rings", made, [Size(1), Size(3), *model], expected)
    assert_same(results, expected, 1e-9)


@pytest.mark.parametrize(("level", "accuracy"), ACCURACIES)
def test_catalogue_in_a_borehole(library, level, accuracy):
    depth = np.array([-0.7, 0.4])
    arrays = [np.array(each) for each in ([0.0], [4.0, 50], [6.0, 12], [0.3, 0.5], [0.5, 0.6])]
    arrays.append(np.array([0.2, 0.24]))
    boundaries, rt, rxo, ri, rm, diameter = arrays
    formation = oh.Formation(boundaries, rt, rxo=rxo, ri=ri, borehole=oh.Borehole(diameter, rm))
    readings, jacobian = oh.LogOperator(CATALOGUE, depth, accuracy=accuracy).linearize(
        formation, by=["rt", "rxo", "ri", "rm", "diameter", "boundaries"]
    )
    expected = readings, jacobian[..., [0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9]]
    arguments = [formation_struct(*arrays), Size(5), ctypes.c_double(np.inf)]
    with handle(library, "log", *named(CATALOGUE), Size(2), depth, level) as made:
        assert_same(linearize(library, "log", made, arguments, expected), expected, 1e-6)


def test_a_model_by_names(library):
    tools, depth = ["SN", "LLD", "ILD"], np.array([-0.7, 0.4])
    zones = {"rxo": [[6, 2], [12, 5]], "ri": [[0.3, 0.4], [0.4, 0.7]], "ramp": [0.2, 0.3]}
    hole = oh.Borehole([0.2, 0.24], [0.5, 0.6])
    rock = {"anisotropy": [2, 1.2], "permittivity": [30, 10]}
    formation = oh.Formation([0], [4, 50], borehole=hole, **rock, **zones)
    given = {**properties(formation), "boundaries": formation.boundaries}
    assert given.keys() > PROPERTIES.keys()
    readings, jacobian = Simulator([oh.tool(each) for each in tools]).linearize(
        formation, [depth] * 3, wrt=list(given)
    )
    expected = readings, jacobian.toarray()
    with (
        handle(library, "log", *named(tools), Size(2), depth, 0) as log,
        handle(library, "model", Size(2)) as model,
    ):
        for name, values in given.items():
            call(library, "model_set", model, name.encode(), values, Size(values.size))
        results = [np.full(each.shape, np.nan) for each in expected]
        sized = [part for each in results for part in (each, Size(each.size))]
        reach = ctypes.c_double(np.inf)
        call(library, "log_linearize_model", log, model, *named(given), reach, *sized)
    assert_same(results, expected, 1e-6)


def notations():
    for count in (2, 3, 4):
        for letters in itertools.permutations("ABMNO", count):
            for gaps in (["1", "1", "1"], ["2.", "0,5", " .75 "], ["0.3", "0", "4"]):
                yield letters[0] + "".join(map(str.__add__, gaps, letters[1:]))
    yield from ["а2,0м0,5н", " A1M ", "A1", "A1A", "A1..2M", "A0.0001M", "A20000M", "A1e1M", ""]


def test_every_arrangement_of_electrodes(library):
    depth, boundaries, rt = np.array([-0.73, 1.31]), np.array([0.0, 2]), np.array([4.0, 50, 9])
    readings, verdicts = np.empty(2), set()

    def simulate(text):
        with handle(library, "log", *named([text]), Size(2), depth, 1) as made:
            call(library, "log_simulate", made, formation_struct(boundaries, rt), readings, Size(2))

    for text in notations():
        try:
            expected = oh.simulate_log(oh.Formation(boundaries, rt), text, depth, accuracy="high")
        except oh.InputError:
            with pytest.raises(oh.InputError, match="tool is"):
                simulate(text)
            verdicts.add("refused")
        else:
            simulate(text)
            np.testing.assert_allclose(readings, expected, rtol=1e-5, err_msg=text)
            verdicts.add("read")
    assert verdicts == {"read", "refused"}
