import os
from pathlib import Path

import pytest

from ohmstrata import _core


@pytest.fixture(scope="session")
def field_data():
    folder = os.environ.get("OHMSTRATA_FIELD_DATA")
    if not folder:
        pytest.skip("OHMSTRATA_FIELD_DATA does not name the folder of field data")
    return Path(folder)


@pytest.fixture
def restore_runtime():
    level, threads = _core.simd_level(), _core.threads()
    yield
    _core.set_simd_level(level)
    _core.set_threads(threads)
