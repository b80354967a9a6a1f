"""Excel workbooks. A sheet is a table, and its name is the matrix's."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from fastmpl._files.archives import damage_reported
from fastmpl._files.choosing import Candidate, choose
from fastmpl._files.faults import Fault
from fastmpl._files.options import Contents, Options
from fastmpl._files.rounding import as_saved
from fastmpl._files.tables.delimited import decimal_marks, read_layout, with_headings
from fastmpl._files.tables.headings import find_layout
from fastmpl._files.tables.margins import Layout
from fastmpl._files.tables.splitting import Row, check_extent
from fastmpl._files.text.comments import HASH, PERCENT
from fastmpl._files.text.spelling import spelt_rows

_MOST_PACKING = 200  # Real sheets shrink 20 times or so, as each cell carries its address.
_LAST_ROW = 1 << 20
_COMMENT = re.compile(rf"(?:{HASH}|{PERCENT}|//)")


def read_workbook(data: bytes, archive: zipfile.ZipFile, options: Options) -> Contents:
    if sum(item.file_size for item in archive.infolist()) > max(_MOST_PACKING * len(data), 1 << 22):
        raise Fault(f"the workbook unpacks past the limit of {_MOST_PACKING} times its size")
    openpyxl = _openpyxl()

    @cache
    def book(values: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=values, keep_links=False
        )

    with damage_reported("a workbook"), warnings.catch_warnings(action="ignore"):
        titles = [sheet.title for sheet in book(False).worksheets]
        wanted = "A" if options.name is None else options.name
        candidates = {}
        for title in [wanted] if wanted in titles else titles:
            grid = _grid(book(False)[title], lambda title=title: book(True)[title])
            if grid or title == wanted:
                candidates[title] = _candidate(title, grid, options)
    return choose(candidates, options.name)


def _workbook_bytes(rows: Sequence[Sequence[str | int | float]]) -> bytes:
    openpyxl = _openpyxl()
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


def _openpyxl() -> Any:
    try:
        import openpyxl
    except ModuleNotFoundError:
        raise Fault(
            ".xlsx needs openpyxl, the extra 'xlsx': run `pip install openpyxl`, or use CSV"
        ) from None
    return openpyxl


def _grid(sheet: Any, calculated: Any) -> dict[int, list[str]]:
    """The words of each row that has any, by its number, without the empty ones at its end."""
    grid: dict[int, list[str]] = {}
    formulas = set()
    for number, row in _rows(sheet):
        grid[number] = list(map(_word, row))
        if any(word.startswith("=") for word in grid[number]):
            formulas.add(number)
    for number, row in _rows(calculated()) if formulas else ():
        if number in formulas:
            for column, (word, value) in enumerate(zip(grid[number], row, strict=False)):
                # Typing -inf makes a formula of it. One that was never calculated stays a fault.
                if word.lower().replace(" ", "") in ("=-inf", "=-infinity"):
                    grid[number][column] = "-inf"
                elif word.startswith("=") and value is not None:
                    grid[number][column] = _word(value)
    for words in grid.values():
        while words and not words[-1]:
            words.pop()
    return {number: words for number, words in grid.items() if words}


def _rows(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # The stated size may be wrong, either way.
    count = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _LAST_ROW:
            check_extent(number, "rows")
        if row.count(None) < len(row) or (row and sheet.parent.data_only):
            count += 1
            check_extent(count, "rows")
            check_extent(len(row), "columns", number)
            yield number, row


def _word(value: object) -> str:
    if hasattr(value, "ref"):  # An array formula.
        return f"={getattr(value, 'text', '')}".replace("==", "=", 1)
    return "" if value is None else " ".join(str(value).strip().splitlines())


def _candidate(title: str, grid: dict[int, list[str]], options: Options) -> Candidate:
    def in_sheet(fault: Fault) -> Fault:
        return Fault(f"{fault.cause}, in the sheet {title!r}", fault.line, fault.column)

    def read(layout: Layout | Fault) -> Contents:
        if isinstance(layout, Fault):
            raise in_sheet(layout)
        try:
            respell = decimal_marks(layout, options.decimal, "\t")
            weights, labels = read_layout(layout, respell)
            return Contents(
                weights if respell else as_saved(weights, layout.words(), _is_float), labels
            )
        except Fault as fault:
            raise in_sheet(fault) from None

    try:
        layout = _layout(grid, options)
    except Fault as fault:
        # A sheet of numbers with a fault in it must not let another be taken in its place.
        numbers = sum(word[:1].isdigit() for words in grid.values() for word in words)
        size = len(grid)
        return Candidate((size, size) if numbers > size else (), partial(read, fault))
    return Candidate((len(layout.rows), len(layout.columns)), partial(read, layout))


def _layout(grid: dict[int, list[str]], options: Options) -> Layout:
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


def _is_float(word: str) -> bool:
    """Whether a word is how Python prints the number in a cell."""
    try:
        return word[-1].isdigit() and word in (repr(number := float(word)), f"{number:.0f}")
    except (ValueError, IndexError):
        return False


def as_workbook(contents: Contents) -> Iterator[bytes]:
    """A spreadsheet keeps 15 digits, so longer numbers, like fractions and ε, go in as text."""
    words = spelt_rows(contents.weights)
    rows: list[list[Any]] = with_headings(words, contents.labels)
    edge = int(contents.labels is not None)
    for row in rows[edge:]:
        row[edge:] = [
            word if len(word) > 15 or "/" in word or word == "-inf" else float(word)
            for word in row[edge:]
        ]
    yield _workbook_bytes(rows)
