"""Connecting to a Dask cluster."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from ohmstrata._errors import InputError


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'ohmstrata[dask]'") from None

    untyped: Any = distributed.Client

    class Client(untyped):  # type: ignore[misc]
        def start(self, **options: Any) -> None:
            """Left half open by a malformed address or Ctrl-C, it would hold up the exit."""
            try:
                super().start(**options)
            except BaseException:
                self.close()
                raise

    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"--scheduler is {address!r}; no Dask scheduler answers there ({error})"
        ) from None
    # Closing the client withdraws its tasks.
    with client:
        if not client.nthreads():
            print(f"ohmstrata: waiting for workers to join {address}", file=sys.stderr)
        yield client.get_executor(pure=False)
