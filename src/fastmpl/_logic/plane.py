"""The exact shape of a formula in two variables, within a window."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple, TypeAlias

from fastmpl._clock import check_time
from fastmpl._logic.formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    atoms,
    holds,
    opposite,
    rewrite,
)

Vertex: TypeAlias = tuple[Fraction, Fraction]
Cell: TypeAlias = list[Vertex]
"""The corners, in order, of a convex polygon, a segment or a point, without its boundary."""


class Edge(NamedTuple):
    """A piece of a set's boundary.

    `inward` points into the set. It is (0, 0) where the two sides are alike: along a line that is
    all there is of the set, or one that is cut out of it.
    """

    start: Vertex
    end: Vertex
    included: bool
    inward: tuple[int, int]


class Shape(NamedTuple):
    polygons: list[Cell]
    edges: list[Edge]
    points: list[Vertex]  # Those that touch no polygon and no edge.


def shape_of(formula: Formula, window: Cell) -> Shape:
    """Cut out the part of a rectangle in which a formula over x and y holds."""
    formula = _within(formula, window)
    cells = list(_cells(formula, window))
    edges = [edge for line in _lines(formula) for edge in _edges(formula, line, window)]
    larger = [cell for cell in cells if len(cell) > 1]
    points = [cell[0] for cell in cells if len(cell) == 1]
    return Shape(
        [cell for cell in cells if len(cell) > 2],
        edges,
        [point for point in points if not any(_touches(cell, point) for cell in larger)],
    )


def landmarks(formulas: Iterable[Formula]) -> list[Vertex]:
    """Where two lines of one formula cross, and a point on each line that crosses none."""
    found = []
    for formula in formulas:
        check_time()
        normals = [(*_normal(line), line.bound) for line in _lines(formula)]
        crossings = [
            ((c * e - b * f) / (a * e - b * d), (a * f - c * d) / (a * e - b * d))
            for (a, b, c), (d, e, f) in combinations(normals, 2)
            if a * e != b * d
        ]
        nearest = [(a * c / (a * a + b * b), b * c / (a * a + b * b)) for a, b, c in normals]
        found += crossings or nearest
    return found


def _normal(atom: Atom) -> tuple[int, int]:
    weights = dict(atom.terms)
    return weights.get("x", 0), weights.get("y", 0)


def _slacks(atom: Atom, cell: Cell) -> list[Fraction]:
    check_time()  # Every long loop here comes through this.
    a, b = _normal(atom)
    return [a * x + b * y - atom.bound for x, y in cell]


def _line(atom: Atom) -> Atom:
    if atom.terms[0][1] > 0:
        return Atom(atom.terms, atom.bound, False)
    return Atom(opposite(atom.terms), -atom.bound, False)


def _lines(formula: Formula) -> list[Atom]:
    return list(dict.fromkeys(map(_line, atoms(formula))))


def _within(formula: Formula, cell: Cell) -> Formula:
    """Decide each atom that has one truth value all over the cell."""

    def decide(atom: Atom) -> Formula:
        slacks = _slacks(atom, cell)
        if min(slacks) < 0 < max(slacks):
            return atom
        return TRUE if max(slacks) > 0 or not (any(slacks) or atom.strict) else FALSE

    return rewrite(formula, decide)


def _split(cell: Cell, atom: Atom) -> tuple[Cell, Cell, Cell]:
    """The parts of a cell above, on and below a line that crosses it."""
    corners = list(zip(cell, _slacks(atom, cell), strict=True))
    outline: dict[Vertex, Fraction] = {}
    for ((x, y), here), ((u, v), there) in pairwise(corners + corners[:1]):
        outline[x, y] = here
        if here * there < 0:
            share = here / (here - there)
            outline[x + share * (u - x), y + share * (v - y)] = Fraction(0)
    return (
        [corner for corner, slack in outline.items() if slack >= 0],
        [corner for corner, slack in outline.items() if slack == 0],
        [corner for corner, slack in outline.items() if slack <= 0],
    )


def _cells(formula: Formula, window: Cell) -> Iterator[Cell]:
    pending = [(formula, window)]
    while pending:
        formula, cell = pending.pop()
        formula = _within(formula, cell)
        if formula.size:
            pending += [(formula, part) for part in _split(cell, next(atoms(formula)))]
        elif formula == TRUE:
            yield cell


def _edges(formula: Formula, line: Atom, window: Cell) -> list[Edge]:
    chord = _split(window, line)[1]
    formula_on = _within(formula, chord)
    stops = set(chord)
    for other in _lines(formula):
        if min(slacks := _slacks(other, chord)) < 0 < max(slacks):
            stops.update(_split(chord, other)[1])
    beside = [_beside(formula, line, side) for side in (1, -1)]
    edges: list[Edge] = []
    for start, end in pairwise(sorted(stops)):
        middle = {"x": (start[0] + end[0]) / 2, "y": (start[1] + end[1]) / 2}
        on, above, below = (holds(version, middle) for version in (formula_on, *beside))
        if not on == above == below:
            a, b = _normal(line)
            edge = Edge(start, end, on, (a * (above - below), b * (above - below)))
            if edges and edges[-1][1:] == (start, *edge[2:]):
                edge = edge._replace(start=edges.pop().start)
            edges.append(edge)
    return edges


def _beside(formula: Formula, line: Atom, side: int) -> Formula:
    """The formula as it is just off the line, on its positive or its negative side."""

    def decide(atom: Atom) -> Formula:
        if _line(atom) != line:
            return atom
        return TRUE if atom.terms[0][1] * side > 0 else FALSE

    return rewrite(formula, decide)


def _touches(cell: Cell, point: Vertex) -> bool:
    x, y = point
    turns = [(u - x) * (q - y) - (v - y) * (p - x) for (u, v), (p, q) in pairwise(cell + cell[:1])]
    if any(turns):
        return min(turns) >= 0 or max(turns) <= 0
    return min(cell) <= point <= max(cell)
