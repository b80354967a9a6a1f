import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import random_regions
import z3

from fastmpl import InputError, Region


def test_membership_is_exact():
    region = Region("x1 + x2 <= 0.3 and x1 > 0")
    assert [0.1, 0.2] in region
    assert np.array([0.1, 0.2], dtype=np.float32) in region
    assert ["1/10", Fraction(1, 5), 99] in region
    assert [Fraction(1, 10) + Fraction(1, 10**40), "0.2"] not in region
    assert [0, 0] not in region


@pytest.mark.parametrize("point", [[1], [1, -math.inf], [1, math.nan], [[1, 2], [3, 4]], {"x1": 1}])
def test_bad_points(point):
    with pytest.raises(InputError):
        Region("x1 < x2").__contains__(point)


@pytest.mark.parametrize("differences", [True, False])
def test_emptiness_and_samples_agree_with_z3(differences):
    rng = random.Random(5)
    seen = set()
    for _ in range(80):
        parts = (
            random_regions.conjunction(rng, 3, differences),
            random_regions.formula(rng, 3, 1, differences),
        )
        text, test = random_regions.joined("and", parts)
        region, solver = Region(text), z3.SimpleSolver()
        solver.add(region.to_z3())
        assert region.is_empty() == (solver.check() == z3.unsat), text
        assert region.is_empty() or test(region.sample()), text
        seen.add(region.is_empty())
    assert seen == {True, False}


def test_strict_bounds_decide_emptiness():
    assert Region("x1 < x2 <= x3 <= x1").is_empty()
    assert Region("0 <= x1 <= x2 <= x3 <= 0").sample() == (0, 0, 0)
    a, b, c = Region("0 < x1 < x2 < x3 < 1e-30").sample()
    assert 0 < a < b < c < Fraction(1, 10**30)
    with pytest.raises(InputError, match="empty"):
        Region("x1 < x1").sample()


def test_operations_and_their_shortened_text():
    rng = random.Random(6)
    for _ in range(25):
        (first, f), (second, g) = (random_regions.formula(rng, 2) for _ in "fg")
        X, Y = Region(first), Region(second)
        results = [X & Y, X | Y, X - Y, ~X]
        results += [Region(str(result)) for result in results]
        for _ in range(8):
            x = random_regions.point(rng, 2, 3)
            expected = [f(x) and g(x), f(x) or g(x), f(x) and not g(x), not f(x)]
            assert [x in result for result in results] == 2 * expected


def test_comparison_is_of_sets():
    assert Region("x1 > 0") | Region("x1 = 0") == Region("2*x1 >= 0")
    assert Region("x1 > 0") != Region("x1 >= 0")
    assert Region("x1 > 0") <= Region("x1 >= 0")
    assert str(Region("x1 > 0 and x2 > x1") & Region("x2 > -1")) == "x1 > 0 and x1 - x2 < 0"
    assert Region("x1 > 0")
    assert not Region("x1 > 0") - Region("x1 >= 0")


def test_boxes():
    box = Region.box([0, None, -math.inf], ["1/3", 2, math.inf])
    assert str(box) == "0 <= x1 <= 1/3 and x2 <= 2"
    assert len(box.sample()) == 3
    assert str(Region.box(0, np.array([0.1, np.inf], np.float32))) == "0 <= x1 <= 1/10 and x2 >= 0"
    assert Region.box([1], [0]).is_empty()
    for lower, upper in ([0], [1, 2]), (0, 1), ([math.nan], 1), ([math.inf], 1), (0, [-math.inf]):
        with pytest.raises(InputError):
            Region.box(lower, upper)
    with pytest.raises(InputError, match="3"):
        box.__contains__([0, 0])
    with pytest.raises(InputError, match="combine"):
        box & Region.box([0], [1])


def test_labels():
    region = Region("south - x1 > 1", labels=["north", "south", "a b"])
    assert region.states == ("north", "south", "a b")
    assert str(region) == '(north, south, "a b"): north - south < -1'
    for copy in (
        Region(str(region)),
        Region.from_smtlib(region.to_smtlib()),
        Region.from_z3(region.to_z3()),
    ):
        assert [0, 2, 0] in copy
        assert [2, 0, 0] not in copy
        assert copy == region
    assert {"south": 2, "north": 0} in region
    assert {"south": 2, "north": 0} in Region("south > north")
    assert region == Region("south > north + 1", labels=["a b", "south", "north"])
    with pytest.raises(InputError, match="where 'north' is"):
        Region("south > north").__contains__([0, 2])
    with pytest.raises(InputError, match="distinct"):
        Region("a > 0", labels=["a", "a"])


def test_a_label_that_looks_like_a_position_is_a_label():
    region = Region("x1 > x0", labels=["x0", "x1"])
    assert [0, 1] in region
    assert Region.from_z3(region.to_z3(), labels=["x0", "x1"]) == region
    assert [0, 1] in region & Region.box([0, 1], [0, 1])
    with pytest.raises(InputError, match="both a position"):
        region & (Region.box([0, 0], [1, 1]) & Region("x1 > 0"))


def test_the_deepest_region_still_works():
    region = Region("x1 > 0")
    for k in range(100):
        region = (region & Region(f"x2 < {k}")) | Region(f"x3 > {k}")
    with pytest.raises(InputError, match="nested"):
        region & Region("x1 < 9")
    assert [1, -1, 0] in pickle.loads(pickle.dumps(region))
    assert [1, -1, 0] not in ~region
    assert region.sample() in region
    assert Region(str(region)).sample() in region
