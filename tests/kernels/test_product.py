"""The float and integer products, on every shape, stride and number type."""

import math
import random

import numpy as np
import oracle
import pytest

import fastmpl as mpl
from fastmpl._kernels import product

SIZES = [1, 2, 3, 5, 8, 9, 13, 15, 16, 17, 24, 29, 40, 41, 49, 72]
PAST_A_BLOCK = [
    (9, 257, 17),
    (3, 513, 5),
    (11, 30, 193),
    (2, 259, 385),
    (6, 3, 1159),
    (17, 300, 601),
]


def one_liner(A, B):
    return (A[:, :, None] + B).max(axis=1)


def shapes(rng):
    return [tuple(rng.choice(SIZES, 3)) for _ in range(60)] + PAST_A_BLOCK


def some_layout(rng, rows, columns, dtype, absent):
    whole = rng.normal(size=(2 * rows + 1, 2 * columns + 1)).astype(dtype)
    whole[rng.random(whole.shape) < absent] = -math.inf
    part = whole[:rows, :columns]
    views = [part.copy(), part, np.asfortranarray(part), part[::-1, ::-1], whole[1::2, 1::2]]
    return views[rng.integers(len(views))]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("absent", [0.3, 0.9, 0.97])
def test_float_product_is_the_one_liner(kernels, dtype, absent):
    rng = np.random.default_rng(1)
    for rows, inner, columns in shapes(rng):
        A = some_layout(rng, rows, inner, dtype, absent)
        B = some_layout(rng, inner, columns, dtype, 0.3)
        assert mpl.matmul(A, B).tobytes() == one_liner(A, B).tobytes()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_product_with_a_vector(kernels, dtype):
    rng = np.random.default_rng(2)
    for rows, inner, _ in shapes(rng):
        A, x = some_layout(rng, rows, inner, dtype, 0.3), some_layout(rng, inner, 1, dtype, 0.3)
        assert np.array_equal(mpl.matmul(A, x[:, 0]), one_liner(A, x)[:, 0])
        assert np.array_equal(mpl.matmul(x[:, 0], A.T), one_liner(A, x)[:, 0])


@pytest.mark.parametrize("bits", [0, 20, 50, 100])
def test_exact_products_of_every_shape(kernels, bits):
    # 2^bits + 1 times each entry: the product is as many times that of the small ones.
    rng, factor = np.random.default_rng(bits), 2**bits + 1

    def scaled(A):
        return [[int(x) * factor if x > -math.inf else x for x in row] for row in A.tolist()]

    for rows, inner, columns in shapes(rng)[-16:-1]:
        A, B = (
            np.rint(9 * some_layout(rng, *shape, float, 0.5))
            for shape in [(rows, inner), (inner, columns)]
        )
        assert (mpl.Matrix(scaled(A)) @ mpl.Matrix(scaled(B))).tolist() == scaled(one_liner(A, B))


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_bad_entry_is_found_wherever_it_is(kernels, dtype, bad):
    good = np.zeros((19, 19), dtype)
    for row, column in [(0, 0), (7, 15), (18, 16), (18, 18)]:
        A = good.copy()
        A[row, column] = bad
        with pytest.raises(mpl.InputError, match=f"A, row {row + 1}, column {column + 1}"):
            mpl.matmul(A, good)
        with pytest.raises(mpl.InputError, match=f"B, row {column + 1}, column {row + 1}"):
            mpl.matmul(good, A.T)
        with pytest.raises(mpl.InputError, match=f"A, row {row + 1}, column {column + 1}"):
            mpl.matmul(A, good[0])
        with pytest.raises(mpl.InputError, match=f"B, entry {column + 1}"):
            mpl.matmul(good, A[row])


def test_unaligned_arrays(kernels):
    records = np.zeros((6, 6), dtype=[("tag", "u1"), ("weight", "f8")])
    A = records["weight"]
    A[:] = np.arange(36).reshape(6, 6) % 7
    mpl.matmul(A.copy(), A.copy())
    assert np.array_equal(mpl.matmul(A, A), one_liner(A, A))


@pytest.mark.parametrize("workers", [1, 2, 3])
@pytest.mark.parametrize("count", [1, 2, 50])
def test_a_product_in_pieces(kernels, monkeypatch, workers, count):
    monkeypatch.setattr(product, "_PAIRS_A_THREAD", 100)
    A, B = np.random.default_rng(3).normal(size=(2, count, 23, 23))
    expected = [one_liner(a, b) for a, b in zip(A, B, strict=True)]
    assert np.array_equal(mpl.matmul(A, B, workers=workers), expected)


@pytest.mark.parametrize(
    "bits",
    [22, 23, 24, 51, 52, 53, 57, 58, 59, 60, 61, 63, 64, 118, 119, 120, 121, 122, 123, 127, 1100],
)
def test_exact_product_on_both_sides_of_each_limit(kernels, bits):
    rng = random.Random(bits)
    for signs in [(1,), (-1,), (1, -1)]:
        for low, high in [(-4, -1), (0, 3)]:
            A, B = (
                [
                    [
                        oracle.EPS
                        if rng.random() < 0.4
                        else rng.choice(signs) * (2**bits + rng.randint(low, high))
                        for _ in range(4)
                    ]
                    for _ in range(4)
                ]
                for _ in range(2)
            )
            assert (mpl.Matrix(A) @ mpl.Matrix(B)).tolist() == oracle.matmul(A, B)
