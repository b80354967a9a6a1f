"""What the names in a formula mean: positions, written x1 … xn, or labels."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Final

from fastmpl._algebra.labels import find
from fastmpl._errors import InputError

_POSITION: Final = re.compile(r"x([1-9][0-9]{0,4})")


def position_of(name: str) -> int | None:
    """The index of the state called x1, x2 …, or None for any other name."""
    match = _POSITION.fullmatch(name)
    return int(match[1]) - 1 if match else None


def positional_names(size: int) -> tuple[str, ...]:
    return tuple(f"x{number}" for number in range(1, size + 1))


def _brief(names: Iterable[str]) -> str:
    shown = [reprlib.repr(name) for name in names]
    return ", ".join(shown if len(shown) <= 6 else [*shown[:3], "…", shown[-1]])


@dataclass(frozen=True)
class Naming:
    """What a region knows about its states.

    Attributes
    ----------
    size
        How many there are. Text alone does not say.
    labels
        Their labels. A formula with labels has only positions for variables.
    typed
        The names that came from text and are not settled yet: a matrix's labels may claim them.
    """

    size: int | None = None
    labels: tuple[str, ...] | None = None
    typed: frozenset[str] = frozenset()

    @classmethod
    def of(cls, states: Sequence[str]) -> Naming:
        if not all(isinstance(name, str) for name in states) or len(set(states)) < len(states):
            raise InputError(f"labels must be distinct strings, got {reprlib.repr(states)}")
        plain = tuple(states) == positional_names(len(states))
        return cls(len(states), None if plain else tuple(states))

    def positions_in(self, target: Naming) -> dict[str, str]:
        """How to rename the variables so that they are positions among the target's states."""
        assert target.size is not None
        positions = positional_names(target.size)
        if self.size not in (None, target.size):
            raise InputError(f"the region has {self.size} states, but {target.size} are needed")
        by_label = dict(zip(target.labels or positions, positions, strict=True))
        if self.labels and target.labels:
            renaming = {
                position: by_label.get(label, "")
                for position, label in zip(positions, self.labels, strict=True)
            }
            unknown = [label for label in self.labels if label not in by_label]
        elif (places := self.own_places()) is not None:
            return {old: positions[new] for old, new in zip(positions, places, strict=True)}
        else:
            renaming = {name: by_label[name] for name in self.typed if name in by_label}
            unknown = sorted(self.typed.difference(renaming, positions))
        if unknown:
            raise InputError(
                f"the region names an unknown state, {_brief(unknown[:1])}; "
                f"the states are {_brief(by_label)}"
            )
        if self.size is not None and not self.labels:
            for name in sorted(set(renaming).intersection(positions)):
                if renaming[name] != name:
                    raise InputError(
                        f"{name!r} is both a position in this region and the label of another "
                        "state: give its parts the labels, as in Region(text, labels=...)"
                    )
        return renaming

    def own_places(self) -> list[int] | None:
        """The labels as places, if they are just positions or indices in some order."""
        labels = self.labels or ()
        places = [place for place in find(labels, len(labels)) if place is not None]
        return places if labels and len(set(places)) == len(labels) else None

    def merged(self, other: Naming) -> Naming:
        """The naming of a combination of two regions."""
        if None not in (self.size, other.size) and self.size != other.size:
            raise InputError(f"cannot combine regions of {self.size} and of {other.size} states")
        if self.labels or other.labels:
            return self if self.labels else other
        return Naming(self.size or other.size, None, self.typed | other.typed)

    def variables(self) -> tuple[str, ...]:
        """Positions up to the last one known, and then the other names, in order."""
        indexes = {name: position_of(name) for name in self.typed}
        known = [index + 1 for index in indexes.values() if index is not None]
        others = sorted(name for name, index in indexes.items() if index is None)
        return (*positional_names(max([self.size or 0, *known])), *others)
