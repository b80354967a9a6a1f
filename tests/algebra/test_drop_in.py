"""`matmul`, `add` and `matrix_power` as someone who knows NumPy expects them."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from oracle import EPS

import fastmpl as mpl

pytestmark = pytest.mark.usefixtures("kernels")


def draw(shape, dtype=np.float64, seed=0):
    rng = np.random.default_rng([seed, *shape])
    return np.where(rng.random(shape) < 0.3, EPS, rng.normal(size=shape)).astype(dtype)


def one_liner(A, B):
    left, right = np.atleast_2d(A), B[:, None] if B.ndim == 1 else B
    product = (left[..., :, :, None] + right[..., None, :, :]).max(axis=-2, initial=EPS)
    return product.reshape(np.matmul(np.zeros(A.shape), np.zeros(B.shape)).shape)


def assert_same_bits(actual, expected):
    assert_array_equal(actual, expected, strict=True)
    assert actual.tobytes() == expected.tobytes()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((5,), (5,)),
        ((5,), (5, 3)),
        ((3, 5), (5,)),
        ((1, 1), (1, 1)),
        ((67, 35), (35, 49)),
        ((4, 3, 5), (5,)),
        ((5,), (4, 5, 3)),
        ((3, 5), (4, 5, 2)),
        ((2, 1, 3, 5), (4, 5, 2)),
        ((0, 5), (5, 2)),
        ((3, 0), (0, 2)),
        ((0, 3, 3), (3, 3)),
    ],
)
def test_the_product_is_the_one_liner(left, right, dtype):
    A, B = draw(left, dtype), draw(right, dtype, 1)
    assert_same_bits(mpl.matmul(A, B), one_liner(A, B))


@pytest.mark.parametrize(
    "view",
    [
        np.transpose,
        np.asfortranarray,
        lambda A: A[::-1, ::-1],
        lambda A: A[::2, 1::2],
        lambda A: np.broadcast_to(A[0], A.shape),
        lambda A: np.frombuffer(A.tobytes()).reshape(A.shape),
        lambda A: np.frombuffer(b"." + A.tobytes(), offset=1).reshape(A.shape),
        lambda A: A.astype(A.dtype.newbyteorder()),
    ],
    ids=["T", "fortran", "reversed", "strided", "broadcast", "read-only", "unaligned", "swapped"],
)
def test_views(view):
    A = view(draw((20, 20)))
    plain = np.array(A, dtype=np.float64, order="C")
    assert_same_bits(mpl.matmul(A, A), one_liner(plain, plain))
    assert_array_equal(mpl.matrix_power(A, 2), one_liner(plain, plain))
    assert_array_equal(mpl.add(A, A.T), np.maximum(plain, plain.T))
    assert_array_equal(A, plain)


@pytest.mark.parametrize(
    ("left", "right", "result"),
    [
        ("f4", "f4", "f4"),
        ("f4", "f8", "f8"),
        ("f4", "i1", "f4"),
        ("f4", "i8", "f8"),
        ("u1", "u1", "f8"),
    ],
)
def test_dtypes(left, right, result):
    A, B = np.full((2, 2), 127, left), np.full((2, 2), 127, right)
    assert_array_equal(mpl.matmul(A, B), np.full((2, 2), 254, result), strict=True)
    assert_array_equal(mpl.add(A, B), np.full((2, 2), 127, result), strict=True)


@pytest.mark.parametrize(("function", "model"), [(mpl.matmul, one_liner), (mpl.add, np.maximum)])
@pytest.mark.parametrize(
    "target",
    [
        lambda block: np.empty((30, 30)),
        lambda block: np.empty((30, 60))[:, ::2],
        lambda block: block[:30],
        lambda block: block[30:].T,
        lambda block: block[7:37],
    ],
    ids=["apart", "strided", "is A", "is B transposed", "across both"],
)
def test_out(function, model, target):
    block = draw((60, 30))
    expected, out = model(block[:30], block[30:]), target(block)
    assert function(block[:30], block[30:], out=out) is out
    assert_array_equal(out, expected)


@pytest.mark.parametrize("function", [mpl.matmul, mpl.add])
@pytest.mark.parametrize(
    "out", [np.empty((3, 2)), np.empty((2, 2), int), np.broadcast_to(0.0, (2, 2)), [[0, 0]] * 2]
)
def test_an_unfit_out_is_refused(function, out):
    with pytest.raises(mpl.InputError, match="out must"):
        function(np.eye(2), np.eye(2), out=out)


def test_add_broadcasts():
    A, row = draw((2, 3, 4), np.float32), draw((4,), np.float32)
    assert_same_bits(mpl.add(A, row), np.maximum(A, row))
    assert_same_bits(mpl.add(A, 0.5), np.maximum(A, 0.5))


@pytest.mark.parametrize("shape", [(4, 4), (3, 4, 4)])
@pytest.mark.parametrize("k", [0, 1, 2, 7, np.int64(12)])
def test_powers_start_from_the_identity(shape, k):
    A = np.round(9 * draw(shape, np.float32))
    unit = np.broadcast_to(np.where(np.eye(4), 0, EPS).astype(np.float32), shape)
    power = mpl.matrix_power(A, k)
    assert_array_equal(power, functools.reduce(one_liner, [A] * k, unit), strict=True)
    assert power.flags.writeable
    assert not np.shares_memory(power, A)


def test_epsilon_never_turns_into_nan():
    A = np.array([[EPS, EPS], [1e308, EPS]])
    for result in (mpl.matmul(A, A), mpl.matrix_power(A, 10**30)):
        assert (result == EPS).all()


@pytest.mark.parametrize("function", [mpl.matmul, mpl.add])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_what_would_give_nan_is_refused(function, bad):
    A, B = np.full((20, 20), EPS), np.zeros((20, 20))
    B[18, 19] = bad
    with pytest.raises(mpl.InputError, match="B, row 19, column 20"):
        function(A, B)


@pytest.mark.parametrize("shapes", [((2, 3), (2, 3)), ((), (2,)), ((2, 2, 2), (3, 2, 2))])
def test_shapes_that_numpy_refuses(shapes):
    with pytest.raises(ValueError, match="shapes"):
        mpl.matmul(*map(np.zeros, shapes))


@pytest.mark.parametrize(
    ("A", "k"),
    [(np.float32([[-1e38]]), 4), ([[-1.0]], 10**400), ([[1.0]], 10**5000)],
    ids=["light", "long", "unprintable"],
)
def test_a_power_that_overflows_either_way_is_refused(A, k):
    with pytest.raises(mpl.InputError, match="overflows"):
        mpl.matrix_power(A, k)


def test_a_light_arc_that_a_power_avoids_does_no_harm():
    A = [[0, -1, EPS], [-1, -1e308, EPS], [EPS, EPS, 0]]
    assert_array_equal(mpl.matrix_power(A, 4), [[0, -1, EPS], [-1, -2, EPS], [EPS, EPS, 0]])


@pytest.mark.parametrize("shapes", [((), ()), ((3, 1), (4,)), ((2, 1, 3), (5, 1)), ((0, 3), (3,))])
def test_sums_of_any_two_shapes(shapes):
    A, B = (np.asarray(draw(shape, seed=seed)) for seed, shape in enumerate(shapes))
    assert_array_equal(mpl.add(A, B), np.maximum(A, B), strict=True)


def test_a_stack_times_one_matrix():
    stack, B = draw((3, 4, 5)), draw((5, 2))
    assert_same_bits(mpl.matmul(stack, B), one_liner(stack, B))
    assert_same_bits(mpl.matmul(B.T, stack.mT), one_liner(B.T, stack.mT))
