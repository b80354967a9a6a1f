"""Floats are read as their author meant them, and every reading rounds back."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import fastmpl as mpl


def read(values, dtype=np.float64):
    return mpl.Matrix(np.array([values], dtype=dtype)).tolist()[0]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_decimals_and_fractions(dtype):
    meant = [Fraction(1, 10), Fraction(100, 3), Fraction("12.345678"), Fraction(-22, 7), 0, 5]
    assert read(meant, dtype) == meant
    assert [read([value], dtype)[0] for value in meant] == meant


@pytest.mark.parametrize(
    "text", ["1e-12", "1e-300", "1e23", "2.5e300", "33.3333333333333", "0.123456789012345"]
)
def test_extreme_decimals(text):
    assert read([float(text), -1, -math.inf]) == [Fraction(text), -1, -math.inf]


@pytest.mark.parametrize("value", [2.0**53 + 2, 2.0**70, 2.0**-70, 1 + 2.0**-35, -(2.0**-1074) * 3])
def test_binary_numbers_are_themselves(value):
    (reading,) = read([value])
    assert float(reading) == value
    assert reading == Fraction(value) or abs(value) < 1e-300


@pytest.mark.parametrize(("dtype", "digits"), [(np.float32, 6), (np.float64, 12)])
def test_short_decimals_always_survive(dtype, digits):
    rng = random.Random(0)
    for _ in range(300):
        places = rng.randint(0, digits + 2)
        meant = [Fraction(rng.randrange(10**digits), 10**places) for _ in range(rng.randint(1, 4))]
        assert read(meant, dtype) == meant


@pytest.mark.parametrize(("dtype", "largest"), [(np.float32, 8), (np.float64, 1000)])
def test_simple_fractions_always_survive(dtype, largest):
    rng = random.Random(1)
    for _ in range(300):
        count = rng.randint(1, 6)
        meant = [Fraction(rng.randint(-200, 200), rng.randint(1, largest)) for _ in range(count)]
        assert read(meant, dtype) == meant


def test_a_table_of_long_float32_decimals_holds_no_chance_fractions():
    meant = [Fraction(k, 10**6) for k in random.Random(2).sample(range(10**6, 8 * 10**6), 3000)]
    assert read(meant, np.float32) == meant


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
def test_random_floats_stand_for_their_binary_values(dtype):
    values = np.random.default_rng(3).normal(size=60).astype(dtype) / dtype(3)
    values[0] = 0.1
    assert read(values, dtype) == [Fraction(*value.as_integer_ratio()) for value in values]


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_any_reading_rounds_back(dtype):
    rng = np.random.default_rng(4)
    bits = rng.integers(0, 256, 400 * np.dtype(dtype).itemsize, dtype=np.uint8).view(dtype)
    values = np.concatenate([bits[np.isfinite(bits)], rng.normal(size=400).astype(dtype)])
    for group in np.array_split(values, 500):
        assert [dtype(float(reading)) for reading in read(group, dtype)] == list(group)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_stack_loop_reads_as_matrix_does(kernels, dtype):
    rng = np.random.default_rng(5)
    denominators = rng.choice([1, 3, 7, 10, 11, 64, 97, 1000, 10**4, 10**6], (400, 2, 2))
    stack = (rng.integers(-9999, 9999, (400, 2, 2)) / denominators).astype(dtype)
    for A, result in zip(stack, mpl.transients(stack), strict=True):
        (a, b), (c, d) = mpl.Matrix(A).tolist()
        assert result.eigenvalue == max(a, d, (b + c) / 2)


def test_max_denominator_snaps_noise():
    A = mpl.Matrix([[33.3333333333333, 0.1 + 0.2, -math.inf]], max_denominator=100)
    assert A.tolist() == [[Fraction(100, 3), Fraction(3, 10), -math.inf]]


@pytest.mark.parametrize(
    ("denominator", "largest"), [(60, 1440), (3600, 24), (64, 1000), (1024, 64)]
)
def test_sixtieths_and_fixed_point_in_float32(denominator, largest):
    rng = random.Random(denominator)
    for _ in range(20):
        meant = [Fraction(rng.randint(0, largest * denominator), denominator) for _ in range(16)]
        assert read(meant, np.float32) == meant


def test_one_float32_on_a_round_grid_stays_a_decimal():
    # 1237/60 rounds to the same float.
    assert read([20.616667, 1, 2], np.float32) == [Fraction("20.616667"), 1, 2]
