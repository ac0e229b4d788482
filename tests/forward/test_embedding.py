"""What a host program may rely on when it calls the operators."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import ohmstrata as oh
from ohmstrata.forward._runtime import in_threads

DEPTH = np.linspace(0, 8, 9)
OPERATORS = {
    "sounding": lambda: oh.SoundingOperator(oh.arrays.wenner([1, 3, 10, 30]), accuracy="high"),
    "log": lambda: oh.LogOperator(["SN", "LAT"], DEPTH, accuracy=1e-4, quadrature="simpson"),
    "focused log": lambda: oh.LogOperator("ILD", DEPTH[:3]),
    "rings": lambda: oh.RingsOperator(["SN", "LLS", "ILM"], accuracy="high"),
}


@pytest.fixture(params=OPERATORS)
def operator(request):
    return OPERATORS[request.param]()


def models(count, seed=0):
    """Small whole numbers, which every type holds exactly. The second array rises."""
    rng = np.random.default_rng(seed)
    return rng.integers(1, 100, (count, 3)) * 1.0, rng.integers(1, 3, (count, 2)).cumsum(1) * 1.0


def everything(operator, *arguments):
    parts = operator(*arguments), *operator.linearize(*arguments)
    return np.concatenate([np.ravel(each) for each in parts])


def unaligned(values):
    shifted = np.frombuffer(bytearray(values.nbytes + 1), offset=1).reshape(values.shape)
    shifted[...] = values
    return shifted


def read_only(values):
    return np.frombuffer(values.tobytes()).reshape(values.shape)


LAYOUTS = {
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, -1)[..., ::2],
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "unaligned": unaligned,
    "read-only": read_only,
    "masked": np.ma.array,
    "list": np.ndarray.tolist,
    "memoryview": memoryview,
    "pandas": lambda a: pd.DataFrame(a) if a.ndim == 2 else pd.Series(a),
    **{
        name: lambda a, name=name: a.astype(name)
        for name in (">f8", "float16", "float32", "longdouble", "int8", "uint64", "object")
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_or_number_type_gives_the_same_numbers(operator, layout):
    convert = LAYOUTS[layout]
    for first, second in (models(3), [each[0] for each in models(1)]):
        expected = everything(operator, first, second)
        assert_array_equal(everything(operator, convert(first), second), expected)
        assert_array_equal(everything(operator, convert(first), convert(second)), expected)


def test_one_geometry_serves_a_batch_of_any_shape(operator):
    first, second = models(4)
    readings = operator(first.reshape(2, 2, 3), second[0])
    assert_array_equal(readings[1, 0], operator(first[2], second[0]))
    assert operator(first[:0], second[:0]).shape == (0, *readings.shape[2:])


@pytest.mark.parametrize(
    "spoil",
    [lambda a: a + 1j, lambda a: np.ma.masked_greater(a, 0), lambda a: -a, lambda a: a[:, :1]],
    ids=["complex", "masked", "negative", "short"],
)
def test_what_is_no_model_is_refused(operator, spoil):
    first, second = models(2)
    with pytest.raises(oh.InputError):
        operator(spoil(first), second)


def test_arguments_are_left_alone_and_results_are_the_callers(operator):
    arguments = models(2)
    first = operator(*arguments)
    kept = first.copy()
    operator(*models(2, seed=1))
    assert_array_equal(first, kept)
    first[...] = 0
    assert_array_equal(operator(*arguments), kept)
    assert all(map(np.array_equal, arguments, models(2)))


def extra_memory(call, *arguments):
    """The most that NumPy held beyond the answer, over the size of the smallest argument."""
    tracemalloc.start()
    try:
        answer = call(*arguments)
        held, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    del answer
    return (peak - held) / min(each.nbytes for each in arguments)


@pytest.mark.parametrize("method", ["__call__", "linearize"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: oh.SoundingOperator(oh.arrays.wenner([10])),
        lambda: oh.RingsOperator("SN"),
    ],
    ids=["sounding", "rings"],
)
def test_contiguous_doubles_are_not_copied(make, method):
    call = getattr(make(), method)
    first, second = np.full((400, 21), 10.0), np.tile(np.linspace(0.1, 2, 20), (400, 1))
    call(first[:1], second[:1])
    assert extra_memory(call, first, second) < 0.9
    assert extra_memory(call, read_only(first), read_only(second)) < 0.9
    assert extra_memory(call, np.asfortranarray(first), second) > 0.9  # A copy would be seen.


@pytest.mark.parametrize("method", ["__call__", "linearize"])
def test_the_core_gets_the_callers_own_beds(method, monkeypatch):
    """Checking the order of boundaries takes scratch memory, which would pass for a copy."""
    received, evaluate = [], oh._core.BedsSondes.evaluate

    def watched(sondes, *arguments):
        received.extend(arguments[:2])
        return evaluate(sondes, *arguments)

    monkeypatch.setattr(oh._core.BedsSondes, "evaluate", watched)
    given = models(4)
    getattr(oh.LogOperator("SN", DEPTH), method)(*given)
    for ours, theirs in zip(given, received, strict=True):
        assert np.shares_memory(ours, theirs)
        assert theirs.flags.c_contiguous


@pytest.mark.usefixtures("restore_runtime")
@pytest.mark.parametrize("name", OPERATORS)
def test_threads_share_an_operator_from_its_first_call(name):
    batches = [models(12, seed) for seed in range(4)]
    expected = [everything(OPERATORS[name](), *each) for each in batches]
    shared, together = OPERATORS[name](), threading.Barrier(len(batches))

    def work(number):
        together.wait()
        oh.set_threads(1 + number)
        return [everything(shared, *batches[number]) for _ in range(3)]

    with ThreadPoolExecutor(len(batches)) as pool:
        for found, wanted in zip(pool.map(work, range(len(batches))), expected, strict=True):
            assert_array_equal(found, [wanted] * 3)


def test_threads_share_an_operator_around_a_borehole():
    def formation(rt):
        zones = {"rxo": [np.nan, 5], "ri": [np.nan, 0.4], "borehole": oh.Borehole(0.2, 1)}
        return oh.Formation([4], [3, rt], **zones)

    shared, formations = oh.LogOperator(["SN", "LLS"], DEPTH), [*map(formation, range(10, 18))]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(everything, [shared] * len(formations), formations))
    assert_array_equal(found, [everything(shared, each) for each in formations])


def test_a_pickle_keeps_the_options(operator):
    copy = pickle.loads(pickle.dumps(operator))
    assert_array_equal(everything(copy, *models(2)), everything(operator, *models(2)))


def test_a_new_interpreter_takes_the_operators():
    operators, (first, second) = [make() for make in OPERATORS.values()], models(2)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for each in operators:
            assert_array_equal(pool.submit(each, first, second).result(), each(first, second))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.usefixtures("restore_runtime")
def test_a_child_forked_in_the_middle_of_a_call_can_use_the_operator(operator):
    oh.set_threads(2)
    arguments = models(600 if isinstance(operator, oh.SoundingOperator) else 8)
    expected, stop = everything(operator, *arguments), threading.Event()

    def keep_busy():
        while not stop.is_set():
            operator.linearize(*arguments)

    def check():
        assert_array_equal(everything(operator, *arguments), expected)

    busy = threading.Thread(target=keep_busy)
    busy.start()
    children = [multiprocessing.get_context("fork").Process(target=check) for _ in range(3)]
    try:
        for child in children:
            child.start()
    finally:
        stop.set()
        busy.join()
    for child in children:
        child.join(300)  # Only a deadlock takes so long.
        child.kill()
    assert [child.exitcode for child in children] == [0, 0, 0]


def printed(code, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    run = [sys.executable, "-c", code]
    return subprocess.check_output(run, env=inherited | variables, text=True).split()


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"OMP_NUM_THREADS": "5"}, "5"),
        ({"OMP_NUM_THREADS": "5,2"}, "5"),
        ({"OMP_NUM_THREADS": "5", "OHMSTRATA_NUM_THREADS": "3"}, "3"),
        ({"OMP_NUM_THREADS": "5", "OHMSTRATA_NUM_THREADS": ""}, "5"),
    ],
)
def test_set_threads_outranks_the_environment_until_reset(variables, expected):
    code = "import ohmstrata as oh; print(oh.get_threads())\n"
    code += "for n in (7, None): oh.set_threads(n); print(oh.get_threads())"
    assert printed(code, **variables) == [expected, "7", expected]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity")
def test_the_default_is_the_processors_that_may_be_used():
    allowed = os.sched_getaffinity(0)
    code = f"""import os
