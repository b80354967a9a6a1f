import math
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from oracle import EPS

import fastmpl as mpl


def greatest(A, b):
    return [
        min(
            (y if y == EPS else y - a for a, y in zip(column, b, strict=True) if a != EPS),
            default=math.inf,
        )
        for column in zip(*A, strict=True)
    ]


def test_against_the_definition():
    rng = random.Random(0)
    for _ in range(150):
        rows = rng.randint(1, 5)
        A = oracle.random_matrix(rng, rows, rng.randint(1, 4), denominators=(1, 4))
        (b,) = oracle.random_matrix(rng, 1, rows, density=0.85, denominators=(1, 2))
        expected = greatest(A, b)
        assert mpl.residuate(np.array(A, float), np.array(b, float)).tolist() == expected
        if math.inf in expected:
            with pytest.raises(mpl.InputError, match=f"column {expected.index(math.inf) + 1} "):
                mpl.residuate(mpl.Matrix(A), b)
        else:
            assert mpl.residuate(mpl.Matrix(A), b).tolist() == expected


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rounding_never_misses_a_deadline(dtype):
    rng = np.random.default_rng(1)
    A, b = rng.normal(size=(2, 30, 30)).astype(dtype)
    x = mpl.residuate(A, b)
    nearest = (b[:, None, :] - A[:, :, None]).min(axis=0)
    assert x.dtype == dtype
    assert (mpl.matmul(A, nearest) > b).any()
    assert (mpl.matmul(A, x) <= b).all()
    assert ((x == nearest) | (x == np.nextafter(nearest, dtype(EPS)))).all()


@pytest.mark.parametrize("shape", [(3,), (3, 5), (4, 3, 5), (6, 1, 3, 1)])
def test_stacks_broadcast(shape):
    rng = np.random.default_rng(2)
    A, b = rng.integers(-9, 9, (4, 3, 2)), rng.integers(-9, 9, shape)
    if b.ndim == 1:
        expected = (b[:, None] - A).min(axis=-2)
    else:
        expected = (b[..., None, :] - A[..., None]).min(axis=-3)
    np.testing.assert_array_equal(mpl.residuate(A, b), expected)
    assert mpl.residuate(mpl.Matrix(A), b).tolist() == expected.tolist()


def test_extreme_weights():
    assert mpl.residuate([[10**400]], ["1/3"]).tolist() == [Fraction(1, 3) - 10**400]
    assert mpl.residuate([[-1e308]], [1e308]).tolist() == [np.finfo(float).max]


@pytest.mark.parametrize(("A", "b"), [([[0, 0]], [0, 0]), ([0, 0], [0, 0]), ([[0]], 0)])
def test_shapes_must_fit(A, b):
    with pytest.raises(mpl.InputError, match="as many rows as b"):
        mpl.residuate(A, b)
