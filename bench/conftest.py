"""The `race` fixture: time our code and a baseline in turn, and keep their ratio."""

import math
import operator
import os
import time

import pytest
import ratios

from fastmpl._kernels import _native, compiling

# Everything runs on one core unless a benchmark asks for more. tropical-gemm reads this late.
os.environ["RAYON_NUM_THREADS"] = "1"

SHORTEST_TURN, LONGEST_TURN = 0.1, 2.0  # Seconds, unless one call takes longer.
ROWS, FAULTS = pytest.StashKey[list](), pytest.StashKey[list]()


def pytest_addoption(parser):
    group = parser.getgroup("ratios")
    group.addoption("--save-ratios", metavar="FILE", help="write this run's ratios as JSON")
    group.addoption("--compare-ratios", metavar="FILE", help="fail if a ratio fell below FILE's")
    group.addoption(
        "--max-slowdown",
        type=float,
        default=1.5,
        help="the factor by which a ratio may fall (default: %(default)s)",
    )
    group.addoption(
        "--slow-kernel",
        metavar="NAME",
        help="run this function of the extension 3 times at each call",
    )


def pytest_configure(config):
    config.stash[ROWS] = []
    if (saved := config.getoption("--compare-ratios")) and not os.path.isfile(saved):
        raise pytest.UsageError(f"there is no saved run at {saved}: save one first")
    if name := config.getoption("--slow-kernel"):
        setattr(_native, name, three_times(getattr(_native, name)))


def three_times(kernel):
    def slowed(*arguments):
        kernel(*arguments)
        kernel(*arguments)
        return kernel(*arguments)

    return slowed


def timed(function, calls=1):
    began = time.perf_counter()
    for _ in range(calls):
        result = function()
    return (time.perf_counter() - began) / calls, result


@pytest.fixture
def race(benchmark, request):
    """Check that two callables agree, then record how many times faster ours is.

    The two take turns, so that a slow spell of the machine hits both, and the round with the median
    ratio is kept. `scale` is how many times the baseline's work ours is to be set against.
    Times are divided by `calls`, the number of like jobs that each side does.
    """

    def run(name, ours, baseline, *, baseline_name, agree=operator.eq, rounds=5, scale=1, calls=1):
        with compiling.prefer_compiled():
            answer = benchmark(ours) if benchmark.disabled else ours()
        baseline_time, expected = timed(baseline)
        assert agree(answer, expected), f"{name}: the two sides disagree"
        if benchmark.disabled:
            return
        # A brief turn would meet one spell of the machine, where a long one averages over several.
        turn = min(max(baseline_time, SHORTEST_TURN), LONGEST_TURN)
        repeats = [math.ceil(turn / seconds) for seconds in (timed(ours)[0], baseline_time)]
        times = [baseline_time] if baseline_time > 1 else []  # A long first run is a fair round.

        def baseline_round():
            if len(times) < rounds:
                times.append(timed(baseline, repeats[1])[0])

        benchmark.pedantic(timed, (ours, repeats[0]), setup=baseline_round, rounds=rounds)
        rows = [
            ratios.Row(name, seconds / repeats[0] / calls, baseline_name, other * scale / calls)
            for seconds, other in zip(benchmark.stats.stats.data, times, strict=True)
        ]
        row = sorted(rows, key=lambda row: row.ratio)[(rounds - 1) // 2]
        benchmark.extra_info.update(row._asdict(), calls_a_round=repeats[0], ratio=row.ratio)
        request.config.stash[ROWS].append(row)

    return run


def slowdowns(config):
    saved = config.getoption("--compare-ratios")
    if not saved:
        return []
    return ratios.slowdowns(
        ratios.load(saved), config.stash[ROWS], config.getoption("--max-slowdown")
    )


def pytest_sessionfinish(session):
    config = session.config
    config.stash[FAULTS] = slowdowns(config)
    if config.stash[FAULTS]:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
    if path := config.getoption("--save-ratios"):
        ratios.save(path, config.stash[ROWS])


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    if config.stash[ROWS]:
        terminalreporter.section("ratios")
        terminalreporter.write_line(ratios.table(config.stash[ROWS]))
    for fault in config.stash[FAULTS]:
        terminalreporter.write_line(f"SLOWER: {fault}", red=True)
