"""Hundreds and thousands of states, beside the package's own float32 product at that size."""

import math
import subprocess
import sys

import numpy as np
import pytest
from numpy_baseline import DENOMINATOR, karp

import fastmpl as mpl


def is_transient(A, result):
    """Check the definition with float powers, which are exact on these integers."""
    rate = result.eigenvalue * DENOMINATOR
    A = np.round(A * DENOMINATOR) * rate.denominator - rate.numerator
    period = mpl.matrix_power(A, result.cyclicity)
    before = mpl.matrix_power(A, result.transient - 1)
    settled = mpl.matmul(before, A)
    repeats = [np.array_equal(mpl.matmul(power, period), power) for power in (before, settled)]
    return repeats == [False, True]


def peak_memory(n, m):
    """How far one call raises the resident size of a fresh process, whose kernels are loaded."""
    code = f"""
import pathlib, fastmpl as mpl
status = pathlib.Path("/proc/self/status")
def kib(key): return int(status.read_text().split(key + ":")[1].split()[0])
(A,) = mpl.random_irreducible({n}, {m}, 1, seed=0)
for dtype in "fd": mpl.matmul(*[A[:400, :400].astype(dtype)] * 2)
mpl.transient(mpl.random_irreducible(300, 300, 1, seed=0)[0])
before = kib("VmRSS")
pathlib.Path("/proc/self/clear_refs").write_text("5")
mpl.transient(A)
print(1024 * (kib("VmHWM") - before))
"""
    return int(subprocess.check_output([sys.executable, "-c", code]))


def one_product(n):
    A = np.random.default_rng(n).random((n, n), dtype=np.float32)
    return lambda: mpl.matmul(A, A)


@pytest.mark.parametrize(("n", "m"), [(400, 400), (400, 3), (2000, 2000), (2000, 3)])
def test_transient(race, benchmark, n, m):
    (A,) = mpl.random_irreducible(n, m, 1, seed=0)
    first = mpl.transient(A)
    products = 2 * math.log2(first.transient + first.cyclicity)
    matrices = peak_memory(n, m) / A.nbytes
    assert matrices <= 8 + 2 * math.log2(first.transient)
    benchmark.extra_info["peak_memory_in_inputs"] = matrices
    print(f"n = {n}, m = {m}: peak memory is {matrices:.1f} times the input")
    race(
        f"transient, n = {n}, m = {m}, k0 + c = {first.transient + first.cyclicity}",
        lambda: mpl.transient(A),
        one_product(n),
        baseline_name="2·log2(k0 + c) products",
        scale=products,
        agree=lambda result, _: is_transient(A, result),
        rounds=9 if n == 400 else 3,
    )


@pytest.mark.parametrize("function", [mpl.eigenvalue, mpl.cycle_time])
def test_rates(race, function):
    (A,) = mpl.random_irreducible(2000, 3, 1, seed=0)
    race(
        f"{function.__name__}, n = 2000, m = 3",
        lambda: function(A),
        one_product(2000),
        baseline_name="one product",
        agree=lambda rates, _: (
            set(np.ravel(rates)) == {karp(np.round(A * DENOMINATOR)) / DENOMINATOR}
        ),
    )
