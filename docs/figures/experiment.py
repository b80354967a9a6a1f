"""Set a finished run of the paper's experiment beside the paper's own figures.

    fastmpl sweep --paper --out DIR
    python docs/figures/experiment.py DIR

Prints the Markdown table of docs/guides/experiment.md and draws docs/images/experiment.png.
"""

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

import fastmpl as mpl
from fastmpl import plot
from fastmpl._sweeps.paper import TABLE

PICTURE = Path(__file__).parents[1] / "images" / "experiment.png"
METHODS = ("auto", "power", "smt")


def mean_seconds(summary, method):
    """Over the matrices with a finite answer."""
    means = summary.seconds[method]
    counts = {steps: summary.histogram[steps] for steps in means}
    return sum(means[steps] * count for steps, count in counts.items()) / sum(counts.values())


def print_table(summaries):
    names = ["(n, m)", "N*", "paper's N*", "cross-over", "paper's cross-over", "past N"]
    names += [f"`{method}`, ms" for method in METHODS]
    rows = [names, ["---", *["--:"] * (len(names) - 1)]]
    for pair, ours in summaries.items():
        theirs = TABLE[pair]
        row = [pair, ours.maximum, theirs.n_star, ours.cross_over() or "none", theirs.cross_over]
        row.append(ours.statuses.get("limit_reached", 0))
        rows.append(row + [f"{1000 * mean_seconds(ours, method):.3g}" for method in METHODS])
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |".replace("N*", r"N\*"))
    count = sum(summary.count for summary in summaries.values())
    agreed = sum(summary.agreed for summary in summaries.values())
    crossing = sum(summary.cross_over() is not None for summary in summaries.values())
    print(f"\nThe three methods agree on {agreed} of {count} matrices.")
    print(f"{crossing} of the {len(summaries)} pairs have a cross-over point.")


def draw(summaries, path):
    figure = Figure(figsize=(11, 7), layout="constrained")
    axes = figure.subplot_mosaic([[20, 30, 40], ["maximum"] * 3])
    for m in (20, 30, 40):
        plot.running_times(summaries[40, m], ax=axes[m])
    ax, places = axes["maximum"], range(len(TABLE))
    ours = [summaries[pair].maximum for pair in TABLE]
    theirs = [published.n_star for published in TABLE.values()]
    ax.vlines(places, ours, theirs, color="0.8", zorder=0)
    ax.plot(places, ours, "o", color="#0072b2", label="fastmpl")
    ax.plot(places, theirs, "s", color="0.2", fillstyle="none", label="the paper (other draws)")
    ax.set_xticks(places, [f"{n}, {m}" for n, m in TABLE], fontsize=8)
    ax.set(xlabel="n, m", ylabel="N*, the largest transient + cyclicity", yscale="log")
    ax.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", metavar="DIR", help="the folder of `fastmpl sweep --paper`")
    parser.add_argument("--picture", default=PICTURE, help="where to draw")
    args = parser.parse_args()
    sweep = mpl.open_sweep(args.folder)
    summaries = {(summary.n, summary.m): summary for summary in sweep.summary()}
    is_paper = summaries.keys() == TABLE.keys() and len(sweep.parameters["methods"]) == len(METHODS)
    if not (is_paper and sweep.complete):
        sys.exit(f"{args.folder} is not a finished run of `fastmpl sweep --paper`")
    print_table(summaries)
    draw(summaries, args.picture)


if __name__ == "__main__":
    main()
