"""From the ends of places, as people name them, to transitions counted from 0."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.labels import as_seen
from fastmpl._errors import InputError, warn
from fastmpl._kernels import _native
from fastmpl._networks.arcs import Indices, check_count

Names: TypeAlias = Sequence[Any] | NDArray[Any]
"""Each transition's name, or what `name_of` turns into it, such as a range of numbers."""

Numbered: TypeAlias = tuple[Indices, Indices, Names]


class Unlabelled(Sequence[str]):
    """x1 … xn, for the states of a matrix that has no labels."""

    def __init__(self, size: int) -> None:
        self._numbers = range(1, size + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, state: Any) -> Any:
        return f"x{self._numbers[state]}"


def name_of(transition: object) -> str:
    """A table of floats numbers its transitions 1.0, 2.0 ...; they are called 1, 2 ..."""
    if isinstance(transition, (float, np.floating)) and transition.is_integer():
        return str(int(transition))
    return str(transition)


def as_list(value: Any, name: str, kind: str) -> list[Any]:
    unordered = isinstance(value, str | bytes | Mapping | set | frozenset)
    if unordered or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise InputError(f"{name} must be {kind}, got {reprlib.repr(value)}")
    return list(value)


def number_transitions(sources: Any, targets: Any, transitions: Any) -> Numbered:
    """Both ends of each place as numbers, and the names. The ends are arrays or lists."""
    if isinstance(transitions, Sized) and getattr(transitions, "ndim", None) != 0:
        check_count(len(transitions), "transitions")
    ends = _as_integers(sources), _as_integers(targets)
    if ends[0] is not None and ends[1] is not None and len(ends[0]):
        first, second, seen = by_appearance(ends[0], ends[1])
        if transitions is None:
            return first, second, seen
        if (found := _look_up_integers(seen, transitions)) is not None:
            return found[1][first], found[1][second], found[0]
        keys = seen.tolist()
    else:
        first, second, keys = _by_hashing(sources, targets)
    if transitions is None:
        names, numbers = _merge_spellings(keys)
    else:
        names, numbers = _look_up(keys, transitions)
    if not names:
        raise InputError("places is empty: an event graph needs at least one transition")
    for key in np.flatnonzero(numbers < 0)[:1]:
        place = _first_place(first, second, key)
        raise InputError(f"place {place}: {reprlib.repr(keys[key])} is not in transitions")
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise InputError(f"two states would be called {name!r}: rename a transition")
    return numbers[first], numbers[second], tuple(names)


def _as_integers(ends: Any) -> NDArray[np.int64] | None:
    if isinstance(ends, list | tuple | range) and set(map(type, ends)) == {int}:
        with suppress(OverflowError):
            return np.array(ends, dtype=np.int64)
    if not isinstance(ends, np.ndarray) or ends.ndim != 1 or ends.dtype.kind not in "iuf":
        return None
    if np.can_cast(ends.dtype, np.int64):
        return ends.astype(np.int64, copy=False)
    whole = (np.abs(ends) < np.float64(2**53)).all() and (ends == np.floor(ends)).all()
    return ends.astype(np.int64) if whole else None


def by_appearance(
    sources: NDArray[np.int64], targets: NDArray[np.int64]
) -> tuple[Indices, Indices, NDArray[np.int64]]:
    """Integer ends, numbered in the order that the places name them; and the integer of each."""
    sources, targets = np.ascontiguousarray(sources), np.ascontiguousarray(targets)
    least = min(int(sources.min()), int(targets.min()))
    span = max(int(sources.max()), int(targets.max())) - least + 1
    if span <= 4 * len(sources) + 1000:
        first, second = ((ends - least).astype(np.int32) for ends in (sources, targets))
        return first, second, _native.renumber(first, second, span) + np.int64(least)
    keys, ranks = np.unique(np.stack([sources, targets]), return_inverse=True)
    first, second = ranks.reshape(2, -1).astype(np.int32)
    return first, second, keys[_native.renumber(first, second, len(keys))]


