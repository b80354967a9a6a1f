import io
import math
import random
from fractions import Fraction as F

import numpy as np
import pytest

import fastmpl as mpl
from fastmpl._files import looks_rounded


def saved(array, **options):
    np.savetxt(text := io.StringIO(), array, **options)
    return text.getvalue()


@pytest.mark.parametrize("digits", [1, 3, 7, 8, 14, 15, 16, 19, 45])
@pytest.mark.parametrize("title", ["", "Title\n"])
def test_decimals_are_exact(read, digits, title):
    rng = random.Random(digits)

    def word(exponent):
        figures = str(rng.randrange(10**digits)).zfill(digits)
        point = rng.randint(0, digits)
        power = f"e{rng.randint(-120, 120)}" * exponent
        return f"{rng.choice(['', '-', '+'])}{figures[:point]}.{figures[point:]}{power}"

    for size in (1, 2, 9) * 10:
        exponent = rng.random() < 0.3
        rows = [[word(exponent) for _ in range(size)] for _ in range(size)]
        text = title + "\n".join(map(" ".join, rows))
        assert read(text).tolist() == [list(map(F, row)) for row in rows]


@pytest.mark.parametrize("places", [1, 7, 18])
@pytest.mark.parametrize("exponents", [(-99, 99), (0, 1), (30, 40)])
def test_many_numbers_in_scientific_form_are_exact(read, places, exponents):
    rng = random.Random(places)
    words = [
        f"{rng.choice(['', '-'])}{rng.randrange(10)}.{rng.randrange(10**places):0{places}}"
        f"e{rng.randint(*exponents):+03}"
        for _ in range(200)
    ]
    assert read(" ".join([*words, "-inf"])).tolist() == [[*map(F, words), -math.inf]]


def test_batches_with_different_denominators_join(read):
    rows = [[f"{i * j % 50}/{1 + i // 100}" for j in range(300)] for i in range(300)]
    rows[-1][0] = str(10**30)
    matrix = read("\n".join(map(",".join, rows)))
    assert matrix.tolist()[::23] == [list(map(F, row)) for row in rows[::23]]


def test_a_fault_in_a_later_batch_is_placed(refusal):
    rows = [["1"] * 300 for _ in range(300)]
    rows[250][17] = "x"
    assert "line 251, column 18" in refusal("\n".join(map(" ".join, rows)))


@pytest.mark.parametrize("options", [{}, {"delimiter": ",", "header": "c"}, {"fmt": "%.16e"}])
def test_saved_floats_come_back_with_a_largest_denominator(read, options):
    text = saved([[0.1, 100 / 3], [-np.inf, 12.345678]], **options)
    assert read(text)[0, 0] == F(f"{0.1:{options.get('fmt', '%.18e')[1:]}}") != F(1, 10)
    assert looks_rounded(read(text))
    snapped = read(text, max_denominator=10**6)
    assert snapped.tolist() == [[F(1, 10), F(100, 3)], [-math.inf, F("12.345678")]]


@pytest.mark.parametrize(
    "text",
    [
        "0.1000000000000000056 0.1",
        "1.000000000000000056e-01 0.1",
        "1.000000000000000057e-01 1.000000000000000056e-01",
        "33.333333333333336 0.30000000000000004",
        "3.33333333333333e+01 1.00000000000000e-01",
        saved(np.random.default_rng(0).random((1, 3))),
        saved(np.random.default_rng(0).random((1, 100))),
    ],
)
def test_any_other_long_decimal_is_exact(read, text):
    assert read(text).tolist() == [list(map(F, text.split()))]


@pytest.mark.parametrize("word", ["33.3333333333333", "33.333", "0.1429", "0.30000000000000004"])
def test_rounded_entries_are_noticed(word):
    assert looks_rounded(mpl.Matrix([[word, 1]]))


@pytest.mark.parametrize("word", ["33", "33.25", "0.125", "100/3", "-1e-12", "-inf", "2.718"])
def test_plain_entries_do_not_look_rounded(word):
    assert not looks_rounded(mpl.Matrix([[word, 1]]))
