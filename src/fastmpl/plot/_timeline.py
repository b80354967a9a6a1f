"""When each event happens: one row a state, one mark a step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._algebra.containers import unpack
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.names import by_name
from fastmpl._errors import InputError
from fastmpl.plot._axes import SERIES, axes_or_new, literal, size_in_points
from fastmpl.plot._numbers import coordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 100


def timeline(
    times: MatrixLike, labels: Sequence[str] | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the time of every event. The events of one step share a colour and a number.

    Parameters
    ----------
    times : array_like or Matrix, shape (steps + 1, n)
        Row k is x(k), as `simulate` returns it. An event at ε is left out.
    labels : sequence of str, optional
        The names of the columns, such as `A.labels`. The default is a frame's own, or x1 … xn.
    ax : Axes, optional
        Where to draw. The default is a new figure, sized for the number of states.

    Returns
    -------
    Axes
    """
    columns = getattr(unpack(times, "times")[1], "columns", None)
    if labels is None and isinstance(columns, tuple):
        labels = columns
    elif isinstance(columns, tuple):
        times = by_name(times, tuple(map(str, labels or ())), "times", "columns")
    exact = as_exact(times, "times")
    if len(exact.shape) != 2 or 0 in exact.shape:
        raise InputError(f"times must have one row a step, got the shape {exact.shape}")
    count, size = exact.shape
    names = [f"x{state + 1}" for state in range(size)] if labels is None else list(labels)
    if len(names) != size:
        raise InputError(f"labels must name the {size} columns of times, got {len(names)} names")
    events = coordinates(exact)

    ax = axes_or_new(ax, timeline_size(size))
    width, height = size_in_points(ax)
    diameter = max(2.0, min(15, 0.95 * height / size, 0.75 * width / count))
    numbered = diameter >= 4.5 * max(2, len(str(count - 1))) and exact.finite.size <= 3000
    steps, rows = np.nonzero(exact.finite)
    ax.scatter(
        events[steps, rows], rows, s=diameter**2, zorder=3, edgecolors="white",
        linewidths=diameter / 20, c=np.take(SERIES, steps, mode="wrap").tolist(),
    )  # fmt: skip
    if numbered:
        for step, row in zip(steps.tolist(), rows.tolist(), strict=True):
            ax.text(
                events[step, row], row, str(step), ha="center", va="center_baseline", zorder=4,
                color="white", fontsize=0.58 * diameter, fontweight="bold", in_layout=False,
            )  # fmt: skip

    ticks = range(0, size, -(-size // _MOST_NAMES))
    font = min(10, 0.85 * height / len(ticks))
    ax.set_yticks(ticks, [literal(str(names[row])) for row in ticks], fontsize=font, usetex=False)
    ax.set(ylim=(size - 0.4, -0.6), xlabel="time")
    key = "each numbered with its step k" if numbered else "in one colour a step"
    ax.set_title(f"Events x(0) to x({count - 1}), {key}", fontsize=11)
    ax.grid(color="#e3e6ea", linewidth=0.7)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def timeline_size(states: int) -> tuple[float, float]:
    """The size of figure, in inches, that suits so many states."""
    return 10, min(1.6 + 0.4 * states, 3 + 0.17 * min(states, _MOST_NAMES))
