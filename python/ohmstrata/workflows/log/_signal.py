"""What a sonde, a pad or a guide would read, as each hands it on to be processed."""

from collections.abc import Mapping
from typing import NamedTuple

from scipy import sparse

from ohmstrata._arrays import Floats, Indices


class SignalRows(NamedTuple):
    """Derivatives by the beds: some rows of `vstack(blocks)`, each times a factor."""

    blocks: list[sparse.csr_array]  # which several curves may share
    row: Indices
    factor: Floats


class Signal(NamedTuple):
    """A curve before its gain and its processing, with derivatives if they were asked for."""

    values: Floats
    by_beds: SignalRows | None = None
    by_shared: Mapping[str, Floats] = {}
