from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ohmstrata._arrays import Floats, Indices

def set_threads(count: int, /) -> None: ...
def threads() -> int: ...
def occupy_threads(change: int, /) -> None: ...
def simd_levels() -> list[str]: ...
def set_simd_level(name: str, /) -> None: ...
def simd_level() -> str: ...

class BedsSondes:
    def __init__(
        self,
        sondes: Sequence[Sequence[tuple[float, float, float, bool]]],
        method: str,
        tolerance: float,
        /,
    ) -> None: ...
    def evaluate(
        self,
        resistivity: Floats,
        boundaries: Floats,
        anisotropy: Floats,
        depths: Sequence[Floats],
        with_derivatives: bool,
        /,
    ) -> tuple[Floats, Floats]: ...
    def linearize_sparse(
        self,
        resistivity: Floats,
        boundaries: Floats,
        anisotropy: Floats,
        depths: Sequence[Floats],
        reach: float,
        by_boundaries: bool,
        by_anisotropy: bool,
        /,
    ) -> tuple[Floats, Floats, NDArray[np.int32], NDArray[np.int32]]: ...

class SurfaceArray:
    def __init__(self, positions: Floats, tolerance: float, /) -> None: ...
    @property
    def wavenumbers(self) -> int: ...
    def simulate(self, resistivity: object, thickness: object, /) -> Floats | None: ...
    def linearize(
        self, resistivity: object, thickness: object, /
    ) -> tuple[Floats, Floats] | None: ...

def design_filter(
    wave: int, distance: float, step: float, /
) -> tuple[list[float], list[float]]: ...

class Sonde:
    def __init__(
        self,
        kind: int,
        elements: Sequence[tuple[float, float, float, int]],
        conditions: Sequence[tuple[Sequence[float], Sequence[float], float]],
        output: Sequence[float],
        radius: float,
        frequency: float,
        stations: Sequence[tuple[float, float]],
        boosted: bool,
        focus: tuple[float, Sequence[tuple[float, float, float, Sequence[float]]]],
        readout: int,
        permittivity: float,
        fineness: int,
        /,
    ) -> None: ...
    @property
    def constant(self) -> float: ...

class RingsMedium:
    def __init__(self, sondes: Sequence[Sonde], /) -> None: ...
    def evaluate(
        self, resistivity: Floats, radius: Floats, anisotropy: Floats, with_derivatives: bool, /
    ) -> tuple[Floats, Floats]: ...

def evaluate_well(
    sondes: Sequence[Sonde],
    depths: Sequence[Floats],
    model: Sequence[Floats],
    dip: float,
    tolerance: float,
    mesh: int,
    wrt: Sequence[tuple[int, int]],
    reach: float,
    /,
) -> Any: ...
def gram_width(matrix: csr_array, /) -> int: ...
def add_gram(
    band: Floats, border: Floats, matrix: csr_array, shared: Floats, weight: Floats, /
) -> None: ...
def exponentials(exponents: Floats, out: Floats, /) -> None: ...
def mix_rows(mixing: csr_array, blocks: Sequence[csr_array], /) -> Any: ...

class BandFactor:
    def __init__(self, band: Floats, /) -> None: ...
    @property
    def is_definite(self) -> bool: ...
    def solve(self, sides: Floats, /) -> Floats: ...
    def inverse_less(self, left: Floats, right: Floats, /) -> Floats: ...

def band_times(band: Floats, vector: Floats, /) -> Floats: ...
def solve_band(band: Floats, sides: Floats, /) -> bool: ...
def invert_band(factor: Floats, /) -> None: ...
def solve_each(matrices: Floats, sides: Floats, /) -> Floats: ...
def fold_columns(matrix: csr_array, target: Indices, factor: Floats, /) -> Any: ...
def invert_blocks(covariance: Floats, firsts: Indices, order: int, /) -> Floats: ...
def weigh_terms(
    precision: Floats,
    mean: Floats,
    rows: Floats,
    index: Indices,
    weight: Floats,
    target: Floats,
    watched: int,
    /,
) -> Floats: ...
