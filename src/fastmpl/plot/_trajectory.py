"""A trajectory less its growth rate, with the transient and one period marked."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.intake import as_vector
from fastmpl._algebra.matrix import as_square, exact_of, state_names, wrap
from fastmpl._algebra.scalars import as_count
from fastmpl._models.simulation import simulate
from fastmpl._periodicity.result import TransientResult
from fastmpl._periodicity.transient import transient
from fastmpl.plot._axes import INK, MUTED, PERIOD, SERIES, axes_or_new, literal, size_in_points
from fastmpl.plot._numbers import brief, coordinates, counted

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_DEFAULT_STEPS = 1000
_MOST_BOLD = 10
_MOST_NAMES = 100


def trajectory(A: Any, x0: Any, steps: int | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw x(k) − λk against k, one line a state, and shade the transient and one period.

    A line that rises is a state falling behind the rate λ; one that falls is catching up.

    Parameters
    ----------
    A : array_like or Matrix, shape (n, n)
    x0 : array_like, shape (n,)
        The start, which must be finite.
    steps : int, optional
        The last step drawn. The default shows the transient and three periods, up to step 1000.
    ax : Axes, optional
        Where to draw. The default is a new figure, sized for the number of states.

    Returns
    -------
    Axes
    """
    matrix = as_square(A)
    start = wrap(as_vector(x0, "x0", len(matrix)))
    result = transient(matrix, start.tolist())
    last = _default_steps(result) if steps is None else as_count(steps, "steps")
    rate = result.eigenvalue if isinstance(result.eigenvalue, Fraction) else Fraction(0)
    # λ is taken off before rounding, so that a small offset survives beside a large time.
    times = exact_of(simulate(wrap(exact_of(matrix).shifted(-rate)), start, last))
    offsets = coordinates(times)
    names = [literal(name) for name in state_names(matrix)]

    ax = axes_or_new(ax, trajectory_size(len(names)))
    key: list[Artist] = []
    bold = np.ones(len(names), dtype=np.bool_)
    settled, period = result.transient, result.cyclicity
    if len(names) > _MOST_BOLD and settled and period and settled + period <= last + 1:
        before = times.integers()[[settled - 1, settled - 1 + period]]
        bold = before[0] != before[1]
        bold &= bold.cumsum() <= _MOST_BOLD // 2
        key += ax.plot([], [], color=INK, linewidth=2, label="among the last to settle")
    elif len(names) > _MOST_BOLD:
        bold[:] = False
    colours = _draw_lines(ax, offsets, names, bold)
    if settled is not None and period is not None:
        key += _shade(ax, settled, period, last)
    if key:
        ax.legend(handles=key, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    ax.set_xlim(-0.015 * max(last, 1), 1.015 * max(last, 1))
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel("step k")
    ax.set_ylabel(f"x(k) − λk,  with λ = {brief(rate)}" if rate == result.eigenvalue else "x(k)")
    ax.set_title(_verdict(result, last), fontsize=11, pad=26)
    ax.spines[["top", "right"]].set_visible(False)
    _name_lines(ax, offsets, names, colours, bold)
    return ax


def trajectory_size(states: int) -> tuple[float, float]:
    """The size of figure, in inches, that suits so many states."""
    return 9, max(4.8, 1.8 + 0.14 * min(states, _MOST_NAMES))


def _default_steps(result: TransientResult) -> int:
    if result.transient is None or result.cyclicity is None:
        return 20
    steps = result.transient + max(3 * result.cyclicity, result.transient // 3, 5)
    return min(steps, _MOST_DEFAULT_STEPS)


def _verdict(result: TransientResult, last: int) -> str:
    if result.transient is None or result.cyclicity is None:
        return "Never periodic: the states run at different rates"
    if not isinstance(result.eigenvalue, Fraction):
        return f"No circuit: from step {result.transient} every time is ε"
    every = "step" if result.cyclicity == 1 else counted(result.cyclicity, "step")
    beyond = " (beyond this picture)" if result.transient > last else ""
    return f"From step {brief(result.transient)}{beyond} the pattern repeats every {every}"


def _draw_lines(
    ax: Axes, offsets: NDArray[np.float64], names: list[str], bold: NDArray[np.bool_]
) -> list[str]:
    """Draw one line a state, and return their colours."""
    colours = []
    for state, name in enumerate(names):
        thick = bool(bold[state])
        # Thick lines are counted apart, so that no two of them share a colour.
        colours.append(SERIES[(bold[:state] == thick).sum() % len(SERIES)])
        ax.plot(
            offsets[:, state], color=colours[-1], linewidth=1.8 if thick else 0.8,
            alpha=1 if thick else 0.4, zorder=3 if thick else 2,
            marker="o" if len(offsets) <= 80 else "", markersize=3.5 if thick else 1.5,
            label=name,
        )  # fmt: skip
    return colours


def _shade(ax: Axes, settled: int, period: int, last: int) -> list[Artist]:
    bands: list[Artist] = []
    for name, begin, length, colour in (
        ("transient", 0, settled, MUTED),
        ("one period", settled, period, PERIOD),
    ):
        if length and begin < last:
            end = min(begin + length, last)
            label = f"{name}: {counted(length, 'step')}{' (in part)' * (end < begin + length)}"
            bands.append(ax.axvspan(begin, end, color=colour, alpha=0.15, lw=0, label=label))
    if settled <= last:
        ax.axvline(settled, color=PERIOD, linewidth=0.8)
    return bands


def _name_lines(
    ax: Axes,
    offsets: NDArray[np.float64],
    names: list[str],
    colours: list[str],
    bold: NDArray[np.bool_],
) -> None:
    """Name each line at its right end. A legend of forty colours could not be matched up."""
    low, high = ax.get_ylim()
    heights = (offsets[-1] - low) / (high - low)
    named = np.flatnonzero(bold | (len(names) <= _MOST_NAMES))
    named = named[np.argsort(np.nan_to_num(heights[named], nan=-1), kind="stable")]
    room = size_in_points(ax)[1]
    font = min(10, room / (1.25 * max(len(named), 1)))
    spread = _spread(np.nan_to_num(heights[named]), 1.2 * font / room)
    for state, height in zip(named.tolist(), spread.tolist(), strict=True):
        ended = bool(np.isnan(heights[state]))
        leader = {"arrowstyle": "-", "color": colours[state], "lw": 0.6, "relpos": (0, 0.5)}
        ax.annotate(
            f"{names[state]} (ε)" if ended else names[state],
            xy=(0.99, height if ended else heights[state]), xycoords="axes fraction",
            xytext=(1.05, height), va="center", fontsize=font, color=colours[state], usetex=False,
            fontweight="bold" if bold[state] and not bold.all() else "normal",
            arrowprops=None if ended else leader,
        )  # fmt: skip


def _spread(heights: NDArray[np.float64], gap: float) -> NDArray[np.float64]:
    """Move sorted heights apart, each at least `gap` above the last, staying within 0 and 1."""
    stack = gap * np.arange(len(heights))
    pushed_up = np.maximum.accumulate(heights - stack)
    pushed_down = np.minimum.accumulate((heights - stack)[::-1])[::-1]
    lowest = np.clip((pushed_up + pushed_down) / 2, 0, 1 - stack.max(initial=0))
    return np.asarray(lowest + stack)