os.sched_setaffinity(0, [{min(allowed)}])
import ohmstrata as oh
from ohmstrata.forward._runtime import in_threads
print(oh.get_threads())
os.sched_setaffinity(0, {allowed})
oh.set_threads(None)
print(oh.get_threads())"""
    assert printed(code) == ["1", str(len(allowed))]


def test_simulating_loads_nothing_but_numpy():
    code = """import sys, numpy
before = {*sys.modules}
import ohmstrata as oh
from ohmstrata.forward._runtime import in_threads
oh.SoundingOperator(oh.arrays.wenner([1.0]))([10, 20], [1])
oh.LogOperator("SN", [0.0])([10, 20], [1])
oh.RingsOperator("LLD")([1, 20], [0.1])
print(*{name.partition(".")[0] for name in {*sys.modules} - before} - sys.stdlib_module_names)"""
    assert {*printed(code)} - {"numpy"} == {"ohmstrata"}


@pytest.mark.usefixtures("restore_runtime")
def test_work_in_threads_keeps_its_order_and_stops_at_a_failure():
    oh.set_threads(2)
    both, begun = threading.Barrier(2, timeout=30), []

    def work(item):
        begun.append(item)
        both.wait()  # Only two at once get past this.
        return 12 // item

    assert list(in_threads(work, [1, 2, 3, 4])) == [12, 6, 4, 3]
    with pytest.raises(ZeroDivisionError):
        list(in_threads(lambda item: time.sleep(0.01) or begun.append(1 // item), range(500)))
    assert len(begun) < 500
