"""The workers of a Dask cluster. Its scheduler hands a dead worker's tasks to the others."""

import contextlib
import time
from concurrent.futures import Executor

from xcheck.model.errors import InputError
from xcheck.subjects.running import hang_up_idle

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 5


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: install xcheck with the extra [cluster]"
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self.executor: Executor = self._client.get_executor(pure=False)
        self._threads, self._counted = 1, 0.0

    @property
    def size(self) -> int:
        """Workers may join at any time."""
        if time.time() > self._counted + _RECOUNT_SECONDS:
            with contextlib.suppress(Exception):
                self._threads = max(1, sum(self._client.nthreads().values()))
            self._counted = time.time()
        return self._threads

    def dismiss(self, *, busy: bool) -> None:
        with contextlib.suppress(Exception):  # the cluster may be gone
            self._client.run(hang_up_idle, on_error="ignore", callback_timeout=_CONNECT_SECONDS)
        self._client.close()
