import os
from pathlib import Path

import pytest

import ohmstrata as oh
from ohmstrata import _core
from ohmstrata.cli import main


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    """Every test on field data is slow, without having to say so."""
    for item in items:
        if "field_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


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


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    """Runs the command in an empty folder; returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def read_as_log(tmp_path):
    """Reads text or bytes from a file whose ending says nothing."""

    def run(content, **options):
        path = tmp_path / "well.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return oh.read_log(path, **options)

    return run
