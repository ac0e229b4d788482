"""Timing the calls into the core. Nothing is wrapped, and so nothing slowed, unless it is asked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from ohmstrata import _core
from ohmstrata.forward import _matrices

MODELLING, MATRICES = "modelling", "matrices"
_EVALUATIONS = "evaluate", "simulate", "linearize"  # how the names of the media's calls begin


class Meter(Protocol):
    """Its methods are called from any thread."""

    def enter(self, work: str) -> None: ...
    def leave(self, work: str) -> None: ...
    def count(self, *, jacobian: bool) -> None: ...


@contextmanager
def metered(meter: Meter) -> Iterator[None]:
    """Tells `meter` of each call into the core, from anywhere in this process."""
    calls = [(owner, name, vars(owner)[name], work) for owner, name, work in _calls()]
    for owner, name, _, work in calls:
        setattr(owner, name, _timed(getattr(owner, name), name, work, meter))
    try:
        yield
    finally:
        for owner, name, plain, _ in calls:
            setattr(owner, name, plain)


def _calls() -> Iterator[tuple[object, str, str]]:
    for name, each in vars(_core).items():
        work = MATRICES if name in vars(_matrices) else MODELLING
        if name.startswith("_"):
            continue
        if not isinstance(each, type):
            yield from ((owner, name, work) for owner in (_core, _matrices) if name in vars(owner))
            continue
        for method, value in vars(each).items():
            if callable(value) and (method == "__init__" or not method.startswith("_")):
                yield each, method, work


def _timed(call: Callable[..., Any], name: str, work: str, meter: Meter) -> Callable[..., Any]:
    def timed(*arguments: Any) -> Any:
        meter.enter(work)
        try:
            result = call(*arguments)
        finally:
            meter.leave(work)
        if name.startswith(_EVALUATIONS) and result is not None:
            meter.count(jacobian=isinstance(result, tuple) and np.size(result[1]) > 0)
        return result

    return timed
