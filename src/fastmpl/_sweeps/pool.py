"""Workers on this machine: this process alone, or a pool of processes."""

from __future__ import annotations

import abc
import atexit
import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, Self, cast

from fastmpl._sweeps.task import Finished, Task, perform

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

# Each worker has one core. Libraries read these as they load.
_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
} | {"VECLIB_MAXIMUM_THREADS": "1"}


class Workers(abc.ABC):
    """Whatever performs a sweep's tasks. Leaving its `with` block ends any still under way."""

    share_disk = True
    tasks_each = 2
    """How many tasks to have under way for each worker, so that none waits for the parent."""

    @abc.abstractmethod
    def count(self) -> int:
        """How many tasks can run at once, just now."""

    @abc.abstractmethod
    def submit(self, task: Task) -> Future[Finished]: ...

    def died(self, error: BaseException) -> bool:
        """Whether a task's error means that its worker died, so that it is worth another try."""
        return False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        return None


def local_workers(count: int | None, rows: int) -> Workers:
    """`count` workers, or one for each CPU that affinity and cgroup limits leave this process."""
    if count is None:
        from loky import cpu_count

        count = cpu_count()
    from multiprocessing import current_process

    # A daemon, as the workers of `multiprocessing.Pool` and of Dask are, may start no process.
    if min(count, rows) == 1 or current_process().daemon:
        return ThisProcess()
    return Pool(min(count, rows))


class ThisProcess(Workers):
    """One worker needs no pool."""

    tasks_each = 1

    def count(self) -> int:
        return 1

    def submit(self, task: Task) -> Future[Finished]:
        future: Future[Finished] = Future()
        future.set_result(perform(task))
        return future


class Pool(Workers):
    """A loky pool, which needs no `__main__` guard. It is replaced when a worker dies."""

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe

        self._count = count
        self._lifeline, self._held_end = Pipe(duplex=False)
        self._executor: Any = None

    def count(self) -> int:
        return self._count

    def submit(self, task: Task) -> Future[Finished]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        if self._executor is not None:
            try:
                return cast("Future[Finished]", self._executor.submit(perform, task))
            except BrokenProcessPool:
                self._executor.shutdown(kill_workers=True)
        self._executor = ProcessPoolExecutor(
            self._count, initializer=_start_worker, initargs=(self._lifeline,), env=_ONE_THREAD
        )
        with _interrupts_held():  # The first task starts the processes.
            return cast("Future[Finished]", self._executor.submit(perform, task))

    def died(self, error: BaseException) -> bool:
        from loky import BrokenProcessPool

        return isinstance(error, BrokenProcessPool)

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        try:
            if self._executor is not None:
                self._executor.shutdown(kill_workers=failure is not None)
        finally:
            self._held_end.close()
            self._lifeline.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Start processes that never see Ctrl-C, not even while they load: the parent stops them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would unblock the signal.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _start_worker(lifeline: Connection) -> None:
    def follow_parent() -> None:
        # Nothing is ever sent: the read returns when the parent's end closes, however it died.
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
    atexit.register(os._exit, 0)  # The parent need not wait for LLVM and Arrow to be unloaded.
