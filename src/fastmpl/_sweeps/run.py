"""The parent's loop: hand out chunks, and publish each part as it comes back.

It does nothing for each row, and loads neither Numba nor Arrow: that is all the workers' share.
"""

import contextlib
import errno
import logging
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

import numpy as np

from fastmpl._algebra.scalars import as_count
from fastmpl._clock import check_time, seconds_left
from fastmpl._errors import FastmplError, InputError
from fastmpl._sweeps import parquet
from fastmpl._sweeps.backlog import Backlog
from fastmpl._sweeps.cluster import Cluster
from fastmpl._sweeps.folder import HEAD, Part, claimed, is_whole, list_parts, part_name, stage
from fastmpl._sweeps.plan import Plan, record_or_match
from fastmpl._sweeps.pool import Workers, local_workers
from fastmpl._sweeps.task import Finished, Task

PART_SECONDS = 2.0
"""How long a worker goes on before it hands in what it has, early in a run."""

_LONGEST_PART_SECONDS = 60.0
_DEATHS_BEFORE_CAUTION = 2
_DEATHS_BEFORE_GIVING_UP = 6
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_log = logging.getLogger("fastmpl")


def run(
    plan: Plan,
    folder: Path,
    workers: int | None,
    scheduler: object,
    chunk_size: int | None,
    progress: bool | None,
) -> Counter[str]:
    """Finish the sweep, and return how many of the rows that this added have each status."""
    if workers is not None:
        workers = as_count(workers, "workers", 1)
        if scheduler is not None:
            raise InputError("workers cannot go with a scheduler: the cluster has its own")
    if chunk_size is not None:
        chunk_size = as_count(chunk_size, "chunk_size", 1)
    statuses: Counter[str] = Counter()
    with _explaining_a_full_disk(folder), contextlib.ExitStack() as stack:
        # Connect first, so that a wrong address leaves no folder behind.
        cluster = None if scheduler is None else stack.enter_context(Cluster(scheduler))
        stack.enter_context(claimed(folder))
        plan = record_or_match(folder, plan)
        total = plan.source.total
        backlog = Backlog(total, (part[:2] for part in _whole_parts(folder, total)), chunk_size)
        if not backlog.rows:
            return statuses
        crew = cluster or stack.enter_context(local_workers(workers, backlog.rows))
        advance = stack.enter_context(_progress_bar(total, total - backlog.rows, progress))
        for start, finished in _harvest(plan, folder, backlog, crew, advance):
            _publish(plan, folder, start, finished)
            statuses.update(finished.statuses)
            advance(finished.rows)
    return statuses


def _harvest(
    plan: Plan, folder: Path, backlog: Backlog, crew: Workers, advance: Callable[[int], object]
) -> Iterator[tuple[int, Finished]]:
    """Keep the workers busy until no row is left; yield each result with its first row."""
    began = time.monotonic()
    under_way: dict[Future[Finished], tuple[range, int]] = {}
    deaths = deaths_in_a_row = 0
    while backlog.rows or under_way:
        count = crew.count()
        # A death can take innocent tasks with it. Alone, the next one shows whose fault it was.
        room = count * crew.tasks_each if deaths_in_a_row < _DEATHS_BEFORE_CAUTION else 1
        while backlog.rows and len(under_way) < room:
            rows = backlog.take(count, lambda row: plan.source.reach(row, crew.share_disk))
            # A long run gets longer parts: few files, and still only 1% of its work at risk.
            seconds = min(
                max(PART_SECONDS, (time.monotonic() - began) / 100), _LONGEST_PART_SECONDS
            )
            if (left := seconds_left()) is not None:
                seconds = min(seconds, left / 2)
            chunk = plan.source.chunk(rows, crew.share_disk)
            task = Task(chunk, plan.analysis, seconds, folder if crew.share_disk else None)
            under_way[crew.submit(task)] = rows, deaths
        done = wait(under_way, min(1, seconds_left() or 1), FIRST_COMPLETED).done
        check_time()  # The caller's time limit ends the run, and must never show in a row.
        advance(0)
        for future in sorted(done, key=lambda future: future.exception() is not None):
            rows, deaths_before = under_way.pop(future)
            error = future.exception()
            if error is None:
                deaths_in_a_row = 0
                backlog.settle(rows, future.result().rows)
                yield rows.start, future.result()
                continue
            if not crew.died(error):
                raise error
            backlog.retry(rows)
            if deaths_before == deaths:  # One death fails many tasks, and counts once.
                deaths, deaths_in_a_row = deaths + 1, deaths_in_a_row + 1
                if deaths_in_a_row == _DEATHS_BEFORE_GIVING_UP:
                    raise FastmplError(
                        f"a worker died {deaths_in_a_row} times running, last in the chunk that "
                        f"begins with {plan.source.describe(rows.start)}. Is memory short? "
                        "The finished parts are kept: run the sweep again to resume"
                    ) from error
                _log.warning("a worker died: its rows will be computed again")


def _publish(plan: Plan, folder: Path, start: int, finished: Finished) -> None:
    if finished.width > parquet.Width.INT64:
        _widen(plan, folder, finished.width)
    staged = finished.part if isinstance(finished.part, Path) else stage(folder, finished.part)
    staged.replace(folder / part_name(start, start + finished.rows, plan.source.total))


def _widen(plan: Plan, folder: Path, width: parquet.Width) -> None:
    """Readers take a folder's column types from its first file: put an empty, wide one first."""
    head = folder / HEAD
    if not head.exists() or parquet.Width.of(parquet.decode(head)) < width:
        layout = parquet.schema(plan.analysis.methods, width)
        stage(folder, parquet.encode({"index": np.arange(0)}, layout)).replace(head)


def _whole_parts(folder: Path, total: int) -> Iterator[Part]:
    for part in list_parts(folder, total):
        if is_whole(part):
            yield part
        else:
            _log.warning("%s is cut short: its rows will be computed again", part.path)
            part.path.unlink()


@contextlib.contextmanager
def _progress_bar(total: int, done: int, wanted: bool | None) -> Iterator[Callable[[int], object]]:
    if wanted is None:
        wanted = sys.stderr is not None and sys.stderr.isatty()
    if not wanted:
        yield lambda rows: None
        return
    from tqdm import tqdm

    # Parts arrive in bursts, so only the mean rate since the start gives a steady time left.
    options = {"unit": " matrices", "unit_scale": total > 999, "smoothing": 0, "miniters": 0}
    with tqdm(total=total, initial=done, dynamic_ncols=True, **options) as bar:
        yield bar.update


@contextlib.contextmanager
def _explaining_a_full_disk(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise OSError(
            error.errno,
            f"{error.strerror}: cannot write to {folder}. The finished parts are kept: "
            "make room, and run the sweep again to resume",
        ) from None