def _by_hashing(sources: Any, targets: Any) -> tuple[Indices, Indices, list[Any]]:
    sides = [ends.tolist() if isinstance(ends, np.ndarray) else ends for ends in (sources, targets)]
    ends = list(chain.from_iterable(zip(*sides, strict=True)))
    try:
        index = {key: number for number, key in enumerate(dict.fromkeys(ends))}
    except TypeError:
        index = {None: 0}
    if not all(type(key) in (str, int) or _can_name(key) for key in index):
        for position, end in enumerate(ends):
            _check_name(end, f"place {position // 2 + 1}")
    numbers = np.fromiter(map(index.__getitem__, ends), np.int32, len(ends))
    return numbers[::2], numbers[1::2], list(index)


def _can_name(transition: Any) -> bool:
    try:
        return transition is not None and hash(transition) != -1 and bool(transition == transition)
    except TypeError:
        return False


def _check_name(transition: Any, where: str) -> None:
    if not _can_name(transition):
        raise InputError(f"{where}: {reprlib.repr(transition)} cannot name a transition")


def _first_place(sources: Indices, targets: Indices, key: Any) -> int:
    return int(((sources == key) | (targets == key)).argmax()) + 1


def _as_seen(key: Any) -> Any:
    return as_seen(key) if isinstance(key, str) else key


def _merge_spellings(keys: list[Any]) -> tuple[list[str], Indices]:
    """The names, and the number of each key. Keys that look alike are one transition."""
    if set(map(type, keys)) == {str}:  # One look at them all nearly always shows nothing hidden.
        text = f"|{'|'.join(keys)}|"
        if as_seen(text) == text and "| " not in text and " |" not in text:
            return keys, np.arange(len(keys), dtype=np.int32)
    index: dict[Any, int] = {}
    numbers = [index.setdefault(_as_seen(key), len(index)) for key in keys]
    if len(index) == len(keys):
        return list(map(name_of, keys)), np.array(numbers, dtype=np.int32)
    spellings: list[list[Any]] = [[] for _ in index]
    for key, number in zip(keys, numbers, strict=True):
        spellings[number].append(key)
    twins = next(group for group in spellings if len(group) > 1)
    warn(f"{twins[0]!r} and {twins[1]!r} are taken for one transition")
    names = [seen if group[1:] else group[0] for seen, group in zip(index, spellings, strict=True)]
    return list(map(name_of, names)), np.array(numbers, dtype=np.int32)


def _look_up_integers(
    keys: NDArray[np.int64], transitions: Any
) -> tuple[NDArray[np.int64], Indices] | None:
    """`_look_up` on whole arrays; None unless `transitions` are distinct integers with all keys."""
    if (names := _as_integers(transitions)) is None or not len(names):
        return None
    order = np.argsort(names, kind="stable")
    numbers = order[np.searchsorted(names[order], keys).clip(max=len(names) - 1)]
    is_sound = np.diff(names[order]).all() and (names[numbers] == keys).all()
    return (names.copy(), numbers.astype(np.int32)) if is_sound else None


def _look_up(keys: list[Any], transitions: Any) -> tuple[list[str], Indices]:
    """The names, and each key's place among `transitions`, or -1."""
    index: dict[Any, int] = {}
    if isinstance(transitions, np.ndarray):
        transitions = transitions.tolist()
    for transition in as_list(transitions, "transitions", "a sequence of names"):
        _check_name(transition, "transitions")
        if transition in index:
            raise InputError(f"transitions names {transition!r} twice")
        index[transition] = len(index)
    names = list(map(name_of, index))
    numbers = np.array([index.get(key, -1) for key in keys], dtype=np.int32)
    if (numbers < 0).any():  # `EventGraph.transitions` is text, whatever the places held.
        by_name = {_as_seen(name): number for number, name in enumerate(names)}
        for key in np.flatnonzero(numbers < 0):
            numbers[key] = by_name.get(_as_seen(name_of(keys[key])), -1)
    return names, numbers
