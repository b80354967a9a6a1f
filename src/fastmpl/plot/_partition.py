"""The sets S_{p,q} on the plane of two states."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fastmpl._algebra.accepted import MatrixLike, StartLike, VectorLike
from fastmpl._algebra.matrix import as_square, state_names
from fastmpl._clock import check_time, time_limit
from fastmpl._errors import InputError
from fastmpl._logic.plane import Cell, Shape, shape_of
from fastmpl._logic.region import Region
from fastmpl._logic.section import Section
from fastmpl._periodicity.sets import Overview, Synthesis
from fastmpl._spectrum.system import System
from fastmpl.plot._axes import INK, MUTED, axes_or_new, literal, size_in_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = (0, (3, 2))
_INSET = 1.3  # Points. Neighbours share a line, so each draws it a little to its own side.
_MOST_IN_LEGEND = 20


def partition(
    A: MatrixLike | Mapping[Any, Region],
    *,
    states: Sequence[int | str] = (0, 1),
    at: StartLike | None = None,
    window: VectorLike | None = None,
    max_transient: int | None = None,
    ax: Axes | None = None,
    timeout: float | None = None,
) -> Axes:
    """Draw the starts on a plane, coloured by their transient.

    An edge is solid if it belongs to its set, and dashed if it does not. A set that meets the
    plane only in a line or a point is drawn as that.

    Parameters
    ----------
    A
        A square matrix, or the sets themselves: a mapping to `Region` from (p, q), p or a name.
    states
        The states on the two axes, by index or by name.
    at
        A start that fixes the other states. They are 0 unless it is given.
    window
        (left, right, bottom, top). By default it takes in every corner.
    max_transient
        The last transient that gets a set of its own; later ones share a grey set. By default
        it is the system's transient if that is 100 or less, and otherwise 12.
    timeout
        Seconds after which `LimitReached` is raised.
    """
    with time_limit(timeout):
        if isinstance(A, Mapping):
            if not A or not all(isinstance(region, Region) for region in A.values()):
                raise InputError("A must be a matrix, or a mapping to at least one Region")
            names = max((region.states for region in A.values()), key=len)
            return draw_sets(A, Section(names, states, at, window), ax)
        matrix = as_square(A)
        section = Section(state_names(matrix), states, at, window)
        return draw_sets(sets_of(Synthesis(System(matrix)).overview(max_transient)), section, ax)


class _Later(int):
    """The key of the starts whose transient is greater than this."""


def sets_of(overview: Overview) -> dict[Any, Region]:
    rest = {} if overview.rest is None else {_Later(overview.last): overview.rest}
    return {**overview.parts, **rest}


def draw_sets(sets: Mapping[Any, Region], section: Section, ax: Axes | None) -> Axes:
    from matplotlib.lines import Line2D

    formulas = {key: section.cut(region) for key, region in sets.items()}
    corners = section.corners(formulas.values())
    # The slow part comes first, so that a time-out leaves no half-drawn figure open.
    shapes = {key: shape_of(formula, corners) for key, formula in formulas.items()}
    ax = axes_or_new(ax, (8, 6))
    (left, bottom), _, (right, top), _ = _floats(corners)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    ax.set(xlabel=literal(section.axes[0]), ylabel=literal(section.axes[1]))
    ax.set_title(_title(section), fontsize="medium")
    handles = []
    for key, colour in _colours(list(sets)).items():
        check_time()
        if any(shape := shapes[key]):
            handle = _draw(ax, shape, colour, _name(key))
            _write_along(ax, shape, _name(key))
            if not _write_inside(ax, shape, _name(key)):
                handles.append(handle)
    if not sets:
        ax.text(0.5, 0.5, "no start becomes periodic", ha="center", transform=ax.transAxes)
        return ax
    key_lines = [
        Line2D([], [], color=INK, linewidth=1.2, label="edge included (≥)"),
        Line2D([], [], color=INK, linewidth=1.2, linestyle=_DASHES, label="edge excluded (>)"),
    ]
    if len(handles) > _MOST_IN_LEGEND:
        more = Line2D([], [], linestyle="", label=f"and {len(handles) - _MOST_IN_LEGEND} more")
        handles = [*handles[:_MOST_IN_LEGEND], more]
    ax.legend(handles=key_lines + handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _draw(ax: Axes, shape: Shape, colour: Any, name: str) -> Any:
    """Draw one set, and return what stands for it in the legend."""
    from matplotlib.colors import to_rgb
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path
    from matplotlib.transforms import ScaledTranslation

    dark = tuple(0.7 * channel for channel in to_rgb(colour))
    drawn: list[Any] = []
    if shape.polygons:  # In one path, no seam shows between the pieces.
        outlines = [Path(_floats([*cell, cell[0]]), closed=True) for cell in shape.polygons]
        path = Path.make_compound_path(*outlines)
        drawn.append(ax.add_patch(PathPatch(path, facecolor=colour, alpha=0.4, linewidth=0)))
    for start, end, included, (across, up) in shape.edges:
        scale = max(abs(across), abs(up), 1)
        step = _INSET / 72 / (math.hypot(across / scale, up / scale) or 1)
        inset = across / scale * step, up / scale * step
        alone = included and not (across or up)
        drawn += ax.plot(
            *zip(*_floats([start, end]), strict=True),
            color=dark,
            linestyle="-" if included else _DASHES,
            linewidth=2.6 if alone else 1.2,
            zorder=3 if alone else 2,
            solid_capstyle="butt",
            transform=ax.transData + ScaledTranslation(*inset, ax.figure.dpi_scale_trans),
        )
    if shape.points:
        drawn += ax.plot(*zip(*_floats(shape.points), strict=True), "o", color=dark, zorder=4)
    drawn[0].set_label(name)
    return drawn[0]


def _write_inside(ax: Axes, shape: Shape, name: str) -> bool:
    """Write a set's name at its roomiest spot, if it fits there."""
    (left, right), (bottom, top), (width, height) = ax.get_xlim(), ax.get_ylim(), size_in_points(ax)
    unit = (right - left) / width * 10, (top - bottom) / height * 7  # Half of a short name.
    spots = []
    for cell in map(_floats, shape.polygons):
        x, y = (sum(values) / len(cell) for values in zip(*cell, strict=True))
        ring = [((u - x) / unit[0], (v - y) / unit[1]) for u, v in cell]
        sides = zip(ring, ring[1:] + ring[:1], strict=True)
        room = min(abs(a * d - b * c) / (math.hypot(c - a, d - b) or 1) for (a, b), (c, d) in sides)
        spots.append((room, x, y))
    room, x, y = max(spots, default=(0, 0, 0))
    fits = room >= (1 if name.startswith("$S") else len(name) / 3)
    if fits:
        ax.text(x, y, name, ha="center", va="center", color=INK, zorder=5)
    return fits


