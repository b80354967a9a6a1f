"""`matmul` beside tropical-gemm, the core's limit, and itself on one thread."""

import numpy as np
import pytest
import tropical_gemm
from peak import registers_only

import fastmpl as mpl

PEERS = {"float32": tropical_gemm.maxplus_matmul, "float64": tropical_gemm.maxplus_matmul_f64}


def operands(n, dtype):
    return tuple(np.random.default_rng(n).random((2, n, n), dtype=dtype))


def same(ours, theirs):
    return np.array_equal(ours.ravel(), theirs.ravel())


@pytest.mark.parametrize("dtype", PEERS)
@pytest.mark.parametrize("n", [40, 41, 250, 1023, 1024])
def test_beside_the_peer(race, n, dtype):
    (A, B), peer = operands(n, dtype), PEERS[dtype]
    race(
        f"matmul, {dtype}, n = {n}",
        lambda: mpl.matmul(A, B),
        lambda: peer(A, B),
        baseline_name="tropical-gemm",
        agree=same,
        rounds=11,
    )


@pytest.mark.parametrize("dtype", PEERS)
def test_beside_the_limit(race, dtype):
    A, B = operands(1024, dtype)
    registers_only(dtype, 1)
    race(
        f"matmul, {dtype}, n = 1024, share of the limit",
        lambda: mpl.matmul(A, B),
        lambda: registers_only(dtype, 1024**3),
        baseline_name="a loop on registers",
        agree=lambda ours, total: total == -60 and same(ours, PEERS[dtype](A, B)),
        rounds=21,
    )


def test_two_threads(race):
    A, B = operands(2048, "float32")
    race(
        "matmul, float32, n = 2048, two threads",
        lambda: mpl.matmul(A, B, workers=2),
        lambda: mpl.matmul(A, B),
        baseline_name="one thread",
        agree=same,
        rounds=11,
    )
