"""The precedence graph, with its critical circuits marked."""

from __future__ import annotations

import textwrap
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._networks.graph import EventGraph
from fastmpl.plot import _ring
from fastmpl.plot._arcs import Arcs
from fastmpl.plot._axes import CRITICAL, INK, MUTED, axes_or_new, literal, size_in_points
from fastmpl.plot._bottleneck import BOTTLENECK_SIZE, draw_bottleneck

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ARCS = 250
_MOST_CRITICAL_ARCS = 2500
_KEPT_PER_STATE = 3
_MOST_WEIGHTS = 90
_MOST_STATES = 60
_MOST_FREE = 6  # So few states are seated for the shortest arcs alone.
_MOST_LEVEL_NAMES = 14


def precedence_graph(A: MatrixLike | EventGraph, *, ax: Axes | None = None) -> Axes:
    """Draw the states on a ring, with the critical circuits in order, thick and coloured.

    Past 60 states no ring can be read, and the picture is that of `bottleneck`.

    Parameters
    ----------
    A : array_like or Matrix, shape (n, n), or EventGraph
        `A[i][j]` is the weight of the arc j → i.
    ax : Axes, optional
        Where to draw. The default is a new figure, sized for the number of states.

    Returns
    -------
    Axes
        Past 90 arcs only the critical ones show their weight, and of a dense graph only the
        three heaviest into each state are drawn. The legend says so.
    """
    arcs = Arcs.of(A)
    size = arcs.size
    if size > _MOST_STATES:
        return draw_bottleneck(arcs, ax)
    ax = axes_or_new(ax, graph_size(size))
    critical = _selected(arcs, arcs.critical, _MOST_CRITICAL_ARCS)
    others = _selected(arcs, ~arcs.critical, _MOST_ARCS)
    drawn = np.concatenate([critical, others])
    sources, targets = arcs.sources[drawn], arcs.targets[drawn]
    ties = np.zeros((size, size))
    ties[sources, targets] = np.where(arcs.critical[drawn], 4, 1)
    places, spacing = _ring.seats(ties, arcs.circuit_stops if size > _MOST_FREE else [])
    radius = min(0.16, (0.21 if size < 30 else 0.24) * spacing)
    scale = _draw_states(ax, arcs, places, radius)

    paths = _ring.curves(places[sources], places[targets], radius, _lanes(sources, targets))
    head = min(max(0.7 * radius * scale + 2.5, 8), 11) / scale
    weighed = len(drawn) if len(drawn) <= _MOST_WEIGHTS else len(critical)
    weighed *= weighed <= _MOST_WEIGHTS
    for is_critical, begin, end in ((True, 0, len(critical)), (False, len(critical), len(drawn))):
        if begin < end:
            label = _caption(arcs, is_critical, end - begin, has_weights=end <= weighed)
            _draw_arcs(ax, paths[begin:end], label, head, is_critical)
    _draw_weights(ax, arcs, drawn[:weighed], paths[:weighed], scale)
    if len(arcs):
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    ax.set_title(arcs.title, fontsize=11)
    return ax


def graph_size(states: int) -> tuple[float, float]:
    """The size of figure, in inches, that suits so many states."""
    side = 5.5 + 0.12 * states
    return BOTTLENECK_SIZE if states > _MOST_STATES else (side + 0.5, side)


def _lanes(sources: NDArray[Any], targets: NDArray[Any]) -> NDArray[np.intp]:
    """How far aside each arc goes, to keep clear of others between the same two states."""
    pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))
    taken = Counter({(target, source) for source, target in pairs if source != target})
    lanes = []
    for pair in pairs:
        lanes.append(min(taken[pair], 4))
        taken[pair] += 1
    return np.array(lanes, dtype=np.intp)


