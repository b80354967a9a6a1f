"""Pictures of a sweep: how transient + cyclicity is spread, and what it costs each method."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from fastmpl._errors import InputError
from fastmpl._sweeps.inputs import PathLike
from fastmpl._sweeps.results import open_sweep
from fastmpl._sweeps.summary import SweepSummary, rivals
from fastmpl.plot._axes import CRITICAL, INK, MUTED, PERIOD, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS_LABEL = "transient + cyclicity"
_LARGEST_DRAWN = 10**200  # A logarithmic axis must fit its margins and ticks in a float.
_DASHES = ("-", "--", ":", "-.")
_LEGEND_ROWS = 12
# As in the paper, Algorithm 1 is dashed and Algorithm 3 solid.
_METHODS = {
    "power": ("power (Alg. 1)", PERIOD, "--"),
    "smt": ("smt (Alg. 3)", CRITICAL, "-"),
    "auto": ("auto", "#009e73", "-."),
}


def sweep_distribution(sweep: PathLike | Iterable[SweepSummary], *, ax: Axes | None = None) -> Axes:
    """For each (n, m), draw the share of matrices whose transient + cyclicity is at least x.

    Both axes are logarithmic, since the tail is what matters. Each curve ends at its N*.

    Parameters
    ----------
    sweep
        A `Sweep`, its folder, or some of its summaries.
    """
    summaries = open_sweep(sweep).summary() if isinstance(sweep, str | os.PathLike) else sweep
    drawn = [summary for summary in summaries if summary.histogram]
    ax = axes_or_new(ax)
    sizes = [summary.n for summary in drawn]
    for number, summary in enumerate(drawn):
        counts = np.array(list(summary.histogram.values()))
        shares = np.cumsum(counts[::-1])[::-1] / counts.sum()
        dash, colour = divmod(number, 10)
        if len(drawn) > 10 and summary.m is not None:  # One colour for each n.
            colour, dash = len(set(sizes[: number + 1])) - 1, number - sizes.index(summary.n)
        steps = _positions(summary.histogram)
        (curve,) = ax.step(steps, shares, _DASHES[dash % len(_DASHES)], where="pre")
        curve.set(label=_title(summary), color=f"C{colour}", marker="o", markevery=[-1], ms=4)
    ax.set(xlabel=_STEPS_LABEL, ylabel="share of matrices with at least this")
    if not drawn:
        ax.text(0.5, 0.5, "no finite transient", ha="center", color=MUTED, transform=ax.transAxes)
        return ax
    _logarithmic(ax)
    if ax.dataLim.ymin > 0.01:  # Powers of ten alone would give no scale.
        shares = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1])
        shares = shares[shares >= min(ax.dataLim.ymin, 0.5)]
        ax.set_yticks(shares, [f"{share:g}" for share in shares])
        ax.tick_params(axis="y", which="minor", labelleft=False)
    if len(drawn) <= 3 * _LEGEND_ROWS:
        columns = -(-len(drawn) // _LEGEND_ROWS)
        ax.legend(loc="lower left", ncols=columns, fontsize=8)
    return ax


def running_times(summary: SweepSummary, *, ax: Axes | None = None) -> Axes:
    """Draw each method's mean running time against transient + cyclicity, as the paper does.

    Ticks along the bottom mark the values that occurred, and a line the cross-over point.

    Parameters
    ----------
    summary
        An item of `Sweep.summary()`, from a sweep that timed several methods.
    """
    if not isinstance(summary, SweepSummary) or not summary.seconds:
        raise InputError(
            "summary must be an item of Sweep.summary(), from a sweep with several methods, "
            f"got {summary!r}"
        )
    ax = axes_or_new(ax)
    for method, (label, colour, dash) in _METHODS.items():
        if means := summary.seconds.get(method):
            ax.plot(_positions(means), list(means.values()), dash, color=colour, label=label,
                    marker=".", markersize=3, linewidth=1.2)  # fmt: skip
    point = summary.cross_over(*rivals(summary))
    verdict = "no cross-over"
    if point is not None:
        ax.axvline(_positions([point])[0], color=MUTED, linewidth=1)
        verdict = f"cross-over at {point}"
    ax.set(xlabel=_STEPS_LABEL, ylabel="seconds")
    ax.set_title(f"{_title(summary)}: {verdict}", fontsize=10)
    if summary.histogram:
        steps = _positions(summary.histogram)
        ax.plot(steps, [0.02] * len(steps), "|", color=INK, transform=ax.get_xaxis_transform())
        _logarithmic(ax)
        ax.margins(y=0.2)  # Room for the legend above, and the ticks below.
        ax.legend(loc="upper center", ncols=3, fontsize=7, columnspacing=1, frameon=False)
    return ax


def _positions(steps: Iterable[int]) -> list[float]:
    return [float(min(value, _LARGEST_DRAWN)) for value in steps]


def _title(summary: SweepSummary) -> str:
    return f"n = {summary.n}" + ("" if summary.m is None else f", m = {summary.m}")


def _logarithmic(ax: Axes) -> None:
    from matplotlib import ticker

    ax.set(xscale="log", yscale="log")
    least, most = ax.dataLim.intervalx
    # Over a short range Matplotlib's own labels collide, or are too few to give a scale.
    if most < 300 * least and most < 10**5:
        even = ticker.MaxNLocator(5, integer=True)
        ax.xaxis.set_major_locator(even if most < 7 * least else ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.grid(color=MUTED, alpha=0.2)
