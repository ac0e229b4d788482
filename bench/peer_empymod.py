"""Logs from empymod's compiled kernel alone, on no more wavenumbers than ohmstrata uses.

Its front end checks its arguments at each call, and its filters take hundreds of wavenumbers, so
timing those would flatter us. All but the kernel and a sum is done beforehand.
"""

from collections.abc import Callable

import numpy as np

import ohmstrata as oh
from ohmstrata.instruments._electrodes import couplings

Log = Callable[[], np.ndarray]


def _sums(
    formation: oh.Formation,
    sources: np.ndarray,
    receivers: np.ndarray,
    wavenumber: np.ndarray,
    weight: np.ndarray,
    *,
    frequency: float,
    magnetic: bool,
) -> Log:
    """The kernel takes one source depth and one receiver depth at a time."""
    from empymod import kernel, utils

    none = np.zeros(formation.rt.size)
    edges, *rock, _ = utils.check_model(
        formation.boundaries, formation.rt, formation.anisotropy, none, none, None, None, False, 0
    )
    _, *admittances = utils.check_frequency(frequency, *rock, 0)
    field, *kinds = utils.check_ab(66 if magnetic else 11, 0)
    beds = (np.searchsorted(formation.boundaries, each).tolist() for each in (sources, receivers))
    ends = [*zip(sources.tolist(), receivers.tolist(), *beds, strict=True)]
    rest = edges, *admittances, wavenumber[None], field, False, *kinds

    def run() -> np.ndarray:
        return np.array([kernel.wavenumber(*each, *rest)[0][0, 0] for each in ends]) @ weight

    run()  # Numba compiles it.
    return run


def electrodes(formation: oh.Formation, tool: oh.Tool, depth: np.ndarray) -> Log:
    """Near zero frequency the TM part is lambda^2 / 2 times the kernel of the potential."""
    step = 0.42
    wavenumber = 60 * np.exp(-step * np.arange(37))
    parts = [
        _sums(
            formation,
            depth + term.source,
            depth + term.receiver,
            wavenumber,
            -8 * np.pi * step * term.weight / wavenumber,
            frequency=1e-8,
            magnetic=False,
        )
        for term in couplings(tool)
    ]
    return lambda: sum(each().real for each in parts)


def two_coils(formation: oh.Formation, depth: np.ndarray) -> Log:
    """Raw conductivities, 1 m apart at 20 kHz."""
    step = 0.304
    wavenumber = 21 * np.exp(-step * np.arange(40))
    weight = -4 * np.pi * step * wavenumber
    run = _sums(
        formation, depth - 0.5, depth + 0.5, wavenumber, weight, frequency=20e3, magnetic=True
    )
    return lambda: run().real
