"""A critical circuit as a line diagram, beside the routes that are nearest to being critical."""

from __future__ import annotations

import itertools
import textwrap
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._networks.graph import EventGraph, arcs_of, transition_name
from fastmpl._spectrum.network import network_of
from fastmpl._spectrum.slack import least_slack
from fastmpl.plot._arcs import Arcs
from fastmpl.plot._axes import CRITICAL, INK, MUTED, SERIES, axes_or_new, literal, size_in_points
from fastmpl.plot._detours import Detour, nearest_detours
from fastmpl.plot._numbers import brief, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BOTTLENECK_SIZE = (9.0, 7.5)

_MOST_DETOURS = 6
_MOST_ROWS = 24
_LINE, _LANES, _NOTES = 0.3, 0.24, 0.6  # Across the picture: the circuit, the detours, their text.
_COLOURS = [colour for colour in SERIES if colour != CRITICAL]


def bottleneck(A: MatrixLike | EventGraph, *, ax: Axes | None = None) -> Axes:
    """Draw a critical circuit in order of travel, and the six detours from it with least slack.

    Parameters
    ----------
    A : array_like, Matrix or EventGraph
        It may be of any size.
    ax : Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes
        Of a circuit with over 24 stops, stretches where no detour begins or ends are dotted.
    """
    return draw_bottleneck(Arcs.of(A), ax)


def draw_bottleneck(subject: Arcs, ax: Axes | None) -> Axes:
    graph = subject.graph
    network, arcs = network_of(graph), arcs_of(graph)
    ax = axes_or_new(ax, BOTTLENECK_SIZE)
    ax.set_axis_off()
    if not isinstance(network.eigenvalue, Fraction):
        ax.set_title("No circuit, and so no bottleneck", fontsize=11)
        return ax
    circuit = list(network.circuits[0])
    position = {stop: at for at, stop in enumerate(arcs.sources[circuit].tolist())}
    detours = nearest_detours(graph, circuit, _MOST_DETOURS)
    # A detour that comes back to the first stop from further on ends at its copy, at the foot.
    spans = [(position[d.stops[0]], position[d.stops[-1]]) for d in detours]
    spans = [(leave, back or len(circuit) * (leave > 0)) for leave, back in spans]
    rows = _rows(len(circuit), {end for span in spans for end in span})
    height = dict(zip(rows, np.linspace(0, 1, len(rows)).tolist(), strict=True))

    _draw_circuit(ax, subject, circuit, height)
    for rank, (detour, (leave, back)) in enumerate(zip(detours, spans, strict=True)):
        _draw_detour(ax, graph, detour, rank, height[leave], height[back])
    heading = "Detours with the least slack" if detours else "No route leaves it and comes back"
    ax.text(_NOTES, -0.02, heading, fontsize=10, color=INK, fontweight="bold", va="center")
    for place, slack in least_slack(graph, 1):
        if not detours or slack < detours[0].slack:
            leg = " → ".join(literal(name, 20) for name in graph.places[place][:2])
            note = f"Away from it, {leg} has the least slack of all: {brief(slack)}"
            ax.text(0.5, 1.06, note, ha="center", va="center", fontsize=9, usetex=False)
    ax.set(xlim=(0, 1), ylim=(1.09, -0.06))
    tokens, others = sum(arcs.tokens[circuit].tolist()), len(network.circuits)
    total = (
        f"over {counted(tokens, 'token')}"
        if subject.has_tokens
        else f"in {counted(tokens, 'step')}"
    )
    ax.set_title(
        f"Critical circuit{f' (one of {others})' * (others > 1)}: "
        f"{brief(tokens * network.eigenvalue)} {total}, so λ = {brief(network.eigenvalue)}"
        f"{subject.key}",
        fontsize=11,
    )
    return ax


def _rows(length: int, needed: set[int]) -> list[int]:
    """The positions on the circuit that get a row: those needed, and the nearest to them."""
    anchors = np.array(sorted({0, length, *needed}))
    near = np.unique((anchors[:, None] + np.arange(-_MOST_ROWS, _MOST_ROWS + 1)).clip(0, length))
    distances = np.abs(near[:, None] - anchors).min(axis=1)
    return sorted(near[np.argsort(distances, kind="stable")[: _MOST_ROWS + 1]].tolist())


