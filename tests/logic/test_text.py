import random
from fractions import Fraction

import pytest
import random_regions

from fastmpl import InputError, Region


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("0 <= x1 - x2 < 4", "0 <= x1 - x2 < 4"),
        ("4 > x1 ≥ 0.1", "1/10 <= x1 < 4"),
        ("x1 == 1e-3", "x1 = 1/1000"),
        ("x2 ≠ x1", "x1 - x2 != 0"),
        ("x1 ≤ 1 & x2 > 0 | !(x3 < 0)", "x3 >= 0 or (x1 <= 1 and x2 > 0)"),
        ("x1 > 0 AND NOT x2 > 0", "x1 > 0 and x2 <= 0"),
        ("not 0 <= x2 < 4", "x2 < 0 or x2 >= 4"),
        ("2x1 + 2(x2 − 1) <= 1/2 x3", "4*x1 + 4*x2 - x3 <= 4"),
        ("-(x1 - 3)/2 >= -2^2", "x1 <= 11"),
        ("x1 - x2 - x3 < 10**3", "x1 - x2 - x3 < 1000"),
        ("x10 - x2 > 0", "x2 - x10 < 0"),
        ("x1 > 0 -> x2 > 0 -> x3 > 0", "x1 <= 0 or x2 <= 0 or x3 > 0"),
        ("abs(x1 - x2) <= 3", "-3 <= x1 - x2 <= 3"),
        ("max(x1, x2 + 1) < min(4, 5)", "x1 < 4 and x2 < 3"),
        ("1 - max(x1, x2) <= 0", "x1 >= 1 or x2 >= 1"),
        ("x1 - x1 < 1", "true"),
        ("1 < 0", "false"),
        ("'Den Haag' - \"or\" >= Zürich", '"or" + Zürich - "Den Haag" <= 0'),
        ("(b, a): a - b < 1", "(b, a): b - a > -1"),
    ],
)
def test_text_as_people_write_it(text, printed):
    assert str(Region(text)) == printed
    assert str(Region(printed)) == printed


def test_random_text_means_what_python_says_and_prints_back():
    rng = random.Random(2)
    for _ in range(100):
        text, test = random_regions.formula(rng, 3, 3)
        region = Region(text)
        again = Region(str(region))
        for _ in range(8):
            x = random_regions.point(rng, 3, 3)
            assert (x in region) == (x in again) == test(x), (text, x)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("x1 <= ", 7, "text ends"),
        ("x1 <= 3 and and x2 > 0", 13, "found 'and'"),
        ("(x1 <= 3", 9, "')'"),
        ("x1 <= 3)", 8, "found ')'"),
        ("x1 < 1_000", 7, "found '_000'"),
        ("x1 $ 3", 4, "found '$'"),
        ("x1 * x2 <= 3", 4, "non-linear"),
        ("1 / x1 <= 3", 3, "non-linear"),
        ("x1**2 <= 3", 3, "non-linear"),
        ("sin(x1) <= 3", 1, "non-linear"),
        ("x1 <= 1/0", 8, "zero"),
        ("x1 <= inf", 7, "finite"),
        ("x1 and x2 > 0", 4, "expected a condition"),
        ("(x1 > 0) + 1 > 0", 10, "found a condition"),
        ("x1 < 1e999999999", 6, "digits"),
        ("x1 < 9^9^9", 7, "digits"),
        ("__import__('os').getcwd()", 1, "unknown"),
        ("", 1, "text ends"),
    ],
)
def test_an_error_points_at_its_column(text, column, words):
    with pytest.raises(InputError, match=f"column {column}:") as error:
        Region(text)
    assert words in str(error.value)
    assert str(error.value).splitlines()[-1] == " " * (column + 1) + "^"


def test_an_error_names_its_line():
    with pytest.raises(InputError, match="line 2, column 6"):
        Region("x1 > 0 and\nx2 < ?")


@pytest.mark.parametrize(
    "text",
    [
        "(" * 100_000 + "x1 > 0" + ")" * 100_000,
        "not " * 100_000 + "x1 > 0",
        "x1 > " + "-" * 100_000 + "1",
        "x1 > 0 -> " * 5000 + "x1 > 0",
        "x1 > 0 or x1 > 0 and x1 > 1 + 2 * (" * 190,
        "x1>0 or " * 300_000 + "x1>0",
        " " * 3_000_001,
        " + ".join(f"abs(x{i})" for i in range(1, 60)) + " < 1",
    ],
    ids=["brackets", "not", "minus", "implies", "mixed", "atoms", "characters", "cases"],
)
def test_limits(text):
    with pytest.raises(InputError, match="limit"):
        Region(text)


def test_a_long_computed_number_reads_back():
    assert [Fraction(2, 10**3000)] in Region(str(Region("0 < x1 - 1e-2000 * 1e-1000 <= 10^-3000")))


def test_long_and_deep_text_within_the_limits():
    assert [1] in Region("(" * 200 + "x1 > 0" + ")" * 200)
    assert [Fraction(1, 2)] in Region(" and ".join(f"x1 != {k}" for k in range(2000)))


def test_mangled_text_is_read_or_refused():
    rng = random.Random(3)
    outcomes = set()
    for _ in range(600):
        letters = list("not (0 <= x1 - 2*x2 < 4/3) | max(x1, 'a b') != 1e2 -> abs(x3)^1 ≥ 0")
        for _ in range(rng.randint(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice(["", *"()'\"x1.,:^-<=e²\0 "])
        try:
            Region("".join(letters).replace("^1", ""))
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("x1 < 1\nx2 < 2", "x1 < 1 and x2 < 2"),
        ("x1 < 1\r\n(x2 < 2 or x3 < 3)\n", "x1 < 1 and (x2 < 2 or x3 < 3)"),
        ("x1 < x2\n(x2 < 2)\n\n0 < x3", "x1 < x2 and x2 < 2 and 0 < x3"),
        ("x1 < 1\n or x2 < 2", "x1 < 1 or x2 < 2"),
        ("x1 < 1\n - x2", "x1 + x2 < 1"),
        ("0 < x1 -\n x2 < 4", "0 < x1 - x2 < 4"),
        ("x1 <= 1, x2 <= 1", "x1 <= 1 and x2 <= 1"),
        ("x1 <= x2, x2 - x3 <= 1", "x1 <= x2 and x2 - x3 <= 1"),
        ("x1 < 1 or x2 < 1; x3 < 1;", "(x1 < 1 or x2 < 1) and x3 < 1"),
        ("|x1 - x2| <= 3 | |x3| < 1", "-3 <= x1 - x2 <= 3 or -1 < x3 < 1"),
    ],
)
def test_lists_of_conditions_and_bars(text, meaning):
    assert Region(text) == Region(meaning)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x1 < 1\n-x2 < 2", "line 2, column 1: this line may go on"),
        ("0 <= x1, x2 <= 1", "column 8: this comma may list states"),
        ("x1, x2 >= 0", "column 3: this comma may list states"),
        ("x1 < 1,5*x2 < 3", "column 7: write a decimal with a point"),
        ("|x1 < 3", "column 5: expected the closing"),
        ("x[0] < 3", "states count from x1"),
    ],
)
def test_text_with_two_readings_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Region(text)
