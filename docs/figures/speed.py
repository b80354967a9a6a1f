"""Draw docs/images/speed.png from a saved run of the benchmarks.

make bench-save
python docs/figures/speed.py .benchmarks/ratios.json
"""

import itertools
import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

PICTURE = Path(__file__).parents[1] / "images" / "speed.png"


def main(path):
    rows = [row for row in json.loads(Path(path).read_text()) if row["target"]]
    rows.sort(key=lambda row: row["baseline_name"].lower())
    figure = Figure(figsize=(10, 0.24 * len(rows) + 3.4), layout="constrained")
    ax, place, ticks = figure.subplots(), 0, {}
    for baseline, group in itertools.groupby(rows, key=lambda row: row["baseline_name"]):
        ticks[place] = f"Beside {baseline}"
        for row in group:
            place += 1
            ratio, target = row["baseline_seconds"] / row["seconds"], row["target"]
            ticks[place] = row["name"]
            ax.plot([target, ratio], [place, place], color="0.75", zorder=1)
            ax.plot(target, place, "|", color="black", markersize=9)
            ax.plot(ratio, place, "o", color="#0072b2" if ratio >= target else "#d55e00")
            corner = (max(ratio, target), place)
            ax.annotate(f"{ratio:.3g}×", corner, (7, 0), textcoords="offset points", va="center")
        place += 1
    ax.set_yticks(list(ticks), list(ticks.values()), fontsize=8)
    for label in ax.get_yticklabels():
        label.set_fontweight("bold" if label.get_text().startswith("Beside") else "normal")
    ax.tick_params(axis="y", length=0)
    ax.set(xscale="log", xlim=(0.5, 1000), ylim=(place, -1))
    ax.set_xticks([1, 10, 100, 1000], ["1×", "10×", "100×", "1000×"])
    ax.set_xlabel("Times faster than the baseline. Dot: measured (orange if short). Tick: target.")
    ax.grid(axis="x", color="0.9")
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1])