def _draw_circuit(ax: Axes, subject: Arcs, circuit: list[int], height: dict[int, float]) -> None:
    graph, arcs = subject.graph, arcs_of(subject.graph)
    font = min(11, 0.5 * size_in_points(ax)[1] / len(height))
    for at, y in height.items():
        name = literal(transition_name(graph, arcs.sources[circuit[at % len(circuit)]]), 24)
        ax.text(_LINE - 0.025, y, name, ha="right", va="center", fontsize=font, usetex=False)
    ax.scatter(
        [_LINE] * len(height), list(height.values()), s=70, zorder=5,
        facecolors="#fde9d9", edgecolors=CRITICAL, linewidths=1.8,
    )  # fmt: skip
    for (first, top), (last, foot) in itertools.pairwise(height.items()):
        legs = circuit[first:last]
        time = Fraction(sum(arcs.times[legs].tolist()), arcs.denominator)
        text = subject.text(legs[0])
        if len(legs) > 1:
            text = f"{len(legs)} legs: {brief(time)}"
        line = {"arrowstyle": "-|>", "color": CRITICAL, "lw": 2.2, "shrinkA": 4, "shrinkB": 4}
        if len(legs) > 1:
            line |= {"arrowstyle": "-", "ls": ":"}
        ax.annotate("", (_LINE, foot), (_LINE, top), arrowprops=line, zorder=4)
        ax.text(
            _LINE - 0.025, (top + foot) / 2, text, ha="right", va="center",
            fontsize=font - 1.5, color=CRITICAL if len(legs) == 1 else MUTED,
        )  # fmt: skip


def _draw_detour(
    ax: Axes, graph: EventGraph, detour: Detour, rank: int, leave: float, back: float
) -> None:
    """Each has a lane of its own, further out the more slack it has."""
    colour, lane = _COLOURS[rank], _LINE + _LANES * (rank + 2) / (_MOST_DETOURS + 1)
    lift = 0.012 + 0.005 * rank if leave == back else 0
    angle = np.linspace(0, np.pi, 120)
    across = _LINE + 0.012 + (lane - _LINE) * np.sin(angle) ** (1 if lift else 0.6)
    down = leave + (back - leave) * (1 - np.cos(angle)) / 2 - lift * np.sin(2 * angle)
    ax.plot(across[:-1], down[:-1], color=colour, linewidth=1.3, zorder=2)
    head = {
        "arrowstyle": "-|>",
        "color": colour,
        "lw": 0,
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 14,
    }
    ax.annotate("", (across[-1], down[-1]), (across[-4], down[-4]), arrowprops=head, zorder=3)

    stops = detour.stops if len(detour.stops) <= 7 else [*detour.stops[:3], *detour.stops[-3:]]
    names = [literal(transition_name(graph, stop), 20).replace(" ", "\xa0") for stop in stops]
    if len(stops) < len(detour.stops):
        names.insert(3, f"({len(detour.stops) - len(stops)}\xa0more)")
    top = 0.06 + rank / _MOST_DETOURS
    badge = {"boxstyle": "circle,pad=0.2", "fc": colour, "ec": "none"}
    for x, y in ((lane + 0.012, (leave + back) / 2), (_NOTES + 0.012, top)):
        ax.text(x, y, str(rank + 1), color="white", fontsize=8, fontweight="bold", bbox=badge,
                ha="center", va="center_baseline", zorder=6)  # fmt: skip
    slack = f"slack {brief(detour.slack)}" if detour.slack else "no slack: it is critical too"
    ax.text(_NOTES + 0.04, top, slack, color=colour, fontsize=10, va="center", fontweight="bold")
    letters = max(int((0.96 - _NOTES) * size_in_points(ax)[0] / 5), 12)
    route = textwrap.fill(
        "\xa0→ ".join(names), letters, break_long_words=False, break_on_hyphens=False
    )
    ax.text(_NOTES + 0.04, top + 0.025, route, color=INK, fontsize=9, va="top", usetex=False)
