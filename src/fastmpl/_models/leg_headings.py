"""Which column of a table of legs is which, by the headings that people give them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fastmpl._errors import InputError

# Each role's headings in order of preference: beside "minutes", a "length" is in kilometres.
_ROLES = {
    "source": ("from source src frm origin tail predecessor", "start departure"),
    "target": ("to target tgt dst dest destination head successor sink", "end arrival"),
    "time": (
        "time times minutes min mins duration weight runtime traveltime seconds sec hours latency",
        "delay cost length w",
    ),
    # "Train" and "Train no" tell which train, not how many.
    "tokens": ("tokens token trains marking vehicles", "buses trams pallets registers"),
}
_RANKS = {
    word: (role, rank)
    for role, tiers in _ROLES.items()
    for rank, words in enumerate(tiers)
    for word in words.split()
}
_FILLERS = re.compile(
    "station|stop|node|event|transition|vertex|id|name|travel|running|run|trip|journey|ride|leg|"
    "holding|processing|least|minimum|in|of|number|no|nr|num|n|count|initial"
)
_UNIT = re.compile(r"[(\[].*?[)\]]|\bin (?:m?s|h)\b|[_/](?:m?s|h)$")


class LegColumns(NamedTuple):
    """Positions, counted from 0. With no column of tokens, each place has one."""

    source: int
    target: int
    time: int
    tokens: int | None


def leg_columns(headings: Sequence[object]) -> LegColumns | None:
    """Find the columns, in any case and order. None unless both ends of a leg have one."""
    found: dict[str, list[tuple[int, int]]] = {role: [] for role in _ROLES}
    for column, heading in enumerate(headings):
        if isinstance(heading, str) and (meaning := _meaning(heading)):
            found[meaning[0]].append((meaning[1], column))
    if not found["source"] or not found["target"]:
        return None
    chosen = {}
    for role, candidates in found.items():
        best = [column for rank, column in candidates if rank == min(candidates)[0]]
        if len(best) > 1:
            first, second = (headings[column] for column in best[:2])
            raise InputError(
                f"both {first!r} and {second!r} could be the column of the legs' {role}: "
                "rename the one that is not"
            )
        if best:
            chosen[role] = best[0]
    if "time" not in chosen:
        raise InputError(
            "the legs have no column of times: head it time, minutes, duration or weight"
        )
    return LegColumns(chosen["source"], chosen["target"], chosen["time"], chosen.get("tokens"))


def _meaning(heading: str) -> tuple[str, int] | None:
    """The role and rank of a heading such as "Travel time (min)"; "Departure time" has none."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100].strip()).casefold()
    words = re.findall(r"[^\W_]+", _UNIT.sub(" ", spaced))
    meanings = [_RANKS.get(word) for word in words if not _FILLERS.fullmatch(word)]
    known = [meaning for meaning in meanings if meaning]
    if len(known) < len(meanings) or len({role for role, _ in known}) != 1:
        return None
    return min(known)
