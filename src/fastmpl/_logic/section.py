"""A plane through the space of states: two of them vary, and the others are fixed."""

import numbers
import reprlib
from collections.abc import Iterable, Sequence
from fractions import Fraction

from fastmpl._algebra.intake import as_exact, as_vector
from fastmpl._algebra.labels import places_of
from fastmpl._errors import InputError
from fastmpl._logic.formula import Formula, substitute
from fastmpl._logic.naming import positional_names
from fastmpl._logic.plane import Cell, landmarks
from fastmpl._logic.region import Region, bound_to
from fastmpl._logic.simplify import simplify


class Section:
    """The plane of the two `chosen` states through the point `at`, and a window on it."""

    def __init__(
        self, names: tuple[str, ...], chosen: Sequence[int | str], at: object, window: object
    ) -> None:
        if len(names) < 2:
            raise InputError(f"a plane needs at least 2 states, got {len(names)}")
        pair = isinstance(chosen, Sequence) and not isinstance(chosen, str) and len(chosen) == 2
        indexes = [_index(state, names) for state in chosen] if pair else []
        if len(set(indexes)) != 2:
            raise InputError(f"states must be two different states, got {reprlib.repr(chosen)}")
        states = len(names) if names == positional_names(len(names)) else names
        point = as_vector({} if at is None else at, "at", states).weights()
        self.axes = names[indexes[0]], names[indexes[1]]
        self.fixed = {n: value for n, value in zip(names, point, strict=True) if n not in self.axes}
        self._names = names
        self._meanings: dict[str, str | Fraction] = {
            position: self.fixed.get(name, "x" if name == self.axes[0] else "y")
            for position, name in zip(positional_names(len(names)), names, strict=True)
        }
        self._centre = point[indexes[0]], point[indexes[1]]
        self._window = None if window is None else _checked(window)

    def cut(self, region: Region) -> Formula:
        """The region within the plane, as a formula over x and y."""
        return simplify(substitute(bound_to(region, self._names), self._meanings))

    def corners(self, formulas: Iterable[Formula]) -> Cell:
        """The window. Unless one was given, it is a square around the formulas' corners."""
        if self._window:
            left, right, bottom, top = self._window
        else:
            xs, ys = zip(*(landmarks(formulas) or [self._centre]), strict=True)
            reach = max(max(xs) - min(xs), max(ys) - min(ys)) * Fraction(2, 3) or Fraction(5)
            x, y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
            left, right, bottom, top = x - reach, x + reach, y - reach, y + reach
        if max(map(abs, (left, right, bottom, top))) > 10**300:
            raise InputError("the window is past the range of a picture: give a smaller one")
        return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _index(state: object, names: tuple[str, ...]) -> int:
    index: object = state
    if isinstance(state, str):
        (index,) = places_of([state], names, "states")
    if isinstance(index, bool) or not isinstance(index, numbers.Integral):
        raise InputError(f"states: {reprlib.repr(state)} is not the name of a state")
    if not 0 <= int(index) < len(names):
        raise InputError(f"states: {reprlib.repr(state)} is not among the {len(names)} states")
    return int(index)


def _checked(window: object) -> list[Fraction]:
    exact = as_exact(window, "window")
    edges: list[Fraction] = exact.weights().ravel().tolist()
    if len(edges) != 4 or not exact.finite.all() or edges[0] >= edges[1] or edges[2] >= edges[3]:
        raise InputError(
            "window must be four finite numbers, left < right and bottom < top, "
            f"got {reprlib.repr(window)}"
        )
    return edges
