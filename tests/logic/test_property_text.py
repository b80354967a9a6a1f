import random

import pytest

import fastmpl as mpl
from fastmpl import InputError, Region
from fastmpl._logic.property_reader import read_difference, read_property, read_target

STATES = ("north", "F", "Release", "Den Haag")


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("G (x1 - x2 <= 5", 16, "')'"),
        ("G", 2, "text ends"),
        ("x1 < x2 U", 10, "text ends"),
        ("G x1", 1, "expected a condition"),
        ("G (x1 - south <= 5)", 9, "'south' is an unknown state"),
        ("G (x1 - x5 <= 5)", 9, "'x5' is an unknown state"),
        ("x1 < 1 & G (x1 <= 5)", 10, "absolute time"),
        ("x1 < x2 U X x1 + x2 < 3", 9, "absolute time"),
        ("GF[0,2] x1 < 3", 1, "absolute time"),
        ("F[3,2] x1 < x2", 5, "comes before"),
        ("F[3] x1 < x2", 4, "F[0,5]"),
        ("F[0,1.5] x1 < x2", 5, "whole number"),
        ("x1[-1] < x2", 4, "0 or more"),
        ("x1[1000000000000000001] < x2", 4, "limit"),
        ("F - north <= 3", 1, 'write "F"'),
        ("G (north < F)", 12, 'write "F"'),
    ],
)
def test_an_error_points_at_its_column(text, column, words):
    with pytest.raises(InputError, match=f"^property, column {column}:") as error:
        read_property(text, STATES)
    assert words in str(error.value)
    assert str(error.value).splitlines()[-1] == " " * (column + 1) + "^"


def test_labels_that_look_like_operators():
    assert read_property('F ("F" < Release)', STATES) == read_property("F x2 < x3", STATES)
    assert read_target("F < Release[1]", STATES) == read_property("x2 < x3[1]", STATES)
    assert {"F": 0, "until": 1} in Region("F < until")


@pytest.mark.parametrize(
    "text",
    [
        "X" * 100_000 + " x1 < x2",
        "G " * 100_000 + "x1 < x2",
        "x1 < x2 U " * 5000 + "x1 < x2",
        "F (x1 < x2 & " * 150 + "x1 < x2" + ")" * 150,
        "x1<x2|" * 200_000 + "true",
    ],
    ids=["run", "unary", "until", "mixed", "atoms"],
)
def test_limits(text):
    with pytest.raises(InputError, match="limit"):
        read_property(text, STATES)


def test_the_deepest_property_is_answered():
    assert mpl.verify([[0, 1], [1, 0]], "X" * 199 + " x1 < x2").verdict == "fails"
    assert mpl.verify([[0, 1], [1, 0]], "x1 < x2 U " * 190 + "x1 >= x2").verdict == "holds"


def test_an_integer_may_have_4000_digits():
    assert [10**4000 - 1] in Region("x1 = " + "9" * 4000)
    for text in "1" + "0" * 4000, "9" * 4000 + " + 1", "10^4000", "0." + "1" * 2000:
        with pytest.raises(InputError, match="digits"):
            Region(f"x1 < {text}")


def test_reading_stops_at_the_deadline(monkeypatch):
    """The clock here advances by a second each time that it is read."""
    ticks = iter(range(10**9))
    monkeypatch.setattr("fastmpl._clock.monotonic", lambda: next(ticks))
    text = " and ".join(f"(x1 - x2 <= {k} or x2 >= {k})" for k in range(30_000)) + " ?"
    with pytest.raises(mpl.LimitReached), mpl.time_limit(1000):
        Region(text)


PIECES = [
    *"()[],;:|&!+-*/^<>='\"\n\0²٣é∞ ", "x1", "x2", "north", "F", "G", "XFG", "U", "R", "until",
    "not", "->", "abs(", "max(", "0", "3", "1.5", "1e400", "1e", "9" * 4400, "[1]", "[0,2]", "true",
]  # fmt: skip
SEEDS = [
    "G ( x1 [1] - x2 >= 3 ) U ! F [0,2] abs( north - x2 ) < 1.5 ^ 2",
    "( x1 , x2 ) : 0 <= x1 < 3 | max( x1 , x2 / 3 ) != 0",
    "2 x1 [1] - x2 - north",
]


def test_mangled_text_is_read_or_refused():
    rng, read = random.Random(12), 0
    readers = [lambda text, _: str(Region(text)), read_property, read_target, read_difference]
    for _ in range(1500):
        words = rng.choice(SEEDS).split()
        for _ in range(rng.randint(0, 3)):
            at = rng.randrange(len(words) + 1)
            words[at : at + rng.randint(0, 2)] = rng.choices(PIECES, k=rng.randint(0, 2))
        for reader in readers:
            try:
                reader(rng.choice([" ", " ", ""]).join(words), STATES[:2])
                read += 1
            except InputError:
                pass
    assert 300 < read < 3000
