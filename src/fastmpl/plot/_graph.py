"""The precedence graph, with its critical circuits marked."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fastmpl.plot import _ring
from fastmpl.plot._arcs import Arcs
from fastmpl.plot._axes import CRITICAL, INK, MUTED, axes_or_new, literal, size_in_points
from fastmpl.plot._numbers import brief

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ARCS = 4000
_MOST_WEIGHTS = 90
_MOST_NAMES = 150
_MOST_LEVEL_NAMES = 14


def precedence_graph(A: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the states on a ring, with the arcs of the critical circuits thick and coloured.

    Parameters
    ----------
    A : array_like or Matrix, shape (n, n)
        `A[i][j]` is the weight of the arc j → i.
    ax : Axes, optional
        Where to draw. The default is a new figure, sized for the number of states.

    Returns
    -------
    Axes
        Past 90 arcs only the critical ones show their weight, and past 4000 only the heaviest
        are drawn; the legend says so.
    """
    arcs = Arcs.of(A)
    size = arcs.system.size
    ax = axes_or_new(ax, graph_size(size))
    radius = min(0.16, 0.27 * 2 * math.pi / size * (1 if size > 20 else 0.75))
    places = _ring.seats(size, arcs.sources, arcs.targets)
    scale = _draw_states(ax, arcs, places, radius)

    heaviest = np.argsort(arcs.system.exact.numerators, kind="stable")[::-1]
    critical = heaviest[arcs.critical[heaviest]][:_MOST_ARCS]
    others = heaviest[~arcs.critical[heaviest]][:_MOST_ARCS]
    drawn = np.concatenate([critical, others])
    sources, targets = arcs.sources[drawn], arcs.targets[drawn]
    paths = _ring.curves(
        places[sources], places[targets], radius, arcs.system.exact.finite[sources, targets]
    )
    head = min(0.7 * radius + 2.5 / scale, 11 / scale)
    for is_critical in (True, False):
        if total := int((arcs.critical == is_critical).sum()):
            _draw_arcs(ax, paths[arcs.critical[drawn] == is_critical], total, head, is_critical)

    weighed = len(drawn) if len(drawn) <= _MOST_WEIGHTS else len(critical)
    if weighed <= _MOST_WEIGHTS:
        _draw_weights(ax, arcs, drawn[:weighed], paths[:weighed], scale)
    if len(arcs):
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0.01), ncols=2, frameon=False)
    ax.set_title(arcs.title, fontsize=11)
    return ax


def graph_size(states: int) -> tuple[float, float]:
    """The size of figure, in inches, that suits so many states."""
    side = min(5.5 + 0.12 * states, 14)
    return side + 0.5, side


def _draw_states(ax: Axes, arcs: Arcs, places: _ring.Points, radius: float) -> float:
    """Draw and name the nodes, and frame the picture. Returns the ring's radius in points."""
    from matplotlib.patches import Circle

    size = len(places)
    names = [literal(name, 22) for name in arcs.names]
    longest = max(map(len, names))
    font = 11 if size <= _MOST_LEVEL_NAMES else max(5, min(9, 600 / size))
    width, height = size_in_points(ax)
    inside = 0.66 * font * longest < radius * 0.7 * min(width, height)
    level = size <= _MOST_LEVEL_NAMES
    looped = arcs.system.exact.finite.diagonal()
    reach = 1 + radius * (3 if looped.any() else 1.3)
    across = 0 if inside else 0.62 * font * longest + 4
    above = 0 if inside else 2 * font if level else across
    scale = max(min(width / 2 - across, height / 2 - above) / reach, min(width, height) / 6)

    for state, place in enumerate(places.tolist()):
        critical = bool(arcs.system.is_critical[state])
        colour, fill = (CRITICAL, "#fde9d9") if critical else (MUTED, "white")
        rim = (1.8 if critical else 1) * min(1, 60 / size)
        ax.add_patch(Circle((place.real, place.imag), radius, fc=fill, ec=colour, lw=rim, zorder=4))
        if size > _MOST_NAMES and not (critical and arcs.system.is_critical.sum() <= _MOST_NAMES):
            continue
        spot = place * (1 + radius * (0 if inside else 3 if looped[state] else 1.35))
        style = {"ha": "center", "va": "center_baseline"} if inside else _outwards(place, level)
        ax.text(
            spot.real, spot.imag, names[state], fontsize=font, zorder=5, usetex=False,
            color=CRITICAL if critical and not inside else INK, **style,
        )  # fmt: skip

    margin = reach + across / scale, reach + above / scale
    low = min(places.imag.min(), -0.3) + 1 - margin[1]
    high = max(places.imag.max(), 0.3) - 1 + margin[1]
    ax.set(xlim=(-margin[0], margin[0]), ylim=(low, high), aspect="equal")
    ax.set_axis_off()
    return scale


