"""Which column of a table of legs holds what, by its heading."""

import re
from collections.abc import Iterable
from typing import Final

from fastmpl._errors import InputError

FIELDS: Final = ("source", "target", "time", "tokens")

# A heading that stands earlier in its line wins: beside "minutes", "weight" is something else.
# "Train" tells which train, not how many, so only its plural is here.
_WORDS: Final = {
    "source": ("source from", "src frm origin", "tail start"),
    "target": ("target to", "tgt dst dest destination", "head end"),
    "time": (
        "time times minute minutes duration runtime traveltime",
        "hours seconds sec min mins latency",
        "weight delay",
        "cost length w",
    ),
    "tokens": ("tokens token trains", "marking vehicles buses trams pallets registers"),
}
_MEANINGS: Final = {
    word: (rank, field)
    for field, ranks in _WORDS.items()
    for rank, words in enumerate(ranks)
    for word in words.split()
}
_FILLER = re.compile(
    "station|stop|node|event|transition|vertex|id|name|travel|transit|running|run|trip|journey|"
    "ride|leg|edge|arc|holding|processing|least|minimum|in|of|number|no|nr|num|n|count|initial"
)
_UNIT = re.compile(r"[(\[].*?[)\]]|(?:\bin |[_/])(?:m?s|h)$")


def _meaning(heading: object) -> tuple[int, str] | None:
    """The rank and field of a heading such as "Travel time (min)". "Departure time" has none."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading)[:100].strip())
    words = re.findall(r"[^\W_]+", _UNIT.sub(" ", text.casefold()))
    meanings = [_MEANINGS.get(word) for word in words if not _FILLER.fullmatch(word)]
    known = [meaning for meaning in meanings if meaning]
    if len(known) < len(meanings) or len({field for _, field in known}) != 1:
        return None
    rank, field = min(known)
    return 2 * rank + (len(words) > 1), field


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
