"""`transients`: the same results as one matrix at a time, whatever the stack holds."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl
from fastmpl._periodicity import stack as stack_module
from fastmpl._periodicity import stack_input

E = -math.inf
MIXED = [
    ([[2, 8, E], [10, 5, E], [3, E, 9]], "finite", 2, 2, 9),
    ([[2, 8, E], [10, 5, E], [3, E, 8]], "unbounded", None, None, 9),
    ([[2, 8, E], [10, 5, E], [3, E, 10]], "never_periodic", None, None, 10),
    ([[E, E], [1, E]], "finite", 2, 1, E),
    (mpl.Matrix([[E, "1/3"], [0, E]]), "finite", 0, 2, Fraction(1, 6)),
    ([[0, -1], [-1, "-1e-30"]], "finite", 2 * 10**30, 1, 0),
    (np.array([[math.pi]]), "finite", 0, 1, Fraction(math.pi)),
]


def facts(result):
    return result.status, result.transient, result.cyclicity, result.eigenvalue


@pytest.mark.parametrize("workers", [1, 2])
def test_an_iterable_of_any_matrices(kernels, workers):
    results = mpl.transients((case[0] for case in MIXED), workers=workers)
    assert [facts(result) for result in results] == [case[1:] for case in MIXED]
    assert results.transient.tolist() == [2, -1, -1, 2, 0, 2 * 10**30, 0]
    assert results.cyclicity.tolist() == [2, -1, -1, 1, 2, 1, 1]
    assert (results.cyclicity.dtype, list(results.status)) == (np.int64, [c[1] for c in MIXED])
    for case, result in zip(MIXED, pickle.loads(pickle.dumps(results)), strict=True):
        single = mpl.transient(case[0])
        assert (result, result.witness) == (single, single.witness)


@pytest.mark.parametrize("dtype", [np.int32, np.float32, np.float64, object])
@pytest.mark.parametrize("method", ["auto", "power"])
def test_an_array_of_any_dtype_and_layout(kernels, dtype, method):
    rng = random.Random(0)
    matrices = [oracle.random_matrix(rng, 3, density=1) for _ in range(12)]
    stack = np.asfortranarray(np.array(matrices, dtype=dtype))
    stack.flags.writeable = False
    results = mpl.transients(stack[::-1], method=method, workers=2)
    pairs = zip(results.transient.tolist(), results.cyclicity.tolist(), strict=True)
    assert list(pairs) == [oracle.transient(A) for A in matrices[::-1]]


def test_a_generator_may_reuse_its_buffer(kernels):
    def refill(buffer):
        for detour in (3, 5):
            buffer[0, 1] = -detour
            yield buffer

    assert mpl.transients(refill(np.array([[0.0, 0], [0, -1]]))).transient.tolist() == [3, 5]


def test_max_steps(kernels):
    results = mpl.transients(np.array([[[0, -d], [0, -1]] for d in (9, 10)]), max_steps=10)
    assert [result.status for result in results] == ["finite", "limit_reached"]
    assert (results.transient.tolist(), results.cyclicity.tolist()) == ([9, -1], [1, -1])
    assert "10 steps" in results[-1].reason


def test_processes_take_over_long_work(monkeypatch):
    monkeypatch.setattr(stack_module, "_SECONDS_BEFORE_PROCESSES", 0)
    matrices = [[[0, -1], [-1, f"-1e-{digits}"]] for digits in range(20, 30)]
    results = mpl.transients(matrices, workers=2)
    assert results.transient.tolist() == [2 * 10**digits for digits in range(20, 30)]


def test_a_changed_stack_never_gives_a_wrong_witness(monkeypatch):
    stack = np.array([[[0.0, -4], [0, -1]]])
    small = mpl.transients(stack)
    monkeypatch.setattr(stack_input, "_COPIED_BYTES", 0)
    large = mpl.transients(stack)
    original = oracle.exact(stack[0])
    stack[0, 0, 1] = -9
    assert oracle.start_transient(original, small[0].witness)[0] == 4
    with pytest.raises(mpl.FastmplError, match="has changed"):
        _ = large[0].witness


def test_no_matrices():
    assert len(mpl.transients([])) == len(mpl.transients(np.zeros((0, 3, 3))).transient) == 0


def test_bad_stacks(kernels):
    stack = np.zeros((4, 2, 2))
    stack[2, 1, 0] = math.nan
    for bad, message in [
        (stack, r"stack\[2\], row 2, column 1: NaN"),
        ([[[0]], [[0, 1]]], r"stack\[1\] must be a square matrix"),
        (np.zeros((2, 2)), r"shape \(count, n, n\)"),
        (7, "iterable"),
    ]:
        with pytest.raises(mpl.InputError, match=message):
            mpl.transients(bad)
    with pytest.raises(mpl.InputError, match="workers"):
        mpl.transients(stack[:1], workers=0)