def _write_along(ax: Axes, shape: Shape, name: str) -> None:
    """Name a set on its longest bare line, if that is long enough to be taken for another's."""
    lines = [_floats([*edge[:2]]) for edge in shape.edges if edge.included and not any(edge.inward)]
    scale = [high - low for low, high in (ax.get_xlim(), ax.get_ylim())]
    spans = [
        (max(abs(c - a) / scale[0], abs(d - b) / scale[1]), a + c, b + d)
        for (a, b), (c, d) in lines
    ]
    span, x, y = max(spans, default=(0, 0, 0))
    if span > 0.1:
        paper = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0}
        ax.text(x / 2, y / 2, name, ha="center", va="center", size="small", bbox=paper, zorder=5)


def _floats(cell: Cell) -> list[tuple[float, float]]:
    return [(float(x), float(y)) for x, y in cell]


def _name(key: object) -> str:
    if isinstance(key, int):
        return f"$S_{{{'>' if isinstance(key, _Later) else ''}{int(key)}}}$"
    if isinstance(key, tuple) and all(isinstance(number, int) for number in key):
        return f"$S_{{{','.join(map(str, key))}}}$"
    return literal(str(key))


def _colours(keys: list[Any]) -> dict[Any, Any]:
    """One colour for each transient. Those next to each other are far apart in hue."""
    from matplotlib import colormaps

    hues = [hue for index, hue in enumerate(colormaps["tab10"](range(10))) if index != 7]
    groups = {key: key[0] if isinstance(key, tuple) and key else key for key in keys}
    order = {group: place for place, group in enumerate(dict.fromkeys(groups.values()))}
    return {
        key: MUTED if isinstance(key, _Later) else hues[order[group] % len(hues)]
        for key, group in groups.items()
    }


def _title(section: Section) -> str:
    fixed = section.fixed
    if len(fixed) > 4:
        values = set(fixed.values())
        return f"the other {len(fixed)} states " + ("fixed" if values != {0} else "at 0")
    return ", ".join(f"{literal(name)} = {literal(str(value))}" for name, value in fixed.items())
