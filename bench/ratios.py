"""A run's ratios: printed, saved, and compared with an earlier run's."""

import json
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    name: str
    seconds: float
    baseline_name: str
    baseline_seconds: float

    @property
    def ratio(self):
        return self.baseline_seconds / self.seconds


def duration(seconds):
    unit, factor = next(
        (u, f)
        for u, f in [("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)]
        if seconds * f >= 0.9995
    )
    return f"{seconds * factor:.3g} {unit}"


def table(rows):
    """A Markdown table."""
    lines = ["| Work | Time | Beside | Its time | Ratio |", "|---|--:|---|--:|--:|"]
    for row in rows:
        cells = [row.name, duration(row.seconds), row.baseline_name, duration(row.baseline_seconds)]
        lines.append(f"| {' | '.join(cells)} | {row.ratio:.3g}× |")
    return "\n".join(lines)


def save(path, rows):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(json.dumps([row._asdict() for row in rows], indent=1) + "\n")


def load(path):
    return [
        Row(*(row[field] for field in Row._fields)) for row in json.loads(Path(path).read_text())
    ]


def slowdowns(before, after, factor):
    """What has lost more than `factor` against its own baseline. Times alone are never compared."""
    earlier = {row.name: row.ratio for row in before}
    shared = [row for row in after if row.name in earlier]
    if not shared:
        return ["no benchmark of this run is in the saved one, so nothing was compared"]
    return [
        f"{row.name}: the ratio fell from {earlier[row.name]:.3g}× to {row.ratio:.3g}×"
        for row in shared
        if earlier[row.name] > factor * row.ratio
    ]
