"""A table's labels, and how those of its columns answer to those of its rows."""

import contextlib
import re
import unicodedata
from collections.abc import Sequence
from typing import Final

from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, shown
from fastmpl._files.tables.splitting import Row
from fastmpl._files.text.comments import FORMULA
from fastmpl._files.text.one_weight import is_clock_time, is_name, is_weight
from fastmpl._networks.headings import columns_of

GUARDED_CORNER: Final = "'state"
"""Says that an apostrophe before a label is only there to keep it from being a formula.

Under any other corner the apostrophe is part of the label.
"""


def guarded(label: str) -> str:
    return "'" + label if re.match(rf"'|\s*{FORMULA}", label) else label


def clean(label: str) -> str:
    """One spelling for an accent, whichever system stored it."""
    return unicodedata.normalize("NFC", label)


def column_order(row_labels: Sequence[str], column_labels: Sequence[str]) -> list[int] | None:
    """For each row, the column with its label; None unless the labels pair off."""
    for key in (clean, _loosely):
        columns = {key(label): index for index, label in enumerate(column_labels)}
        order = [columns.get(key(label), -1) for label in row_labels]
        if sorted(order) == list(range(len(column_labels))):
            return order
    return None


def is_numbering(labels: Sequence[str]) -> bool:
    """Whether the labels just count, from 0 or from 1."""
    return any(list(labels) == [str(first + i) for i in range(len(labels))] for first in (0, 1))


def checked(labels: Sequence[str], places: Sequence[tuple[int, int]]) -> tuple[str, ...]:
    """Clean labels that stand at these lines and columns, and refuse a gap or a repeat."""
    seen: dict[str, None] = {}
    for label, place in zip(map(clean, labels), places, strict=True):
        if not label:
            raise Fault("the label is missing", *place)
        if label in seen:
            raise Fault(f"the label {shown(label)} is used twice", *place)
        seen[label] = None
    return tuple(seen)


def labels_of_rows(body: list[Row], start: int) -> tuple[str, ...] | None:
    names = [row.first if row.start == start else "" for row in body]
    if is_numbering(names) and names[0] == "0":  # A data frame's default index names nothing.
        return None
    return checked(names, [(row.line, start + 1) for row in body])


def labels_of_columns(header: Row, size: int) -> tuple[str, ...] | None:
    names = header.filled()
    if is_numbering(names) and names[0] == "0":
        return None
    return checked(names, [(header.line, header.start + 1 + i) for i in range(size)])


def refuse_totals(header: Row | None, body: Sequence[Row]) -> None:
    """A last row of sums must not pass for a state."""
    last, others = body[-1], [row.first for row in body[:-1]]
    if len(others) > 1 and (
        _loosely(last.first) in ("total", "totals", "sum", "grand total")
        or (
            header
            and column_order(others, header.filled()[-len(others) :])
            and last.width <= last.start + len(body)
        )
    ):
        raise Fault(
            f"the last row, {shown(last.first)}, looks like totals and not like a state: "
            "delete it, or give --labels both to keep it",
            last.line,
            last.start + 1,
        )


def refuse_legs(labels: Sequence[object]) -> None:
    """Arcs must not pass for a matrix, even in a form that the reader of legs does not know."""
    with contextlib.suppress(InputError):  # Two names for one field: rather stations, then.
        if {"source", "target", "time"} <= columns_of(labels[:50]).keys():
            raise Fault(
                "the table lists arcs, not a matrix's rows: save it as CSV, with a header and "
                "a row for each arc; if these are states, label both the rows and the columns"
            )


def mismatch(header: Row, row_labels: Sequence[str]) -> Fault:
    """The fault of a square table whose columns are not labelled as its rows are."""
    first = header.stop - len(row_labels)
    unused = {_loosely(label): label for label in row_labels}
    stray = [
        (column, label)
        for column, label in enumerate(header.cells()[first : header.stop], first + 1)
        if unused.pop(_loosely(label), None) is None
    ]
    column, label = stray[0] if stray else (first + 1, header.first)
    return Fault(
        f"the column label {shown(label)} has no row, and the rows {shown(list(unused.values()))} "
        "have no column, so the order of the columns is not known: label both alike, or give "
        "--labels rows to take the columns as they stand",
        header.line,
        column,
    )


def numbers_are_labels(header: Row, body: Sequence[Row]) -> bool:
    """Decide on a first row and a first column that hold the same numbers, and no corner."""
    names = header.filled()
    clocks = all(map(is_clock_time, names))
    if not clocks and (len(body) < 2 or not all(n.isascii() and n.isdigit() for n in names)):
        return False
    cells = [row.cells()[row.start + 1 : row.start + 1 + len(body)] for row in body]
    words = set().union(*cells)
    if clocks and not any(map(is_clock_time, words)):  # Departures name states.
        return True
    if header.width == len(names):  # As a data frame is printed; otherwise the row is just short.
        return header.indented and is_numbering(names)
    if "" not in words:
        spells_eps = any(is_weight(word) and not re.search(r"[0-9]", word) for word in words)
        if spells_eps or (is_numbering(names) and names[0] == "0"):
            return True
    elif not is_numbering(names) and all(row[i : i + 1] == [""] for i, row in enumerate(cells)):
        return False  # A symmetric matrix with an empty diagonal.
    raise Fault(
        "the first row and the first column may be labels, or weights with ε in the corner: "
        "give --labels both or --labels none",
        header.line,
        1,
    )


def _loosely(label: str) -> str:
    return " ".join(clean(label).casefold().split())


def with_quoted_labels(lines: list[tuple[int, str]]) -> list[tuple[int, str]] | None:
    """Quote the labels of a square table. None unless its last lines are such a table."""
    filled = [(number, line) for number, line in lines if not line.isspace()]
    size = _size(filled)
    if not size:
        return None
    above, body = filled[:-size], filled[-size:]
    labels = [" ".join(line.split()[:-size]) for _, line in body]
    if not all(label and is_name(label) and '"' not in label for label in labels):
        return None
    longest_first = sorted(labels, key=len, reverse=True)
    pattern = re.compile(rf"(?<!\S)(?:{'|'.join(map(re.escape, longest_first))})(?!\S)")
    header = " ".join(above[-1][1].split()) if above else ""
    named = pattern.findall(header)
    if sorted(named) == sorted(labels):
        above[-1] = above[-1][0], pattern.sub(r'"\g<0>"', header)
    elif named or not all(is_name(word) for label in labels for word in label.split()):
        return None  # With no header to vouch for it, "Line 1" may be a row that is too long.
    return above + [
        (number, " ".join([f'"{label}"', *line.split()[-size:]]))
        for label, (number, line) in zip(labels, body, strict=True)
    ]


def _size(lines: list[tuple[int, str]]) -> int:
    """How many lines at the end look like labelled rows; 0 if none has a word to spare."""
    size = longest = 0
    for _, line in reversed(lines):
        words = line.split()
        if len(words) < size + 2 or not is_name(words[0]):
            break
        if not all(map(is_weight, [words[-size - 1], *words[-2:]])):
            break
        size, longest = size + 1, max(longest, len(words))
    return size if longest > size + 1 > 2 else 0
