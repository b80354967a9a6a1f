"""`Matrix`: what it takes, what it refuses, and its exact arithmetic."""

import copy
import math
import pickle
import random
from collections import UserList, deque
from decimal import Decimal
from fractions import Fraction

import numpy as np
import oracle
import pytest

import fastmpl as mpl

E = -math.inf


def test_every_kind_of_entry():
    row = [
        1,
        0.1,
        "7/3",
        Fraction(1, 7),
        Decimal("2.5"),
        np.float32(0.1),
        np.int8(3),
        "ε",
        E,
        10**30,
    ]
    tenth = Fraction(1, 10)
    expected = [1, tenth, Fraction(7, 3), Fraction(1, 7), Fraction(5, 2), tenth, 3, E, E, 10**30]
    assert mpl.Matrix([row]).tolist() == [expected]


@pytest.mark.parametrize(
    "dtype", ["u1", "i2", ">i4", "i8", "u8", "f2", ">f4", ">f8", "g", "O", "U3"]
)
def test_every_dtype_and_layout(dtype):
    A = np.arange(6).reshape(2, 3).astype(dtype)
    assert mpl.Matrix(A.T[::-1]).tolist() == [[2, 5], [1, 4], [0, 3]]


@pytest.mark.parametrize("value", [2**53 + 1, 2**63 - 1, -(2**63), 2**64 - 1, 10**400])
def test_large_integers_are_never_rounded(value):
    assert mpl.Matrix([[value, E, 0.5]]).tolist() == [[value, E, Fraction(1, 2)]]
    assert mpl.Matrix(np.array([[value]])).tolist() == [[value]]


def test_large_numerators_survive_cancelling():
    assert mpl.Matrix([[3 * 10**30, "1/3"]])[:, :1].tolist() == [[3 * 10**30]]
    rows = [[10**30] * 40, [Fraction(1, 2)] * 40]
    assert mpl.Matrix(rows).tolist() == rows


def test_rows_of_float32_keep_their_meaning():
    assert mpl.Matrix([np.float32([0.1, 3]), [E, 1]]).tolist() == [[Fraction(1, 10), 3], [E, 1]]


def test_it_is_immutable_and_owns_its_entries():
    source = np.array([[1, 2], [3, 4]])
    A = mpl.Matrix(source, labels=["a", "b"])
    source[0, 0] = A.to_numpy()[0, 1] = 9
    with pytest.raises(AttributeError):
        A.labels = None
    for twin in (A, pickle.loads(pickle.dumps(A)), copy.deepcopy(A), A.T.T):
        assert (twin.tolist(), twin.labels, hash(twin)) == ([[1, 2], [3, 4]], ("a", "b"), hash(A))
    assert A == [[1.0, "2"], [3, 4]]
    assert A != A.T
    assert (A[1, 0], A[1].tolist(), [row.shape for row in A]) == (3, [3, 4], [(2,), (2,)])


def test_numpy_arithmetic_is_not_mistaken_for_max_plus():
    A = mpl.Matrix([[1, 2], [3, 4]])
    assert (np.zeros((2, 2)) @ A).tolist() == [[3, 4], [3, 4]]
    with pytest.raises(TypeError):
        np.zeros((2, 2)) + A
    with pytest.raises(TypeError, match="not max-plus"):
        np.dot(A, A)
    assert np.array_equal(A, [[1, 2], [3, 4]])


@pytest.mark.parametrize("seed", range(4))
def test_arithmetic_agrees_with_the_oracle(seed):
    rng = random.Random(seed)
    for _ in range(15):
        n, spread = rng.randint(1, 4), rng.choice([5, 10**12, 10**25, 10**50])
        A, B = (oracle.random_matrix(rng, n, spread=spread, denominators=(1, 3, 7)) for _ in "AB")
        k = rng.randint(0, 6)
        assert mpl.matmul(mpl.Matrix(A), B).tolist() == oracle.matmul(A, B)
        assert mpl.matrix_power(mpl.Matrix(A), k).tolist() == oracle.power(A, k)
        assert mpl.add(mpl.Matrix(A), B).tolist() == np.maximum(A, B, dtype=object).tolist()


@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([[0, 1], [math.nan, 0]], "A, row 2, column 1: NaN"),
        (np.array([[0, math.inf], [0, 0]]), r"A, row 1, column 2: \+inf"),
        ([["0", math.nan], [0, 0]], "A, row 1, column 2"),
        ([[0, 1], [2, "1/0"]], "A, row 2, column 2: '1/0' divides by zero"),
        ([[0, "one"], [2, 3]], "row 1, column 2: 'one' is not a number"),
        ([[0, None], [2, 3]], "row 1, column 2: None is not a real number"),
        ([[1j]], "row 1, column 1"),
        (np.ones((2, 2), complex), "real numbers"),
        ([["1e999999999"]], "limit of 2000 digits"),
        ([[0, 1], [2]], "ragged: row 2 has 1 entry, but row 1 has 2 entries"),
        ([[0, [1]], [2, 3]], "ragged"),
        ([], "A is empty"),
        ([[]], "A is empty"),
        (np.zeros((0, 0)), "A is empty"),
        ([[1, 2, 3], [4, 5, 6]], "square matrix, got 2 rows and 3 columns"),
        ([1, 2], "square"),
        (np.zeros((2, 2, 2, 2)), "square"),
        (3, "array of numbers"),
        (None, "array of numbers"),
        ("1 2", "array of numbers"),
    ],
)
@pytest.mark.parametrize("function", [mpl.transient, mpl.eigenvalue])
def test_bad_matrices(kernels, function, A, message):
    with pytest.raises(mpl.InputError, match=message) as caught:
        function(A)
    assert isinstance(caught.value, ValueError)
    assert isinstance(caught.value, mpl.FastmplError)


@pytest.mark.parametrize("labels", [["a"], ["a", "a"], "ab", 2])
def test_bad_labels(labels):
    with pytest.raises(mpl.InputError, match="labels must"):
        mpl.Matrix([[1, 2], [3, 4]], labels)


@pytest.mark.parametrize("bits", [24, 52, 53, 62, 63, 64, 124, 1100])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_lone_entry_keeps_its_value_at_each_limit(bits, sign):
    for value in (sign * (2**bits - 1), sign * 2**bits, sign * (2**bits + 5)):
        assert mpl.Matrix([[value]])[0, 0] == value
        assert list(mpl.Matrix([value, 1])) == [value, 1]
        assert mpl.Matrix([value]) @ [0] == value
        assert mpl.add(Fraction(value), Fraction(value - 1)) == value


def test_other_sequences_are_read_as_lists_are():
    row = [2**53 + 1, 0.1]
    for rows in (deque([row]), [deque(row)], UserList([UserList(row)])):
        assert mpl.Matrix(rows).tolist() == [[2**53 + 1, Fraction(1, 10)]]
    with pytest.raises(mpl.InputError, match="ragged: row 2"):
        mpl.Matrix(deque([[1, 2], [3]]))
