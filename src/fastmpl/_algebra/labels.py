"""The names of states: which are acceptable, and where each stands among a system's."""

import difflib
import re
import reprlib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from fastmpl._errors import InputError, warn

Labels: TypeAlias = tuple[str, ...] | None

States: TypeAlias = Sequence[str] | int
"""The labels of a system's states, or their number if they have none."""

Axis: TypeAlias = tuple[str, ...] | range | None
"""The names along an axis. A range is the 0, 1, 2 … that pandas supplies where there are none."""

_POSITION = re.compile(r"x([1-9][0-9]{0,17})")
_INDEX = re.compile(r"0|[1-9][0-9]{0,17}")
_UNSEEN = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


class Names(NamedTuple):
    """What a container calls its rows and its columns. The entries of a vector are rows."""

    rows: Axis = None
    columns: Axis = None

    def labels(self, shape: tuple[int, ...]) -> Labels:
        """The names of the rows. A square table may give them in its header alone."""
        if isinstance(self.rows, tuple):
            return self.rows
        return self.columns if isinstance(self.columns, tuple) and is_square(shape) else None

    def column_labels(self, shape: tuple[int, ...]) -> Labels:
        """The names of the columns. A square table may give them in its index alone."""
        return Names(self.columns, self.rows).labels(shape)

    def sides(self, shape: tuple[int, ...]) -> tuple[States, ...]:
        """The states of the rows, and those of the columns if there are any."""
        rows = self.labels(shape) or shape[-2:][0]
        return (rows,) if len(shape) == 1 else (rows, self.column_labels(shape) or shape[-1])


def is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) > 1 and shape[-1] == shape[-2]


def as_names(keys: Iterable[object], what: str, name: str) -> tuple[str, ...]:
    """The keys as distinct texts. `what` is what each names in the argument `name`."""
    names = tuple(map(str, keys))
    if len(set(names)) < len(names):
        label, count = Counter(names).most_common(1)[0]
        raise InputError(f"{name} has {count} {what}s named {label!r}: names must differ")
    warn_of_lookalikes(names, name)
    return names


def as_seen(label: str) -> str:
    """A name without what nobody can see: extra spaces, and how its accents are stored."""
    return " ".join(unicodedata.normalize("NFC", label).translate(_UNSEEN).split())


def warn_of_lookalikes(names: Sequence[str], name: str) -> None:
    """Warn if two of these distinct names differ only in spaces, or in how they are encoded."""
    text = "".join(names)
    if text.isascii() and text.isprintable() and " " not in text:
        return
    seen: dict[str, str] = {}
    for label in names:
        if (first := seen.setdefault(as_seen(label), label)) != label:
            warn(
                f"{name} has both {first!a} and {label!a}, which look alike but are taken as "
                "two names: spell them the same if they are one"
            )
            return


def count_of(states: States) -> int:
    return states if isinstance(states, int) else len(states)


def find(keys: Sequence[str], states: States) -> list[int | None]:
    """The state that each key names, or None.

    A key is a label. Where no label could be mistaken for it, x1 … xn will do too, and where
    there are no labels, so will the indices 0 … n − 1.
    """
    size, labels = count_of(states), () if isinstance(states, int) else states
    places = {label: place for place, label in enumerate(labels)}
    found = [places.get(key) for key in keys]
    if None in found and not any(map(_POSITION.fullmatch, labels)):
        for at, key in enumerate(keys):
            if found[at] is None and (match := _POSITION.fullmatch(key)):
                found[at] = int(match[1]) - 1
            elif not labels and _INDEX.fullmatch(key):
                found[at] = int(key)
    return [None if place is None or place >= size else place for place in found]


def places_of(keys: Iterable[object], states: States, name: str) -> list[int]:
    """The state that each key names. `name` is what an error calls the owner of the keys."""
    texts = list(map(str, keys))
    places = []
    for text, place in zip(texts, find(texts, states), strict=True):
        if place is None:
            raise InputError(f"{name} names {reprlib.repr(text)}, {_unknown(text, states)}")
        places.append(place)
    return places


def _unknown(key: str, states: States) -> str:
    if isinstance(states, int):
        return f"but there are no labels to match: the states are x1 … x{states}"
    shown = [repr(label) for label in states[:6]] + ["…"] * (len(states) > 6)
    # The search is quadratic in the length of a name, and linear in their number.
    close = difflib.get_close_matches(key[:100], states[:10_000], 1)
    hint = f". Did you mean {close[0]!r}?" if close else ""
    return f"which is not among {', '.join(shown)}{hint}"
