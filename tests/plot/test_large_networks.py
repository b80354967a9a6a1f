import itertools
import random
from fractions import Fraction as F

import numpy as np
import oracle
import pytest
from matplotlib.text import Text

import fastmpl as mpl
from fastmpl import plot
from fastmpl._spectrum.network import network_of
from fastmpl.plot._bottleneck import BOTTLENECK_SIZE
from fastmpl.plot._detours import nearest_detours


def with_circuit(size, circuit):
    """Light random arcs everywhere, and heavy ones round the circuit."""
    A = np.random.default_rng(size).integers(0, 50, (size, size))
    A[np.roll(circuit, -1), circuit] = 100
    return A


def test_the_critical_circuit_sits_side_by_side_and_in_order(new_axes):
    circuit = [3, 31, 12, 25, 7, 38, 19]
    ax = plot.precedence_graph(with_circuit(40, circuit), ax=new_axes())
    angles = np.angle([complex(*node.center) for node in ax.patches])
    clockwise = np.argsort((angles[circuit[0]] - angles) % (2 * np.pi))
    assert clockwise[:7].tolist() == circuit


@pytest.mark.parametrize("length", [7, 150])
def test_a_large_graph_shows_its_bottleneck_legibly(new_axes, length):
    circuit = [0, *random.Random(0).sample(range(1, 200), length - 1)]
    ax = plot.precedence_graph(with_circuit(200, circuit), ax=new_axes(BOTTLENECK_SIZE))
    ax.figure.canvas.draw()
    assert f"{100 * length} in {length} steps" in ax.get_title()
    stops = [t for t in ax.texts if t.get_text().startswith("x") and "→" not in t.get_text()]
    shown = [int(t.get_text()[1:]) - 1 for t in sorted(stops, key=lambda t: t.get_position()[1])]
    assert shown == [state for state in [*circuit, 0] if state in shown]
    assert len(shown) == min(length, 24) + 1
    boxes = [Text.get_window_extent(text) for text in stops]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert min(text.get_fontsize() for text in stops) >= 8


@pytest.mark.parametrize("seed", range(30))
def test_a_detour_is_a_route_whose_slack_makes_it_critical(seed):
    rng = random.Random(seed)
    A = oracle.random_matrix(rng, 6, density=0.4, spread=3)
    A[0][1], A[1][0] = F(1), F(2)
    places = [(j, i, w, 1) for i, row in enumerate(A) for j, w in enumerate(row) if w != oracle.EPS]
    G, rate = mpl.EventGraph(places, transitions=range(6)), oracle.eigenvalue(A)
    circuit = network_of(G).circuits[0]
    stops = [places[place][0] for place in circuit]
    detours = nearest_detours(G, circuit, 99)
    for route, slack in detours:
        assert not set(route[1:-1]) & set(stops)
        onwards = (stops * 2)[stops.index(route[-1]) :]
        cycle = route[:-1] + onwards[: onwards.index(route[0])]
        assert slack == len(cycle) * (rate - oracle.mean(A, cycle))
    near = [c for c in oracle.circuits(A) if set(c) & set(stops)]
    slacks = sorted(len(c) * (rate - oracle.mean(A, c)) for c in near)
    assert [detour.slack for detour in detours[:1]] == slacks[1:2]
    assert [d.slack for d in detours] == sorted(d.slack for d in detours)


def test_a_tighter_leg_elsewhere_is_named(new_axes):
    G = mpl.EventGraph([("a", "a", 9, 1), ("a", "b", 1, 1), ("b", "a", 1, 1), ("b", "b", 8, 1)])
    texts = [text.get_text() for text in plot.bottleneck(G, ax=new_axes()).texts]
    assert {"slack 16", "Away from it, b → b has the least slack of all: 1"} <= set(texts)


def test_many_states_are_drawn_as_bands_that_close(new_axes):
    A, start = with_circuit(200, [0, 5, 9]), np.arange(200) * 3
    ax = plot.trajectory(A, start, ax=new_axes())
    settled = mpl.transient(A, start).transient
    lines = [line.get_ydata() for line in ax.lines if line.get_label().startswith("x")]
    assert 1 <= len(lines) <= 5
    assert any(line[settled - 1] for line in lines)
    steps, heights = ax.collections[0].get_paths()[0].vertices.T
    assert (heights[steps >= settled].any(), heights[steps == settled - 1].any()) == (False, True)


def test_places_show_their_tokens(new_axes):
    G = mpl.EventGraph([("a", "b", 3, 0), ("b", "a", 4, 2), ("a", "b", 1, 1)])
    texts = [text.get_text() for text in plot.precedence_graph(G, ax=new_axes()).texts]
    assert sorted(texts) == ["1 •", "3", "4 ••", "a", "b"]
    assert 'x2 -> x1 [label="4 ••"' in plot.to_dot(G)


def test_delays_have_a_bar_each_or_a_profile(new_axes):
    T = mpl.Timetable([("a", "b", 27), ("b", "a", 28)], {"a": 0, "b": 0}, 30)
    ax = plot.delays(T.propagate({"a": 7}), ax=new_axes())
    assert [bar.get_height() for bar in ax.patches] == [7, 4, 2]
    assert [text.get_text() for text in ax.texts] == ["a", "b", "a"]
    star = mpl.Timetable([(0, n, 30 - n) for n in range(1, 30)], dict.fromkeys(range(30), 0), 30)
    ax = plot.delays(star.propagate({0: 20}), ax=new_axes())
    assert ax.lines[0].get_ydata().tolist() == [20, 19, 0]
    with pytest.raises(mpl.InputError, match="propagate"):
        plot.delays(T)
