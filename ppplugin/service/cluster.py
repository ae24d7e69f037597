"""Runs tasks on a Dask cluster. Each Dask thread drives a worker of the local pool's kind."""

import contextlib
import functools
import importlib.metadata
import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import ppplugin
from ppplugin.errors import UnavailableError, UsageError
from ppplugin.service.pool import WorkerPool
from ppplugin.service.task import Outcome, Task
from ppplugin.settings import ServiceSettings

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 60
_NO_WORKER_SECONDS = 60.0
_RECOUNT_SECONDS = 2
_WORKERS = WorkerPool()


class ClusterPool:
    """The workers of a running Dask scheduler. `warn` is told when there are none."""

    def __init__(
        self, address: str, settings: ServiceSettings, warn: Callable[[str], None] = lambda _: None
    ) -> None:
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
        self._counted = -math.inf
        self._warn = warn
        self._patience = min(settings.timeout or math.inf, _NO_WORKER_SECONDS)
        self._empty_since: float | None = None
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise self._unavailable(error) from error
        try:
            self._client.run(
                importlib.metadata.version, "ppplugin", callback_timeout=_ANSWER_SECONDS
            )
        except Exception as error:
            self.close()
            raise self._unavailable(error) from error

    @property
    def size(self) -> int:
        """The cluster's threads, counted now and then, since workers come and go."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._count_threads()
        return max(1, self._threads)

    def _count_threads(self) -> None:
        try:
            self._threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except Exception as error:
            raise self._unavailable(error) from error
        self._counted = time.monotonic()
        if self._threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = self._counted
            self._warn(f"{self._address}: no worker is there; waiting {self._patience:g} s for one")
        elif self._counted - self._empty_since >= self._patience:
            raise self._unavailable(TimeoutError(f"no worker for {self._patience:g} s"))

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
        """Leave the cluster, which drops our tasks and goes on running."""
        with contextlib.suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)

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
    from distributed import get_worker

    worker = get_worker()
    # Dask cannot stop a thread. When a task's client has gone, it only marks the task.
    ours = worker.state.tasks[worker.get_current_task()]
    return _WORKERS.run(task, timeout, threads=1, is_wanted=lambda: ours.state != "cancelled")
