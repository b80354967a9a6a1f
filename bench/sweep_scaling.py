"""Measure how a sweep scales: workers, overhead, memory, and the parent's serial share.

    python bench/sweep_scaling.py [--count 1000000] [--rounds 3]

Every sweep is the whole `fastmpl sweep` command in a new process, start-up included. The script
fails if two sweeps, or a sweep and `transients`, differ in any answer; it asserts no timing.
It needs a Unix system, and at least two idle cores to mean anything.
"""

import argparse
import compileall
import importlib.util
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

N, FILLS = 40, (20, 30, 40)
CORES = 16
IN_MEMORY_COUNT = 10_000


def usage_of_command(argv):
    """Run the command in this process, and say what it and its workers used."""
    from fastmpl._cli.main import main

    loading = time.process_time()
    if main(argv):
        sys.exit("the sweep failed")
    own, workers = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return {
        "loading_cpu": loading,
        "parent_cpu": own.ru_utime + own.ru_stime,
        "workers_cpu": workers.ru_utime + workers.ru_stime,
        "parent_mb": own.ru_maxrss / megabyte,
        "worker_mb": workers.ru_maxrss / megabyte,
    }


def in_memory(m, count):
    """The best seconds a matrix of `transients` and of the generator, in this process."""
    import numpy as np

    import fastmpl as mpl
    from fastmpl._sweeps.generator import fill_random

    stack = mpl.random_irreducible(N, m, count, 0)
    buffer = np.empty((80, N, N))

    def generate():
        for start in range(0, count, len(buffer)):
            fill_random(buffer[: count - start], m, 0, start)

    def best(work):
        times = []
        for _ in range(5):
            began = time.perf_counter()
            work()
            times.append(time.perf_counter() - began)
        return min(times) / count

    return {"analysing": best(lambda: mpl.transients(stack)), "generating": best(generate)}


def apart(function, *arguments):
    """Call one of the two above in a new process: a child inherits its parent's peak memory."""
    command = [sys.executable, __file__, "--call", json.dumps([function.__name__, *arguments])]
    began = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return json.loads(output.splitlines()[-1]) | {"wall": time.perf_counter() - began}


def sweep(scratch, m, count, workers):
    out = tempfile.mkdtemp(dir=scratch)
    options = {"-n": N, "-m": m, "--count": count, "--workers": workers, "--out": out}
    argv = ["sweep", "--no-progress", *(str(word) for pair in options.items() for word in pair)]
    usage = apart(usage_of_command, argv)
    return usage | {"out": out, "peak_mb": usage["parent_mb"] + workers * usage["worker_mb"]}


def check_answers(one, two, m, count):
    import fastmpl as mpl

    table = mpl.open_sweep(one).to_arrow()
    assert len(table) == count
    assert table.equals(mpl.open_sweep(two).to_arrow())
    expected = mpl.transients(mpl.random_irreducible(N, m, min(count, IN_MEMORY_COUNT), 0))
    for name in ("transient", "cyclicity"):
        assert table[name][: len(expected)].to_pylist() == getattr(expected, name).tolist()


def amdahl(serial_share):
    return 1 / (serial_share + (1 - serial_share) / CORES)


def show(what, value):
    print(f"{what:<62}{value:>12}")


def measure(m, count, rounds, scratch):
    tenth = max(2, count // 10)
    sweep(scratch, m, 2, 2)  # Any compiling happens here.
    cases = [(count, 1), (count, 2), (tenth, 1), (tenth, 2), (2, 2)]
    runs = [[sweep(scratch, m, *case) for case in cases] for _ in range(rounds)]
    one, two, small_one, small_two, empty = (
        min(case, key=lambda run: run["wall"]) for case in zip(*runs, strict=True)
    )
    costs = apart(in_memory, m, min(count, IN_MEMORY_COUNT))
    # Two CPUs that are threads of one core cannot give 2x to any program: see what these give.
    with ThreadPoolExecutor(2) as pool:
        halves = list(pool.map(lambda _: sweep(scratch, m, count // 2, 1), range(2)))
    unrelated = one["wall"] / statistics.mean(half["wall"] for half in halves)
    check_answers(one["out"], two["out"], m, count)

    print(f"{count} matrices, n = {N}, m = {m}; the fastest of {rounds}")
    show("one worker", f"{one['wall']:.2f} s")
    show("two workers", f"{two['wall']:.2f} s")
    show("two workers against one", f"{one['wall'] / two['wall']:.2f}x")
    show(
        "  two unrelated one-worker sweeps of half each, at once",
        f"{unrelated:.2f}x",
    )
    show("transients in memory, a matrix", f"{costs['analysing'] * 1e6:.1f} us")
    show("generating, a matrix", f"{costs['generating'] * 1e6:.1f} us")
    rate = costs["analysing"] * count / one["wall"]
    show("one worker's rate against the in-memory rate", f"{rate:.0%}")
    for name, large, small in (("one worker", one, small_one), ("two workers", two, small_two)):
        growth = large["peak_mb"] / small["peak_mb"] - 1
        what = f"peak memory, {name}: {large['peak_mb']:.0f} MB, against {tenth} matrices"
        show(what, f"{growth:+.1%}")

    cpu = two["parent_cpu"] + two["workers_cpu"]
    in_sweep = (two["parent_cpu"] - two["loading_cpu"]) / (cpu - two["loading_cpu"])
    in_command = two["parent_cpu"] / cpu
    start_up = min(1.0, empty["wall"] / one["wall"])
    show("parent's share of the CPU time: the sweep", f"{in_sweep:.2%}")
    show("  with starting Python and importing the package", f"{in_command:.2%}")
    show("start-up and shut-down: a sweep of 2 matrices", f"{empty['wall']:.2f} s")
    print(f"Projection to {CORES} cores by Amdahl's law, not a measurement:")
    show("  from the parent's share of the sweep", f"{amdahl(in_sweep):.1f}x")
    show("  with starting Python and importing the package", f"{amdahl(in_command):.1f}x")
    show("  with all start-up, the workers' too, taken as serial", f"{amdahl(start_up):.1f}x")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=10**6, help="matrices in the large sweep")
    parser.add_argument("-m", type=int, default=20, choices=FILLS, help="finite entries a row")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each sweep")
    parser.add_argument("--call", type=json.loads, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.call:
        print(json.dumps(globals()[args.call[0]](*args.call[1:])))
        return
    # As installing does. A checkout may have no bytecode, and each process would then parse it all.
    compileall.compile_dir(Path(importlib.util.find_spec("fastmpl").origin).parent, quiet=2)
    with tempfile.TemporaryDirectory() as scratch:
        measure(args.m, args.count, args.rounds, Path(scratch))


if __name__ == "__main__":
    main()
