"""Run native calls in threads, and end them all when one fails or Ctrl-C arrives."""

import contextvars
from collections.abc import Callable, Sequence
from typing import TypeVar

from fastmpl._clock import check_time

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_given_up = contextvars.ContextVar[Sequence[object]]("given_up", default=())


class _Abandoned(Exception):
    """Ends a thread whose answer nobody waits for."""


def check_wanted() -> None:
    """The extension calls this every few milliseconds of work."""
    check_time()
    if _given_up.get():
        raise _Abandoned


def map_in_threads(
    function: Callable[[Job], Answer], jobs: Sequence[Job], workers: int
) -> list[Answer]:
    """The answers in order. The threads share the caller's deadline."""
    if workers == 1 or len(jobs) == 1:
        return list(map(function, jobs))
    from concurrent.futures import ThreadPoolExecutor

    given_up: list[object] = []
    context = contextvars.copy_context()
    context.run(_given_up.set, given_up)
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(lambda job: context.copy().run(function, job), jobs))
    finally:
        given_up.append(True)
        pool.shutdown(cancel_futures=True)
