"""Draws docs/images/partition.png: the sets S_p of the paper's Example 3, where x3 = 0."""

from pathlib import Path

from matplotlib.figure import Figure

import fastmpl as mpl
import fastmpl.plot

B = [[2, 8, mpl.EPS], [10, 5, mpl.EPS], [3, mpl.EPS, 8]]

figure = Figure(figsize=(8.5, 5.5), layout="constrained")
sets = {p: mpl.transient_set(B, p) for p in range(15)}
ax = fastmpl.plot.partition(sets, window=(-7, 14, -7, 12), ax=figure.add_subplot())
ax.set(xticks=range(-6, 14, 2), yticks=range(-6, 12, 2))
for x1, x2 in (4, 2), (12, 8):
    ax.plot(x1, x2, "k.")
    ax.annotate(
        f"({x1}, {x2})", (x1, x2), (0, -11), textcoords="offset points", ha="center", size=8
    )
figure.savefig(Path(__file__).parents[1] / "images" / "partition.png", dpi=110)
