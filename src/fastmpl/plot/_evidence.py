"""The differences of times behind a verdict, step by step, against their bounds."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import Weight, as_count
from fastmpl._errors import InputError
from fastmpl._properties.evidence import Bound, Evidence, Finding, Sum
from fastmpl._properties.results import ReachResult, SeparationResult, VerifyResult
from fastmpl.plot._axes import CRITICAL, INK, PERIOD, SERIES, axes_or_new, literal
from fastmpl.plot._numbers import brief, coordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EVIDENCE_SIZE = (8, 4.6)

_MOST_SUMS = 4
_FEWEST_STEPS, _MOST_STEPS = 10, 60
_COLOURS = (PERIOD, *SERIES[2:])  # The colour of what is critical is kept for the step at fault.


def evidence(
    result: VerifyResult | ReachResult | SeparationResult,
    steps: int | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the differences of times that a result speaks of, against their bounds.

    A band is a difference's range over all the starts. A line is the run that breaks the property
    or reaches the target, with a ring at the step where it does.

    Parameters
    ----------
    result
        What `verify`, `reach` or `separation` returned.
    steps : int, optional
        The last step drawn. The default shows the deciding step, the transient and two periods.
    ax : Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes
    """
    if not isinstance(result, VerifyResult | ReachResult | SeparationResult):
        raise InputError(
            f"result must come from verify, reach or separation, got {type(result).__name__}"
        )
    found = result._evidence
    if found is None or not found.findings:
        raise InputError(f"there is nothing to draw: {result.reason or 'no times are compared'}")
    groups = list(found.by_sum().items())[:_MOST_SUMS]
    shown = _default_steps(found) if steps is None else range(as_count(steps, "steps") + 1)
    offset = shown.start if shown.stop > 10**9 else 0  # Floats would not tell such steps apart.
    k = np.arange(shown.start - offset, shown.stop - offset)
    ax = axes_or_new(ax, EVIDENCE_SIZE)
    bands = []
    for (total, findings), colour in zip(groups, _COLOURS, strict=False):
        name = literal(total.text(found.model.names), 44)
        lead = f"{name}, " * (len(groups) > 1)
        lows, highs = map(_heights, found.ranges(total, shown, found.model.generators))
        if found.column is not None:
            run = _heights(found.ranges(total, shown, found.column)[0])
            ax.plot(k, run, "o-", color=colour, markersize=4, label=f"{lead}this run")
        if found.column is None or not found.model.starts.is_single:
            bands.append((lows, highs, colour, lead + _band_name(found, total)))
            for edge in lows, highs:
                ax.plot(k, edge, color=colour, linewidth=0.7, alpha=0.6)
        for bound in dict.fromkeys(finding.bound for finding in findings if finding.bound):
            ink = colour if len(groups) > 1 else INK
            label = f"{lead}{bound.relation} {brief(bound.value)}"
            ax.axhline(_heights([bound.value])[0], ls="--", lw=1.2, color=ink, label=label)
        _ring(ax, findings, shown, offset)
        ax.set_ylabel(name if len(groups) == 1 else "difference of times")
    ax.margins(y=0.12)
    bottom, top = ax.set_ylim(ax.get_ylim())
    for lows, highs, colour, label in bands:  # An infinite range runs to the edge.
        lows, highs = np.clip([lows, highs], bottom, top)
        ax.fill_between(k, lows, highs, color=colour, alpha=0.15, linewidth=0, label=label)
    if len(groups) == 1 and isinstance(result, VerifyResult) and found.column is not None:
        _shade(ax, groups[0][1][0].bound, bottom, top)
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel(f"step k − {offset}" if offset else "step k")
    ax.set_title(_title(result), fontsize=11)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False, fontsize=9)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _default_steps(found: Evidence) -> range:
    deciding = max(finding.step or 0 for finding in found.findings)
    if deciding > 2 * _MOST_STEPS and found.column is not None:
        return range(deciding - _MOST_STEPS // 2, deciding + _MOST_STEPS // 2)
    settled = min(found.two_laps() or _FEWEST_STEPS, _MOST_STEPS)
    return range(max(_FEWEST_STEPS, settled, min(deciding, 2 * _MOST_STEPS) + 3) + 1)


def _heights(values: list[Weight]) -> NDArray[np.float64]:
    heights = coordinates(Exact.from_weights(values, (len(values),)))
    return np.where([isinstance(v, float) for v in values], [_end(v) for v in values], heights)


def _end(value: Weight) -> float:
    return value if isinstance(value, float) else math.nan


def _band_name(found: Evidence, total: Sum) -> str:
    starts = found.model.starts
    if starts.is_single:
        return "this run"
    return "all starts" if starts.is_tight and len(total.terms) <= 2 else "bounds on all starts"


def _ring(ax: Axes, findings: list[Finding], shown: range, offset: int) -> None:
    for finding in findings:
        if isinstance(finding.value, Fraction) and (step := finding.step or 0) in shown:
            place = step - offset, _heights([finding.value])[0]
            ax.plot(*place, "o", color=CRITICAL, markersize=12, fillstyle="none", mew=2, zorder=4)
            ax.annotate(
                brief(finding.value), place, xytext=(9, -11), textcoords="offset points",
                color=CRITICAL, fontweight="bold", va="center",
                bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
            )  # fmt: skip


def _shade(ax: Axes, bound: Bound | None, bottom: float, top: float) -> None:
    """Mark the side of a broken bound that the difference must keep out of."""
    if bound is not None:
        edges = bottom if bound.is_lower else top, _heights([bound.value])[0]
        ax.axhspan(*sorted(edges), color=CRITICAL, alpha=0.08, linewidth=0)


def _title(result: VerifyResult | ReachResult | SeparationResult) -> str:
    if isinstance(result, SeparationResult):
        least, greatest = (
            brief(value) if isinstance(value, Fraction) else _UNBOUNDED[value]
            for value in (result.least, result.greatest)
        )
        return f"Over all starts and steps: from {least} to {greatest}"
    return {
        "holds": "The property holds",
        "fails": f"The property fails: step {result.step} shows it",
        "reachable": f"The target is first reached at step {result.step}",
        "unreachable": "The target is never reached",
    }[result.verdict]


_UNBOUNDED = {math.inf: "∞", -math.inf: "−∞", None: "a value not found"}
