"""A trajectory less its growth rate, with the transient and one period marked."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import MatrixLike, StartLike
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_vector
from fastmpl._algebra.matrix import as_square, exact_of, state_names, states_of, wrap
from fastmpl._algebra.scalars import as_count
from fastmpl._clock import LimitReached
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._models.simulation import simulate
from fastmpl._networks.graph import EventGraph
from fastmpl._periodicity.result import Status, TransientResult
from fastmpl._periodicity.transient import transient
from fastmpl.plot._axes import INK, MUTED, PERIOD, SERIES, axes_or_new, literal, size_in_points
from fastmpl.plot._crowd import draw_bands
from fastmpl.plot._numbers import brief, coordinates, counted

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_DEFAULT_STEPS = 1000
_MOST_BOLD = 10
_MOST_LINES = 40
_MOST_DEFAULT_TIMES = 20_000_000


def trajectory(
    A: MatrixLike | EventGraph, x0: StartLike, steps: int | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw x(k) − λk against k, one line a state, and shade the transient and one period.

    A line that rises is a state falling behind the rate λ; one that falls is catching up.
    Past 40 states, bands show how far they all are from the final pattern, and only the last to
    settle have lines.

    Parameters
    ----------
    A : array_like or Matrix, shape (n, n), or EventGraph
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
    model = A if isinstance(A, EventGraph) else as_square(A)
    labels = model.transitions if isinstance(model, EventGraph) else state_names(model)
    start = wrap(as_vector(x0, "x0", labels if isinstance(model, EventGraph) else states_of(model)))
    result = transient(model, start)
    if result.status is Status.LIMIT_REACHED:
        raise LimitReached(result.reason)
    size, settled, period = len(labels), result.transient, result.cyclicity
    last = _default_steps(result, size) if steps is None else as_count(steps, "steps")
    rate = result.eigenvalue if isinstance(result.eigenvalue, Fraction) else Fraction(0)
    times = _less_rate(exact_of(simulate(model, start, last)), rate)
    offsets = coordinates(times)
    quantity = f"x(k) − λk,  with λ = {brief(rate)}" if rate == result.eigenvalue else "x(k)"

    ax = axes_or_new(ax, trajectory_size(size))
    key: list[Artist] = []
    bold = np.full(size, size <= _MOST_BOLD)
    if size > _MOST_BOLD and settled and period and settled + period <= last + 1:
        integers = times.integers()
        pattern = settled + (np.arange(last + 1) - settled) % period
        is_unsettled = integers[:settled] != integers[pattern[:settled]]
        waits = (is_unsettled * np.arange(1, settled + 1)[:, None]).max(axis=0)
        bold[np.argsort(-waits, kind="stable")[: _MOST_BOLD // 2]] = True
        bold &= waits > 0
        key += ax.plot([], [], color=INK, linewidth=2, label="the last to settle")
        if size > _MOST_LINES:
            offsets = offsets - offsets[pattern]
            quantity = "x(k), less its value in the final pattern"
    if size > _MOST_LINES:
        key += draw_bands(ax, offsets)
        if not bold.any():
            ends = np.nan_to_num(offsets[-1], nan=np.nan_to_num(offsets[-1]).mean())
            bold[[ends.argmin(), ends.argmax()]] = True
    drawn = np.flatnonzero(bold | (size <= _MOST_LINES))
    offsets, bold, names = offsets[:, drawn], bold[drawn], [literal(labels[at]) for at in drawn]
    colours = _draw_lines(ax, offsets, names, bold)
    if settled is not None and period is not None:
        key += _shade(ax, settled, period, last)
    if key:
        ax.legend(
            handles=key,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=5,
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
        )
    ax.set_xlim(-0.015 * max(last, 1), 1.015 * max(last, 1))
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel("step k")
    ax.set_ylabel(quantity)
    ax.set_title(_verdict(result, last), fontsize=11, pad=26)
    ax.spines[["top", "right"]].set_visible(False)
    _name_lines(ax, offsets, names, colours, bold)
    return ax


def trajectory_size(states: int) -> tuple[float, float]:
    """The size of figure, in inches, that suits so many states."""
    return 9, max(4.8, 1.8 + 0.14 * states * (states <= _MOST_LINES))


def _default_steps(result: TransientResult, size: int) -> int:
    steps = 20
    if result.transient is not None and result.cyclicity is not None:
        steps = result.transient + max(3 * result.cyclicity, result.transient // 3, 5)
    return min(steps, _MOST_DEFAULT_STEPS, max(_MOST_DEFAULT_TIMES // size, 1))


def _less_rate(times: Exact, rate: Fraction) -> Exact:
    """λk is taken off before rounding, so that a small offset survives beside a large time."""
    denominator = math.lcm(times.denominator, rate.denominator)
    values, step = times.over(denominator), int(rate * denominator)
    bound = magnitude(values) + abs(step) * len(times.finite)
    rounds = np.repeat(widened(np.arange(len(times.finite)), bound), times.finite.sum(axis=1))
    return Exact.reduced(times.finite, widened(values, bound) - rounds * step, denominator)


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
    named = np.argsort(np.nan_to_num(heights, nan=-1), kind="stable")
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