def _selected(arcs: Arcs, group: NDArray[np.bool_], most: int) -> NDArray[np.intp]:
    """The arcs of a group; or, if they would blot each other out, the heaviest into each state."""
    members = np.flatnonzero(group)
    if len(members) <= max(most, 4 * arcs.size):
        return members
    members = members[np.argsort(-arcs.weights[members], kind="stable")]
    members = members[np.argsort(arcs.targets[members], kind="stable")]
    targets = arcs.targets[members]
    return members[np.arange(len(members)) - np.searchsorted(targets, targets) < _KEPT_PER_STATE]


def _draw_states(ax: Axes, arcs: Arcs, places: _ring.Points, radius: float) -> float:
    """Draw and name the nodes, and frame the picture. Returns the ring's radius in points."""
    from matplotlib.patches import Circle

    size = len(places)
    level = size <= _MOST_LEVEL_NAMES
    names = [literal(name, 40 if level else 22) for name in arcs.graph.transitions]
    if level:
        names = [textwrap.fill(name, 14, break_long_words=False) for name in names]
    longest = max(len(line) for name in names for line in name.split("\n"))
    font = 11 if level else 9 if size < 30 else 8
    width, height = size_in_points(ax)
    inside = 0.66 * font * longest < radius * 0.8 * min(width, height)
    looped = np.isin(np.arange(size), arcs.sources[arcs.sources == arcs.targets])
    reach = 1 + radius * (3 if looped.any() else 1.3)
    breaks = max(name.count("\n") for name in names)
    across = 0 if inside else 0.62 * font * longest + 4
    above = 0 if inside else font * (2 + breaks) if level else across
    scale = max(min(width / 2 - across, height / 2 - above) / reach, min(width, height) / 6)

    for state, place in enumerate(places.tolist()):
        critical = bool(arcs.is_critical[state])
        colour, fill = (CRITICAL, "#fde9d9") if critical else (MUTED, "white")
        rim = 1.8 if critical else 1
        ax.add_patch(Circle((place.real, place.imag), radius, fc=fill, ec=colour, lw=rim, zorder=4))
        spot = place * (1 + radius * (0 if inside else 3 if looped[state] else 1.35))
        style = {"ha": "center", "va": "center_baseline"} if inside else _outwards(place, level)
        ax.text(
            spot.real, spot.imag, names[state], fontsize=font, zorder=5, usetex=False,
            color=CRITICAL if critical and not inside else INK, **style,
        )  # fmt: skip

    margin = reach + across / scale, reach + above / scale
    low = min(places.imag.min(), 0.5) + 1 - margin[1]
    high = max(places.imag.max(), 0.1) - 1 + margin[1]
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


def _caption(arcs: Arcs, critical: bool, drawn: int, has_weights: bool) -> str:
    kind = "critical arcs" if critical else "other arcs"
    total = int((arcs.critical == critical).sum())
    if drawn < total:
        return f"{kind} (of {total}, the {_KEPT_PER_STATE} heaviest into each state)"
    return kind if has_weights else f"{kind} (weights not shown)"


def _draw_arcs(ax: Axes, paths: _ring.Points, label: str, head: float, critical: bool) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    colour, layer = (CRITICAL, 3) if critical else (MUTED, 1)
    # The more arcs there are, the fainter each is, so that they never drown the marks.
    strength = min(1, max(0.25, (70 / len(paths)) ** 0.7))
    thickness = (2.4 if critical else 1) * max(strength, 0.45)
    heads = _ring.arrowheads(paths, head * (1.15 if critical else 0.85) * max(strength, 0.6))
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
    font = 10 if arcs.size <= _MOST_LEVEL_NAMES and len(shown) <= 30 else 7.5
    spots = _ring.label_spots(paths, 1.2 * font / scale)
    for arc, spot in zip(shown.tolist(), spots.tolist(), strict=True):
        critical = arcs.critical[arc]
        ax.text(
            spot.real, spot.imag, arcs.text(arc), ha="center", va="center_baseline",
            fontsize=font, fontweight="bold" if critical else "normal",
            color=CRITICAL if critical else INK, zorder=7 if critical else 6,
            bbox={"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.9},
        )  # fmt: skip


def _pairs(points: _ring.Points) -> NDArray[np.float64]:
    return np.stack([points.real, points.imag], axis=-1)
