import itertools
import json
import random
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import oracle
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import same_color

import fastmpl as mpl
from fastmpl import plot
from fastmpl.plot._axes import CRITICAL
from fastmpl.plot._graph import graph_size
from fastmpl.plot._numbers import brief


def drawn_arcs(ax):
    """The (source, target) of every line, found from where it lies: the critical, and the rest."""
    centres = np.array([node.center for node in ax.patches])
    found = {True: set(), False: set()}
    for lines in (item for item in ax.collections if isinstance(item, LineCollection)):
        for points in lines.get_segments():
            ends = (np.hypot(*(centres - point).T).argmin() for point in points[[0, -1]])
            found[same_color(lines.get_color()[0, :3], CRITICAL)].add(tuple(ends))
    return found[True], found[False]


@pytest.mark.parametrize("seed", range(12))
def test_the_arcs_drawn_are_the_graphs(new_axes, seed):
    rng = random.Random(seed)
    A = oracle.random_matrix(rng, rng.randint(1, 5), spread=2)
    pairs = itertools.product(range(len(A)), repeat=2)
    weights = {(j, i): A[i][j] for i, j in pairs if A[i][j] != oracle.EPS}
    best = [cycle for cycle in oracle.circuits(A) if oracle.mean(A, cycle) == oracle.eigenvalue(A)]
    critical = {arc for circuit in best for arc in oracle.arcs_of(circuit)}

    ax = new_axes()
    assert plot.precedence_graph(A, ax=ax) is ax
    assert drawn_arcs(ax) == (critical, set(weights) - critical)
    shown = [text.get_text().replace("−", "-") for text in ax.texts[len(A) :]]
    assert sorted(map(Fraction, shown)) == sorted(weights.values())

    edges = re.findall(r'x(\d+) -> x(\d+) \[.*tooltip="(.*?)"(, class="critical")?', plot.to_dot(A))
    in_dot = {(int(j) - 1, int(i) - 1): (Fraction(w), bool(mark)) for j, i, w, mark in edges}
    assert in_dot == {arc: (weight, arc in critical) for arc, weight in weights.items()}


def test_a_dense_graph_keeps_its_heaviest_arcs_and_says_so(new_axes):
    A = np.random.default_rng(0).permutation(1600).reshape(40, 40)
    A[0, 0] = 2000
    ax = plot.precedence_graph(A, ax=new_axes())
    A[0, 0] = -1
    heaviest = {(j, i) for i in range(40) for j in np.argsort(A[i])[-3:]}
    assert drawn_arcs(ax) == ({(0, 0)}, heaviest)
    assert "of 1599, the 3 heaviest" in ax.get_legend().get_texts()[1].get_text()


@pytest.mark.parametrize("size", [3, 40])
def test_names_are_legible_and_within_the_figure(new_axes, size):
    labels = [f"Hazelmere Junction {state}" for state in range(size)]
    A = mpl.Matrix(np.roll(np.where(np.eye(size), 1, mpl.EPS), 1, axis=0), labels)
    ax = plot.precedence_graph(A, ax=new_axes(graph_size(size)))
    ax.figure.canvas.draw()
    for text, label in zip(ax.texts, labels, strict=False):
        assert text.get_text().split() == label.split()
        assert text.get_fontsize() >= 8
        assert all(ax.figure.bbox.contains(*xy) for xy in text.get_window_extent().corners())


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_labels_as_they_are():
    labels = ["$x", 'a"b', "back\\", r"\N &amp; <b>", "}; node", "Zürich"]
    dot = plot.to_dot(mpl.Matrix(np.eye(6), labels)).encode()
    nodes = json.loads(subprocess.check_output(["dot", "-Tjson"], input=dot))["objects"]
    assert [node["_ldraw_"][-1]["text"] for node in nodes] == labels


def test_dot_escapes_labels():
    assert r'[label="a\"b\\ &amp; c"' in plot.to_dot(mpl.Matrix([[1]], ['a"b\\ &\nc']))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("1200", "1200"),
        ("-57/2", "−28.5"),
        ("85/3", "85/3"),
        ("33.3333333333", "≈33.33"),
        ("2e12", "2e+12"),
        ("1e-5000", "1e−5000"),
    ],
)
def test_a_rounded_number_is_marked(value, text):
    assert brief(Fraction(value)) == text