def _outwards(place: complex, level: bool) -> dict[str, Any]:
    """Text alignment that leads away from the ring: level, or along the radius."""
    if level:
        return {
            "ha": "left" if place.real > 0.1 else "right" if place.real < -0.1 else "center",
            "va": "bottom" if place.imag > 0.5 else "top" if place.imag < -0.5 else "center",
        }
    on_right = place.real > -1e-9
    angle = np.degrees(np.angle(place if on_right else -place))
    side = "left" if on_right else "right"
    return {"ha": side, "va": "center", "rotation": angle, "rotation_mode": "anchor"}


def _draw_arcs(ax: Axes, paths: _ring.Points, total: int, head: float, critical: bool) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    colour, layer = (CRITICAL, 3) if critical else (MUTED, 1)
    # The more arcs there are, the fainter each is, so that they never drown the marks.
    strength = min(1, max(0.14, (90 / len(paths)) ** 0.7))
    thickness = (2.4 if critical else 1) * max(strength, 0.45)
    label = "critical arcs" if critical else "other arcs"
    if len(paths) < total:
        label += f" (the {len(paths)} heaviest of {total})"
    elif total > _MOST_WEIGHTS:
        label += f" ({total}, weights not shown)"
    heads = _ring.arrowheads(paths, head * (1.15 if critical else 0.85 * max(strength, 0.6)))
    # A line stops at the base of its head, or its width would blunt the tip.
    bases = heads[:, 1:].mean(axis=1, keepdims=True)
    near_tip = np.abs(paths - heads[:, :1]) < np.abs(bases - heads[:, :1])
    near_tip[:, : paths.shape[1] // 2] = False
    lines = np.where(near_tip, bases, paths)
    style: dict[str, Any] = {"color": colour, "alpha": strength, "zorder": layer}
    ax.add_collection(LineCollection(list(_pairs(lines)), linewidths=thickness, **style))
    ax.add_collection(PolyCollection(list(_pairs(heads)), linewidths=0, **style))
    ax.plot([], [], color=colour, linewidth=2.4 if critical else 1, label=label)


def _draw_weights(
    ax: Axes, arcs: Arcs, shown: NDArray[np.intp], paths: _ring.Points, scale: float
) -> None:
    font = 10 if arcs.system.size <= _MOST_LEVEL_NAMES and len(shown) <= 30 else 7.5
    spots = _ring.label_spots(paths, 1.2 * font / scale)
    for arc, spot in zip(shown.tolist(), spots.tolist(), strict=True):
        critical = arcs.critical[arc]
        ax.text(
            spot.real, spot.imag, brief(arcs.weight(arc)), ha="center", va="center_baseline",
            fontsize=font, fontweight="bold" if critical else "normal",
            color=CRITICAL if critical else INK, zorder=7 if critical else 6,
            bbox={"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.9},
        )  # fmt: skip


def _pairs(points: _ring.Points) -> NDArray[np.float64]:
    return np.stack([points.real, points.imag], axis=-1)
