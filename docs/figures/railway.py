"""Draw the railway's pictures for docs/tutorial.md and docs/guides/pictures.md."""

from pathlib import Path

import fastmpl as mpl
from fastmpl import plot

ROOT = Path(__file__).parents[2]

A = mpl.read_matrix(ROOT / "examples/railway.teg")
timetable = [[minute + 30 * k for minute in (6, 2, 5, 0, 0)] for k in range(9)]
delayed = [6, 2, 5, 12, 0]
run = mpl.simulate(A, delayed, 8, B=mpl.identity(5), u=timetable[1:])

pictures = {
    "graph": plot.precedence_graph(A),
    "trajectory": plot.trajectory(A, delayed),
    "timeline": plot.timeline(run, A.labels),
}
for name, ax in pictures.items():
    ax.figure.savefig(ROOT / f"docs/images/railway-{name}.png", dpi=90)
