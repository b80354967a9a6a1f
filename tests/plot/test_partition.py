import io
import random

import oracle
import pytest
from oracle import EPS

import fastmpl as mpl
import fastmpl.plot

Figure = pytest.importorskip("matplotlib.figure").Figure
B = [[2, 8, EPS], [10, 5, EPS], [3, EPS, 8]]


def draw(A, **options):
    ax = Figure().add_subplot()
    assert fastmpl.plot.partition(A, ax=ax, **options) is ax
    return ax


def test_each_point_is_under_the_polygon_that_simulation_says():
    ax = draw(B, states=("x3", 0), at=[0, 1, 0], window=(-9, 9, -9, 9), max_transient=5)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("x3", "x1", "x2 = 1")
    rng = random.Random(11)
    for _ in range(40):
        x3, x1 = rng.uniform(-9, 9), rng.uniform(-9, 9)
        p, q = oracle.start_transient(oracle.exact(B), oracle.exact([[x1, 1, x3]])[0])
        over = [
            patch.get_label() for patch in ax.patches if patch.get_path().contains_point((x3, x1))
        ]
        assert over == [f"$S_{{{p},{q}}}$" if p <= 5 else "$S_{>5}$"]


def test_strict_edges_are_dashed():
    ax = draw({5: mpl.transient_set(B, 5)}, window=(-5, 5, -5, 5))
    edges = {tuple(map(tuple, line.get_xydata().tolist())): line.is_dashed() for line in ax.lines}
    assert edges == {((1, -5), (1, 3)): False, ((3, -5), (3, 3)): True, ((1, 3), (3, 3)): True}


def test_a_set_that_is_a_point_is_drawn():
    (dot,) = draw({(0, 1): mpl.transient_set(B, 0, 1)}).lines
    assert dot.get_xydata().tolist() == [[6, 7]]


def test_labels_stay_text():
    ax = draw(mpl.Matrix([[2, 5], [3, 3]], labels=["$x^$", 'a"b']))
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert ax.get_xlabel() == r"\$x^\$"


def test_never_periodic():
    assert [text.get_text() for text in draw([[0, EPS], [EPS, 1]]).texts] == [
        "no start becomes periodic"
    ]


@pytest.mark.parametrize(
    ("A", "options"),
    [([[0]], {}), (B, {"states": (0, 3)}), (B, {"states": "x1"}), ({}, {}), ({1: "x1 > 0"}, {})],
)
def test_bad_arguments(A, options):
    with pytest.raises(mpl.InputError):
        draw(A, **options)
