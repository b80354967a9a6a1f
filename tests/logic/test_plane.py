import random
from fractions import Fraction
from itertools import pairwise

import random_regions

from fastmpl import Region
from fastmpl._logic.plane import shape_of
from fastmpl._logic.section import Section

SECTION = Section(("x1", "x2"), (0, 1), None, (-4, 4, -4, 4))


def shape(text):
    return shape_of(SECTION.cut(Region(text)), SECTION.corners([]))


def area(polygons):
    sides = [side for cell in polygons for side in pairwise(cell + cell[:1])]
    return sum(a * d - b * c for (a, b), (c, d) in sides) / 2


def test_a_triangle_with_one_open_side():
    polygons, edges, points = shape("x1 >= 0 and x2 >= 0 and x1 + 3*x2 < 1")
    assert (area(polygons), points) == (Fraction(1, 6), [])
    assert set(edges) == {
        ((0, 0), (0, Fraction(1, 3)), True, (1, 0)),
        ((0, 0), (1, 0), True, (0, 1)),
        ((0, Fraction(1, 3)), (1, 0), False, (-1, -3)),
    }


def test_lines_points_and_slits():
    assert shape("x1 = x2") == ([], [((-4, -4), (4, 4), True, (0, 0))], [])
    assert shape("x1 != x2").edges == [((-4, -4), (4, 4), False, (0, 0))]
    assert shape("x1 = 1 and x2 = 2") == ([], [], [(1, 2)])
    assert not any(shape("x1 > 4"))


def test_random_shapes():
    rng = random.Random(7)
    for _ in range(30):
        text, test = random_regions.formula(rng, 2)
        inside, outside = shape(text), shape(f"not ({text})")
        assert area(inside.polygons) + area(outside.polygons) == 64
        for cell in inside.polygons:
            assert test([sum(values) / len(cell) for values in zip(*cell, strict=True)])
        for start, end, included, inward in inside.edges:
            spot = [a + (b - a) * Fraction(401, 1009) for a, b in zip(start, end, strict=True)]
            assert test(spot) == included
            for side in (1, -1) if any(inward) else ():
                near = [a + Fraction(side * d, 10**9) for a, d in zip(spot, inward, strict=True)]
                assert test(near) == (side == 1)
