"""Draw docs/images/sweep.png: how transient + cyclicity is spread in a sweep."""

import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import fastmpl as mpl
from fastmpl import plot

figure = Figure(figsize=(7.5, 4), layout="constrained")
with tempfile.TemporaryDirectory() as folder:
    runs = mpl.sweep(n=40, m=[20, 30, 40], count=1000, seed=0, out=folder, workers=1)
    plot.sweep_distribution(runs, ax=figure.add_subplot())
figure.savefig(Path(__file__).parents[1] / "images" / "sweep.png", dpi=110)
