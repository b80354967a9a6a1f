"""Excel workbooks. A sheet is a table, and its name is the matrix's."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from fastmpl._files.choosing import Candidate, choose
from fastmpl._files.faults import Fault
from fastmpl._files.options import Contents, Options
from fastmpl._files.tables.delimited import decimal_marks, read_layout, with_headings
from fastmpl._files.tables.headings import find_layout
from fastmpl._files.tables.margins import Layout
from fastmpl._files.tables.sheet_cells import Grid, load_openpyxl
from fastmpl._files.tables.splitting import Row, check_extent
from fastmpl._files.text.comments import HASH, PERCENT
from fastmpl._files.text.spelling import spelt_rows

_COMMENT = re.compile(rf"(?:{HASH}|{PERCENT}|//)")


def read_workbook(sheets: dict[str, Grid], options: Options) -> Contents:
    candidates = {title: _candidate(title, grid, options) for title, grid in sheets.items()}
    return choose(candidates, options.name)


def _workbook_bytes(rows: Sequence[Sequence[str | int | float]]) -> bytes:
    openpyxl = load_openpyxl()
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("A")

    def cell(value: str | int | float) -> Any:
        if isinstance(value, str) and re.search(r"[\0-\x1f]", value):
            raise Fault("a workbook cannot hold a label with a control character: use .json")
        if not (isinstance(value, str) and value.startswith(("=", "#"))):
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, value)
        text.data_type = "s"  # Such a label must not become a formula.
        return text

    for cells in [list(map(cell, row)) for row in rows]:
        sheet.append(cells)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _candidate(title: str, grid: Grid, options: Options) -> Candidate:
    def in_sheet(fault: Fault) -> Fault:
        return Fault(f"{fault.cause}, in the sheet {title!r}", fault.line, fault.column)

    def read(layout: Layout | Fault) -> Contents:
        if isinstance(layout, Fault):
            raise in_sheet(layout)
        try:
            return read_layout(layout, decimal_marks(layout.cells(), options.decimal, "\t"))
        except Fault as fault:
            raise in_sheet(fault) from None

    try:
        layout = _layout(grid, options)
    except Fault as fault:
        # A sheet of numbers with a fault in it must not let another be taken in its place.
        numbers = sum(word[:1].isdigit() for words in grid.values() for word in words)
        return Candidate((), partial(read, fault), doubtful=numbers > len(grid))
    return Candidate((len(layout.rows), len(layout.columns)), partial(read, layout))


def _layout(grid: Grid, options: Options) -> Layout:
    """A table may stand anywhere. Empty cells above it and to its left count only if they must."""
    if not grid:
        raise Fault("found no matrix")
    check_extent(max(grid) - min(grid), "rows")
    comments = {n for n, words in grid.items() if _COMMENT.match(words[0]) and len(words) == 1}
    width = max(map(len, grid.values()))

    def layout(top: int) -> Layout:
        numbers = (n for n in range(top, max(grid) + 1) if n not in comments)
        rows = [Row(n, partial(_padded, grid.get(n, []), width)) for n in numbers]
        return find_layout(rows, options.labels)

    tight = layout(min(grid))
    margin = min(row.start for row in tight.rows if row.first)
    if not tight.is_square and min(grid) - 1 == len(tight.columns) - len(tight.rows):
        return layout(1)
    if not tight.is_square and margin > tight.columns[0]:
        return Layout(tight.rows, range(margin, width), tight.labels)
    return tight


def _padded(words: list[str], width: int) -> list[str]:
    return words + [""] * (width - len(words))


def as_workbook(contents: Contents) -> Iterator[bytes]:
    """A spreadsheet keeps 15 digits, so longer numbers, like fractions and ε, go in as text."""
    words = spelt_rows(contents.weights)
    rows: list[list[Any]] = with_headings(words, contents.labels)
    as_text, edge = [list(row) for row in rows], int(contents.labels is not None)
    for row in rows[edge:]:
        row[edge:] = [
            word if len(word) > 15 or "/" in word or word == "-inf" else float(word)
            for word in row[edge:]
        ]
    yield _workbook_bytes(rows)
    yield _workbook_bytes(as_text)
