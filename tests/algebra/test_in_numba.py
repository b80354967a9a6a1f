"""`matmul`, `add` and `matrix_power` inside the caller's own compiled code."""

import functools
import subprocess
import sys

import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from oracle import EPS

import fastmpl as mpl


@numba.njit(fastmath=True)  # Which must not reach our own comparisons with ε.
def product(A, B):
    return mpl.matmul(A, B)


@numba.njit
def total(A, B):
    return mpl.add(A, B)


@numba.njit
def power(A, k):
    return mpl.matrix_power(A, k)


def draw(*shape):
    rng = np.random.default_rng(shape)
    return np.where(rng.random(shape) < 0.3, EPS, rng.integers(-9, 9, shape))


def one_liner(A, B):
    return (A[:, :, None] + B).max(axis=1, initial=EPS)


def test_products_of_matrices_and_vectors():
    A, B = draw(45, 300), draw(300, 52)
    assert_array_equal(product(A, B), one_liner(A, B), strict=True)
    assert_array_equal(product(A[::-2, 1::3], B.T.copy().T[::3]), one_liner(A[::-2, 1::3], B[::3]))
    assert_array_equal(product(A, A[0].copy()), (A + A[0]).max(axis=1), strict=True)
    assert_array_equal(product(A[0], B), one_liner(A[:1], B)[0], strict=True)
    assert product(A[0], A[1]) == (A[0] + A[1]).max()
    assert_array_equal(product(np.zeros((2, 0)), np.zeros((0, 3))), np.full((2, 3), EPS))


def test_dtypes_are_those_of_plain_python():
    A, ones = draw(5, 5).astype(np.float32), np.ones((5, 5), dtype=np.int64)
    assert_array_equal(product(A, A), one_liner(A, A), strict=True)
    assert_array_equal(total(A, ones), np.maximum(A, ones), strict=True)


def test_sums_broadcast():
    assert_array_equal(total(draw(3, 4), draw(4)), np.maximum(draw(3, 4), draw(4)), strict=True)


@pytest.mark.parametrize("k", [0, 1, 2, 7, 12])
def test_powers(k):
    A = draw(6, 6)
    assert_array_equal(
        power(A, k), functools.reduce(one_liner, [A] * k, np.where(np.eye(6), 0, EPS))
    )


def test_bad_input_is_refused():
    good, bad = np.zeros((3, 3)), np.diag([0, np.nan, 0])
    for function, arguments, message in [
        (product, (good, bad), "NaN"),
        (product, (good, np.zeros((2, 3))), "as many columns"),
        (total, (good[:1] + np.inf, good[0]), "NaN and"),
        (power, (bad, 1), "NaN"),
        (power, (good, -1), "at least 0"),
        (power, (good + 1e308, 3), "overflows"),
        (power, (good - 1e308, 3), "overflows"),
    ]:
        with pytest.raises(mpl.InputError, match=message):
            function(*arguments)
    with pytest.raises(numba.TypingError, match="vectors and matrices"):
        product(np.zeros((2, 2, 2)), good)


def test_other_compiled_code_does_not_load_the_kernels():
    code = (
        "import sys, numba; numba.njit(lambda: 1)();"
        "print([f'fastmpl._kernels.jit.{m}' in sys.modules for m in ('overloads', 'product')])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[True, False]"
