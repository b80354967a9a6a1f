import numpy as np
import pytest

import fastmpl as mpl
from fastmpl import plot

TWO = mpl.Matrix([[2, 5], [3, 3]], labels=["a$", "b"])


def lines(ax):
    return {line.get_label(): list(line.get_ydata()) for line in ax.lines}


def test_the_offending_difference_is_drawn_against_its_bound():
    ax = plot.evidence(mpl.verify(TWO, "X G ('a$' - b < 2)", [0, 4]), 3)
    ax.figure.canvas.draw()
    # The run is (0, 4), (9, 7), (12, 12), (17, 15).
    assert lines(ax)["this run"] == [-4, 2, 0, 2]
    assert lines(ax)["under 2"] == [2, 2]
    assert [text.xy for text in ax.texts] == [(1, 2)]
    assert ax.get_ylabel() == r"a\$ - b"


def test_a_proof_shows_the_range_over_all_starts_between_both_bounds():
    ax = plot.evidence(mpl.verify(TWO, "X G (-1 <= x1 - b <= 2)"), 2)
    low, high, *bounds = (np.abs(heights).tolist() for heights in lines(ax).values())
    assert sorted([low, high]) == [[np.inf, 1, 0], [np.inf, 2, 2]]
    assert sorted(bounds) == [[1, 1], [2, 2]]


def test_a_far_step_is_drawn_with_its_neighbours():
    ax = plot.evidence(mpl.verify([[0, mpl.EPS], [0, -1]], "G F (x2 > x1)", [0, 10**30]))
    assert str(10**30 - 30) in ax.get_xlabel()
    assert np.abs(lines(ax)["this run"][28:32]).tolist() == [2, 1, 0, 0]


def test_separations_and_targets():
    assert "from −1 to 2" in plot.evidence(mpl.separation(TWO, "x1[1] - x2[1]")).get_title()
    assert "step 1" in plot.evidence(mpl.reach(TWO, [0, 0], "x1 >= 5 & x1 > b")).get_title()


@pytest.mark.parametrize(
    "result",
    [lambda: mpl.verify(TWO, "true"), lambda: mpl.verify(TWO, "x1 < b", timeout=0), lambda: TWO],
)
def test_nothing_to_draw(result):
    with pytest.raises(mpl.InputError):
        plot.evidence(result())
