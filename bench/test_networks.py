"""Event graphs: from an integer array of places to the exact answer, beside a peer's solve alone.

The peers are LEMON and Boost (Debian's liblemon-dev and libboost-graph-dev), through the drivers in
peers/. Set FASTMPL_BENCH_GRAPHS to a list of DIMACS files to race on those too.
"""

import contextlib
import ctypes
import math
import os
import subprocess
import sys
from collections import deque
from pathlib import Path

import numpy as np
import pytest
from event_graphs import random_places

import fastmpl as mpl

FILES = list(filter(None, os.environ.get("FASTMPL_BENCH_GRAPHS", "").split(os.pathsep)))


@pytest.fixture(scope="module")
def peer(tmp_path_factory):
    """`with peer(name, places) as solve`, with the peer's graph already built."""
    folder = tmp_path_factory.mktemp("peers")

    @contextlib.contextmanager
    def built(name, places):
        source, compiled = Path(__file__).parent / "peers" / f"{name}.cpp", folder / f"{name}.so"
        if not compiled.exists():
            command = ["c++", "-O3", "-DNDEBUG", "-shared", "-fPIC", source, "-o", compiled]
            try:
                subprocess.run(command, check=True, capture_output=True)
            except (OSError, subprocess.CalledProcessError):
                pytest.skip(f"{source.name} does not compile here: it needs {name}'s headers")
        library = ctypes.CDLL(compiled)
        library.build.restype, library.solve.restype = ctypes.c_void_p, ctypes.c_double
        sizes = map(ctypes.c_int64, (places[:, :2].max() + 1, len(places)))
        problem = ctypes.c_void_p(library.build(*sizes, np.ascontiguousarray(places).ctypes))
        yield lambda: library.solve(problem)
        library.release(problem)

    return built


def circuit_like(gates, seed):
    """Gates fed by one to three others nearby, and a few by far ones, as through a register."""
    rng = np.random.default_rng(seed)
    targets = np.arange(gates).repeat(rng.choice([1, 2, 3], gates, p=[0.45, 0.4, 0.15]))
    sources = (targets - rng.geometric(0.02, len(targets))) % gates
    far = rng.random(len(targets)) < 0.05
    sources[far] = rng.integers(0, gates, far.sum())
    times = rng.integers(1, 3001, len(targets))
    return np.stack([sources, targets, times, np.ones_like(times)], axis=1)


def race_to_the_ratio(race, name, places, solve, baseline_name, rounds=5):
    race(
        name,
        lambda: mpl.eigenvalue(mpl.EventGraph(places)),
        solve,
        baseline_name=baseline_name,
        agree=math.isclose,
        rounds=rounds,
    )


@pytest.mark.parametrize("source", [20_000, 200_000, *FILES])
def test_cycle_mean_of_a_circuit(race, peer, source):
    if isinstance(source, int):
        name, places = f"{source:,} gates", circuit_like(source, 0)
    else:
        name = Path(source).stem
        places = np.loadtxt(source, np.int64, comments=("c", "p"), usecols=(1, 2, 3, 3))
        places[:, :2] -= 1
        places[:, 3] = 1
    with peer("lemon", places) as solve:
        race_to_the_ratio(race, f"cycle mean, {name}", places, solve, "LEMON's HowardMmc")


@pytest.mark.parametrize(("size", "tokens"), [(10**5, 1), (10**5, 10), (10**6, 10)])
def test_cycle_ratio_of_a_random_graph(race, peer, size, tokens):
    places = random_places(size, 0, tokens)
    name = f"cycle ratio, {size:,} transitions, tokens up to {tokens}"
    with peer("boost", places) as solve:
        race_to_the_ratio(race, name, places, solve, "Boost's Howard", 3 if size < 10**6 else 1)


MEMORY = """
import sys, numpy, fastmpl
fastmpl.eigenvalue(fastmpl.EventGraph([(0, 0, 1, 1)]))
def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
before = peak()
places = numpy.load(sys.argv[1])
fastmpl.eigenvalue(fastmpl.EventGraph(places))
print(1024 * (peak() - before) / len(places))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_of_a_place(benchmark, tmp_path):
    """The growth of a new process's peak, with the 32 bytes of the array itself."""
    np.save(tmp_path / "places.npy", random_places(10**6, 0, 10))
    command = [sys.executable, "-c", MEMORY, tmp_path / "places.npy"]
    used = float(benchmark.pedantic(subprocess.check_output, (command,)))
    benchmark.extra_info["bytes_a_place"] = used
    print(f"peak memory: {used:.0f} bytes a place")
    assert used < 200


def numpy_transient(places, rate, period, ufunc_method):
    """A loop over the arcs, from 0. It is told the rate and the cyclicity."""
    sources, targets, times, _ = places[np.argsort(places[:, 1])].T.copy()
    weights = times * rate.denominator - rate.numerator
    starts = np.flatnonzero(np.diff(targets, prepend=-1))
    recent = deque([np.zeros(len(starts), dtype=np.int64)], maxlen=period + 1)
    for step in range(1, sys.maxsize):
        offers = recent[-1][sources] + weights
        if ufunc_method == "reduceat":
            recent.append(np.maximum.reduceat(offers, starts))
        else:
            recent.append(np.full(len(starts), -(2**62)))
            np.maximum.at(recent[-1], targets, offers)
        if step >= period and np.array_equal(recent[0], recent[-1]):
            return step - period


@pytest.mark.parametrize("ufunc_method", ["reduceat", "at"])
@pytest.mark.parametrize("seed", [1, 7])  # A short transient, and a long one.
def test_transient_from_a_start(race, seed, ufunc_method):
    places, start = random_places(10_000, seed), np.zeros(10_000)
    first = mpl.transient(mpl.EventGraph(places), start)
    race(
        f"transient of a start, 10,000 events, k0 = {first.transient}",
        lambda: mpl.transient(mpl.EventGraph(places), start).transient,
        lambda: numpy_transient(places, first.eigenvalue, first.cyclicity, ufunc_method),
        baseline_name=f"NumPy loop, maximum.{ufunc_method}",
    )
