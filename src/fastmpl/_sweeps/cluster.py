"""Workers on a Dask cluster. Tasks carry their input, and results come back as bytes."""

import logging
import reprlib
import time
from concurrent.futures import Future
from typing import Any

from fastmpl import __version__
from fastmpl._errors import FastmplError, InputError
from fastmpl._sweeps.pool import Workers
from fastmpl._sweeps.task import Finished, Task, perform

CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_log = logging.getLogger("fastmpl")


class Cluster(Workers):
    """The workers of a scheduler, given by its address or by a `distributed.Client`."""

    share_disk = False

    def __init__(self, scheduler: object) -> None:
        self._is_own = isinstance(scheduler, str)
        self._client = _connect(scheduler)
        self._futures: dict[Future[Finished], Any] = {}
        self._threads = 0
        self._counted = -float("inf")
        try:
            self._check_installation()
        except BaseException:
            self.__exit__(None)
            raise

    def count(self) -> int:
        """The worker threads, which may come and go. An empty cluster gets work to wake it."""
        if self._client.status == "closed":
            raise _connection_lost()
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            is_first = self._counted < 0
            try:
                self._threads = sum(self._client.nthreads().values())
            except (OSError, RuntimeError, AttributeError):
                raise _connection_lost() from None
            self._counted = time.monotonic()
            if is_first and not self._threads:
                _log.warning("the Dask cluster has no workers yet: waiting for them")
        return max(1, self._threads)

    def submit(self, task: Task) -> Future[Finished]:
        if self._client.status != "running":
            raise _connection_lost()
        future: Future[Finished] = Future()

        def fetch(remote: Any) -> None:
            try:
                future.set_result(remote.result())
            except BaseException as error:
                future.set_exception(_connection_lost() if remote.cancelled() else error)
            self._futures.pop(future, None)

        self._futures[future] = remote = self._client.submit(perform, task, pure=False)
        remote.add_done_callback(fetch)
        return future

    def died(self, error: BaseException) -> bool:
        from distributed import KilledWorker

        return isinstance(error, KilledWorker)

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        if self._is_own:
            _close(self._client)
        elif self._futures and self._client.status == "running":
            self._client.cancel(list(self._futures.values()))

    def _check_installation(self) -> None:
        """Ask in words that need no fastmpl to be understood. A later worker checks for itself."""

        def installed() -> str | None:
            try:
                import fastmpl
            except ImportError:
                return None
            return fastmpl.__version__

        versions = {"the scheduler": self._client.run_on_scheduler(installed)}
        versions |= self._client.run(installed, on_error="ignore")
        for machine, version in versions.items():
            if version != __version__:
                raise InputError(
                    f"the Dask scheduler and every worker need fastmpl {__version__}, "
                    f"but {machine} has {version or 'none'}"
                )


def _connect(scheduler: object) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise ModuleNotFoundError(
            'a scheduler needs Dask (the dask extra): pip install "dask[distributed]"',
            name="distributed",
        ) from None
    if isinstance(scheduler, Client) and not scheduler.asynchronous:
        return scheduler
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            "scheduler must be an address or a synchronous distributed.Client, "
            f"got {reprlib.repr(scheduler)}"
        )
    try:
        # A Client that fails on an ill-formed address hangs when it is collected.
        if not 0 < get_address_host_port(scheduler)[1] < 2**16:
            raise ValueError("the port is out of range")
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, ImportError, NotImplementedError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None


def _close(client: Any) -> None:
    """A client that is trying to reconnect logs a long traceback as it closes: keep that back."""

    def is_news(record: logging.LogRecord) -> bool:
        return not record.exc_info

    log = logging.getLogger("distributed.client")
    log.addFilter(is_news)
    try:
        client.close()
    finally:
        log.removeFilter(is_news)


def _connection_lost() -> FastmplError:
    return FastmplError(
        "the Dask scheduler is gone, or has cancelled the work. The finished parts are kept: "
        "run the sweep again to resume"
    )
