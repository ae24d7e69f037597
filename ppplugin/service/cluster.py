"""Runs tasks on a Dask cluster. Each Dask thread drives a worker of the local pool's kind."""

import functools
import importlib.metadata
import logging
import time
from concurrent.futures import Future
from typing import Any

import ppplugin
from ppplugin.errors import UnavailableError, UsageError
from ppplugin.service.pool import WorkerPool
from ppplugin.service.task import Outcome, Task
from ppplugin.settings import ServiceSettings

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60
_RECOUNT_SECONDS = 2
_WORKERS = WorkerPool()


class ClusterPool:
    """The workers of a running Dask scheduler."""

    def __init__(self, address: str, settings: ServiceSettings) -> None:
        try:
            import distributed
        except ImportError:
            raise UnavailableError("--scheduler needs Dask: pip install 'ppplugin[dask]'") from None
        _check_address(address)
        # Dask logs a traceback for each lost connection, which we report in a line of our own.
        for logger in ("distributed", "distributed.client"):
            logging.getLogger(logger).setLevel(logging.CRITICAL)
        self._address = address
        self._settings = settings
        self._threads = 0
        self._counted = 0.0
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise self._unavailable(error) from error
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
            self._client.run(importlib.metadata.version, "ppplugin")
        except Exception as error:
            self.close()
            raise self._unavailable(error) from error

    @property
    def size(self) -> int:
        """The cluster's threads, counted now and then, since workers come and go."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._unavailable(error) from error
            self._counted = time.monotonic()
        return max(1, self._threads)

    def submit(self, task: Task) -> Future[Outcome]:
        """Queue a task. Dask moves it to another worker if its own is lost."""
        local: Future[Outcome] = Future()
        call = functools.partial(_run, task, self._settings.timeout, ppplugin.__version__)
        try:
            remote = self._client.submit(call, pure=False)
        except Exception as error:
            raise self._unavailable(error) from error

        def relay(done: Any) -> None:
            try:
                local.set_result(done.result())
            except UnavailableError as error:
                local.set_exception(error)
            except BaseException as error:
                local.set_exception(self._unavailable(error))

        remote.add_done_callback(relay)
        return local

    def close(self) -> None:
        """Leave the cluster, which goes on running."""
        self._client.close()

    def _unavailable(self, error: BaseException) -> UnavailableError:
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return UnavailableError(
            f"{self._address}: the cluster does not serve ({cause});"
            f" check that its scheduler and workers run, each with ppplugin {ppplugin.__version__}"
        )


def _check_address(address: str) -> None:
    from distributed.comm.addressing import get_address_host_port

    try:
        get_address_host_port(address)
    except (ValueError, NotImplementedError, ImportError):
        raise UsageError(
            f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}"
        ) from None


def _run(task: Task, timeout: float | None, version: str) -> Outcome:
    if version != ppplugin.__version__:
        raise UnavailableError(
            f"a Dask worker has ppplugin {ppplugin.__version__}; install {version}"
        )
    return _WORKERS.run(task, timeout, threads=1)
