import itertools
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import fastmpl as mpl
from fastmpl._logic.solver import Solver

# Thirteen pigeons in twelve holes: empty, but no solver of this kind can show that soon.
PIGEONS = " and ".join(
    [f"({' or '.join(f'x{i} = {hole}' for hole in range(12))})" for i in range(1, 14)]
    + [f"x{i} != x{j}" for i, j in itertools.combinations(range(1, 14), 2)]
)
ZEROS = [[0] * 13] * 13


@pytest.mark.parametrize("method", ["auto", "smt"])
def test_a_time_out_is_no_answer(method):
    result = mpl.transient(ZEROS, PIGEONS, method=method, timeout=0.3)
    assert (result.status, result.transient) == ("limit_reached", None)
    assert "time limit" in result.reason
    assert mpl.transient([[2, 5], [3, 3]], method="smt").transient == 2


def test_unknown_is_no_answer(monkeypatch):
    call = Solver._call

    def give_up(self, function, *arguments):
        return 0 if function == "solver_check_assumptions" else call(self, function, *arguments)

    monkeypatch.setattr(Solver, "_call", give_up)
    assert mpl.transient([[2, 5], [3, 3]], method="smt").status == "limit_reached"
    with pytest.raises(mpl.FastmplError, match="no answer"):
        mpl.Region("x1 + x2 > 0").is_empty()


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_interrupts_a_query():
    region = mpl.Region(PIGEONS)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.4, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            region.is_empty()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert not mpl.Region("x1 + x2 > 0").is_empty()


def test_threads():
    # From the starts with x2 - x1 up to k + 1/2, x2 falls behind by 1 a step until x1 rules it.
    def solve(k):
        region = f"0 <= x2 - x1 <= {k} + 1/2 and x1 + x2 > 0"
        return mpl.transient([[0, mpl.EPS], [0, -1]], region, method=("smt", "auto")[k % 2])

    with ThreadPoolExecutor(4) as pool:
        assert [result.transient for result in pool.map(solve, range(24))] == list(range(1, 25))


def test_numbers_too_long_for_str():
    region = mpl.Region("x1 + x2 = 0 and x2 = 1e2000*x3 and x3 = 1e2000*x4 and x4 = 1e2000")
    assert region.sample()[0] == Fraction(-(10**6000))


def test_zones_never_load_z3():
    script = """
import sys, fastmpl as mpl
A, zone = [[2, 5], [3, 3]], mpl.Region("0 < x1 - x2 < 9 or x1 != 3")
assert mpl.transient(A, zone).witness in zone and zone.sample() in zone and str(zone)
assert mpl.transient(A, mpl.Region.box([0, 0], [1, 9])).solver_calls == 0
assert [0, 0] in mpl.transient_set(A, 0)
assert "z3" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
