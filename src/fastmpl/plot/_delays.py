"""A delay that spreads through a timetable, and dies out or does not."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._errors import InputError
from fastmpl._models.delays import Propagation
from fastmpl.plot._axes import CRITICAL, INK, PERIOD, axes_or_new, literal
from fastmpl.plot._numbers import brief, coordinates, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DELAYS_SIZE = (9.0, 4.8)

_MOST_LABELLED = 16
_MOST_BARS = 8
_SAMPLES = 200


def delays(propagation: Propagation, *, ax: Axes | None = None) -> Axes:
    """Draw the delays of each period, from the greatest to the least, and how many there are.

    Parameters
    ----------
    propagation
        What `Timetable.propagate` returned.
    ax : Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes
        While there are few late events, each has a bar with its name.
    """
    if not isinstance(propagation, Propagation):
        got = reprlib.repr(propagation)
        raise InputError(f"propagation must be a result of Timetable.propagate, got {got}")
    periods = [*propagation.delays, *[{}] * (propagation.status == "ends")]
    most = max(map(len, periods), default=0)
    is_named = most <= _MOST_BARS and most * len(periods) <= 5 * _MOST_LABELLED
    ax = axes_or_new(ax, DELAYS_SIZE)
    greatest, profiles = [], []
    for period, late in enumerate(periods):
        amounts = coordinates(Exact.from_weights(late.values(), (len(late),)))
        order = np.argsort(-amounts, kind="stable")
        greatest.append(amounts.max(initial=0))
        if is_named:
            middles = period + (np.arange(len(late)) - (len(late) - 1) / 2) * 0.84 / max(most, 2)
            bars = ax.bar(middles, amounts[order], 0.76 / max(most, 2), color=PERIOD, alpha=0.7)
            events = list(late)
            names = [literal(str(events[at]), 16) for at in order]
            ax.bar_label(bars, names, rotation=90, padding=3, fontsize=8, color=INK, usetex=False)
        elif len(late):
            sample = amounts[
                order[np.linspace(0, len(late) - 1, min(len(late), _SAMPLES)).astype(int)]
            ]
            edges = np.repeat(period + np.linspace(-0.45, 0.45, len(sample) + 1), 2)
            profiles.append(np.column_stack([edges, [0, *np.repeat(sample, 2), 0]]))
    if not is_named:
        from matplotlib.collections import PolyCollection

        label = "the late events, from the latest to the least late"
        ax.add_collection(PolyCollection(profiles, color=PERIOD, alpha=0.55, lw=0, label=label))
        ax.plot(np.arange(len(periods)) - 0.45, greatest, color=CRITICAL, label="greatest delay")
        ax.legend(loc="upper right", frameon=False, ncols=2)

    ticks = range(0, len(periods), max(-(-len(periods) // _MOST_LABELLED), 1))
    ax.set_xticks(ticks)
    counts = ax.secondary_xaxis("top")
    counts.set_xticks(ticks, [str(len(periods[tick])) for tick in ticks], fontsize=9)
    counts.set_xlabel("late events", fontsize=9)
    ax.set(xlabel="period", ylabel="delay", xlim=(-0.6, max(len(periods), 1) - 0.4))
    ax.set_ylim(0, (1.3 if is_named else 1.15) * (max(greatest, default=0) or 1))
    ax.spines["right"].set_visible(False)
    ax.set_title(_verdict(propagation), fontsize=11)
    return ax


def _verdict(propagation: Propagation) -> str:
    if propagation.status == "never_ends":
        worst = brief(max(propagation.lasting.values()))
        return f"The delay never ends: up to {worst} stays, on a cycle with no buffer"
    followed = counted(len(propagation.delays), "period")
    if propagation.status == "limit_reached":
        return f"A limit was reached after {followed}, before the delay had ended"
    return f"The delay dies out within {followed}" if propagation.delays else "No event is late"
