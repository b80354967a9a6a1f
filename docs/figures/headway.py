"""Draw the broken headway of docs/guides/properties.md."""

from pathlib import Path

import fastmpl as mpl
from fastmpl import plot

ROOT = Path(__file__).parents[2]

A = mpl.read_matrix(ROOT / "examples/railway.csv")
late = mpl.Region.box([6, 2, 5, 0, 0], [16, 12, 15, 10, 10])
result = mpl.verify(A, "X G (Harbour[1] - Harbour >= 20)", late)
plot.evidence(result).figure.savefig(ROOT / "docs/images/railway-headway.png", dpi=90)
