"""Draw the railway's pictures for docs/tutorial.md and docs/guides/pictures.md."""

from pathlib import Path

import matplotlib.pyplot as plt

import fastmpl as mpl
from fastmpl import plot

ROOT = Path(__file__).parents[2]

G = mpl.read_graph(ROOT / "examples/legs.csv")
minutes = {"Central": 6, "Harbour": 2, "Mill": 5, "Quarry": 0, "Lake": 0}
delayed = minutes | {"Quarry": 12}
_, low = plt.subplots(figsize=(9, 4.5), layout="constrained")

pictures = {
    "graph": plot.precedence_graph(G),
    "bottleneck": plot.bottleneck(G, ax=low),
    "delays": plot.delays(mpl.Timetable(G.places, minutes, 30).propagate({"Quarry": 12})),
    "trajectory": plot.trajectory(G, delayed),
    "timeline": plot.timeline(mpl.simulate(G, delayed, 8), G.transitions),
}
for name, ax in pictures.items():
    ax.figure.savefig(ROOT / f"docs/images/railway-{name}.png", dpi=90)
