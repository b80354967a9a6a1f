import random

import pytest

from fastmpl._sweeps.backlog import Backlog


@pytest.mark.parametrize("seed", range(40))
def test_every_missing_row_is_done_once_whatever_befalls_the_chunks(seed):
    rng = random.Random(seed)
    total, group = rng.randint(1, 5000), rng.randint(1, 3000)
    edges = sorted(rng.choices(range(total + 1), k=2 * rng.randint(0, 4)))
    finished = list(zip(edges[::2], edges[1::2], strict=True))
    chunk_size = rng.choice([None, 7, 500])
    backlog = Backlog(total, finished, chunk_size)
    done = [row for start, stop in finished for row in range(start, stop)]
    under_way = []
    while backlog.rows or under_way:
        if backlog.rows and rng.random() < 0.6:
            chunk = backlog.take(rng.randint(1, 16), lambda row: (row // group + 1) * group)
            assert chunk[0] // group == chunk[-1] // group
            assert len(chunk) <= (chunk_size or total)
            under_way.append(chunk)
        elif under_way:
            chunk = under_way.pop(rng.randrange(len(under_way)))
            if rng.random() < 0.1:
                backlog.retry(chunk)
            else:
                rows = rng.choice([len(chunk), rng.randint(1, len(chunk))])
                backlog.settle(chunk, rows)
                done += chunk[:rows]
    assert sorted(done) == list(range(total))


def test_sixteen_workers_finish_together_on_few_parts():
    backlog, busy_until, parts = Backlog(10**6, []), [0] * 16, 0
    while backlog.rows:
        busy_until[busy_until.index(min(busy_until))] += len(backlog.take(16, lambda row: 10**6))
        parts += 1
    assert 10**6 / max(busy_until) > 15.5
    assert parts < 200


def test_slow_matrices_are_spread_over_the_workers():
    backlog = Backlog(100, [])
    first = backlog.take(4, lambda row: 100)
    backlog.settle(first, 2)
    sizes = []
    while backlog.rows:
        sizes.append(len(backlog.take(4, lambda row: 100)))
    assert sum(sizes) == 98
    assert sizes[-4:] == [1, 1, 1, 1]
