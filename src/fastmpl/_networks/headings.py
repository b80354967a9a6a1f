"""Which column of a table of legs holds what, by its heading."""

import re
from collections.abc import Iterable
from typing import Final

from fastmpl._errors import InputError

FIELDS: Final = ("source", "target", "time", "tokens")

# A heading that stands earlier in its line wins: beside "minutes", "weight" is something else.
_WORDS: Final = {
    "source": ("source from", "src origin", "tail start"),
    "target": ("target to", "dst dest destination", "head end"),
    "time": ("time minute duration", "hour second min delay latency", "weight"),
    "tokens": ("token train", "marking vehicle pallet"),
}
_MEANINGS: Final = {
    word + plural: (rank, field)
    for field, ranks in _WORDS.items()
    for rank, words in enumerate(ranks)
    for word in words.split()
    for plural in ("", "s")
}
_PARTIAL = 3  # What a heading loses if the known word is only a part of it.


def _meaning(heading: object) -> tuple[int, str] | None:
    """The field that a heading names, after its rank. A unit in brackets does not count."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading))
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)|\[.*\]", " ", text).casefold())
    if len(words) == 1:
        return _MEANINGS.get(words[0])
    known = sorted(_MEANINGS[word] for word in words if word in _MEANINGS)
    names_something = {"id", "name", "type", "no", "number"} & set(words[1:])
    if len({field for _, field in known}) != 1 or (names_something and known[0][1] in FIELDS[2:]):
        return None
    return known[0][0] + _PARTIAL, known[0][1]


def columns_of(headings: Iterable[object]) -> dict[str, int]:
    """The column of each of `FIELDS` that some heading names, such as "From" or "Time (min)"."""
    listed = list(headings)
    found: dict[str, list[tuple[int, int]]] = {}
    for column, heading in enumerate(listed):
        if (meaning := _meaning(heading)) is not None:
            found.setdefault(meaning[1], []).append((meaning[0], column))
    for field, columns in found.items():
        columns.sort()
        if len(columns) > 1 and columns[0][0] == columns[1][0]:
            first, second = (listed[column] for _, column in columns[:2])
            raise InputError(
                f"the columns {first!r} and {second!r} could both be the {field}: rename one"
            )
    return {field: columns[0][1] for field, columns in found.items()}
