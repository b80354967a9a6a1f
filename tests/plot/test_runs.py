"""The trajectory and the timeline."""

import itertools
import random

import numpy as np
import oracle
import pytest
from matplotlib.text import Text

import fastmpl as mpl
from fastmpl import plot
from fastmpl.plot._timeline import timeline_size
from fastmpl.plot._trajectory import trajectory_size

EPS = mpl.EPS
PAPER = [[2, 8, EPS], [10, 5, EPS], [3, EPS, 8]]


def bands(ax):
    return [(band.get_x(), band.get_x() + band.get_width()) for band in ax.patches]


def assert_apart(texts):
    boxes = [Text.get_window_extent(text) for text in texts]  # Without any leader line.
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert min(text.get_fontsize() for text in texts) >= 7


@pytest.mark.parametrize("seed", range(6))
def test_the_lines_and_bands_match_the_oracle(new_axes, seed):
    rng = random.Random(seed)
    A = oracle.random_matrix(rng, 3, density=1, denominators=(1, 3))
    x = [rng.randint(-20, 20) for _ in A]
    settled, period = oracle.start_transient(A, x)
    ax = new_axes()
    assert plot.trajectory(A, x, ax=ax) is ax
    assert bands(ax) == [(0, settled), (settled, settled + period)][not settled :]
    drawn = np.array([line.get_ydata() for line in ax.lines[:3]]).T
    assert len(drawn) > settled + 3 * period
    for k, row in enumerate(drawn.tolist()):
        assert row == [float(time - k * oracle.eigenvalue(A)) for time in x]
        x = oracle.apply(A, x)


def test_a_large_rate_does_not_swallow_the_pattern(new_axes):
    A = [[10**30 + weight for weight in row] for row in [[2, 5], [3, 3]]]
    ax = plot.trajectory(A, [0, 0], 3, ax=new_axes())
    assert ax.lines[0].get_ydata().tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("A", "x0", "steps", "title", "shaded"),
    [
        (PAPER, [4, 2, 0], 4, "From step 3 the pattern repeats every 2", [(0, 3), (3, 4)]),
        (PAPER, [4, 2, 0], 0, "From step 3 (beyond this picture)", []),
        ([[0, -1], [-1, "-1e-12"]], [0, 1], None, "From step 2e+12 (beyond", [(0, 1000)]),
        ([[1, EPS], [0, 2]], [0, 0], None, "Never periodic", []),
        ([[EPS, EPS], [1, EPS]], [0, 0], None, "No circuit: from step 2", [(0, 2), (2, 3)]),
    ],
)
def test_the_title_says_what_the_bands_cannot(new_axes, A, x0, steps, title, shaded):
    ax = plot.trajectory(A, x0, steps, ax=new_axes())
    assert ax.get_title().startswith(title)
    assert bands(ax) == shaded


def test_forty_names_do_not_collide(new_axes):
    A = np.zeros((40, 40))  # Every line ends at one point.
    ax = plot.trajectory(A, np.arange(40), ax=new_axes(trajectory_size(40)))
    ax.figure.canvas.draw()
    assert len(ax.texts) == 40
    assert_apart(ax.texts)
    ax = plot.timeline(mpl.simulate(A, np.arange(40), 1), ax=new_axes(timeline_size(40)))
    ax.figure.canvas.draw()
    assert len(ax.get_yticklabels()) == 40
    assert_apart(ax.get_yticklabels())


def test_a_timeline_has_a_numbered_mark_for_each_finite_event(new_axes):
    ax = new_axes()
    assert plot.timeline([[0, EPS], [5, "7/2"]], ["a", "b"], ax=ax) is ax
    marks = [[0, 0], [5, 0], [3.5, 1]]
    assert ax.collections[0].get_offsets().tolist() == marks
    numbers = [(list(text.get_position()), text.get_text()) for text in ax.texts]
    assert numbers == list(zip(marks, "011", strict=True))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "b"]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot.timeline([1, 2]), "one row a step"),
        (lambda: plot.timeline(np.zeros((0, 2))), "times"),
        (lambda: plot.timeline([[1, 2]], ["a"]), "labels must name the 2 columns"),
        (lambda: plot.timeline([[10**400]]), "cannot be drawn"),
        (lambda: plot.trajectory(PAPER, [0, 0]), "x0 must have 3 entries"),
        (lambda: plot.trajectory(PAPER, None), "x0"),
        (lambda: plot.trajectory(PAPER, [0, 0, 0], -1), "steps must be"),
        (lambda: plot.precedence_graph([[1, 2]]), "square"),
    ],
)
def test_bad_input(draw, message):
    with pytest.raises(mpl.InputError, match=message):
        draw()
