"""From a workbook to the words in its cells: formulas, times, and floats that were cut short."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from fastmpl._clock import check_time
from fastmpl._files.archives import damage_reported
from fastmpl._files.faults import Fault
from fastmpl._files.options import Options
from fastmpl._files.tables.splitting import MAX_EXTENT, check_extent

Grid: TypeAlias = dict[int, list[str]]
"""The words of each row that has any, by its number, without the empty ones at its end."""

_MOST_PACKING = 200  # Real sheets shrink 20 times or so, as each cell carries its address.
_LAST_ROW = 1 << 20
_QUOTIENT = re.compile(r"=(-?[0-9]{1,15}/[1-9][0-9]{0,14})")
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_SAMPLE = 256
_COINCIDENCE = 16  # One fraction among this many long decimals is taken to be one of them.


def read_sheets(data: bytes, archive: zipfile.ZipFile, options: Options) -> dict[str, Grid]:
    """The sheet that is named, else the sheet `A`, else each sheet that is not empty."""
    if sum(item.file_size for item in archive.infolist()) > max(_MOST_PACKING * len(data), 1 << 22):
        raise Fault(f"the workbook unpacks past the limit of {_MOST_PACKING} times its size")
    openpyxl = load_openpyxl()

    @cache
    def book(values: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=values, keep_links=False
        )

    def grid(title: str) -> Grid:
        return _grid(book(False)[title], lambda: book(True)[title], options.decimal or ".")

    with damage_reported("a workbook"), warnings.catch_warnings(action="ignore"):
        titles = [sheet.title for sheet in book(False).worksheets]
        wanted = "A" if options.name is None else options.name
        if wanted in titles:
            return {wanted: grid(wanted)}
        return {title: words for title in titles if (words := grid(title))}


def load_openpyxl() -> Any:
    try:
        import openpyxl
    except ModuleNotFoundError:
        raise Fault(
            ".xlsx needs openpyxl, the extra 'xlsx': run `pip install openpyxl`, or use CSV"
        ) from None
    return openpyxl


def _grid(sheet: Any, calculated: Callable[[], Any], mark: str) -> Grid:
    values: dict[int, list[Any]] = {}
    formulas: dict[int, list[int]] = {}
    for number, row in _rows(sheet):
        values[number] = cells = list(row)
        for column, value in enumerate(row):
            if hasattr(value, "ref"):  # An array formula.
                cells[column] = value = "=" + (getattr(value, "text", "") or "").removeprefix("=")
            if not (isinstance(value, str) and value.startswith("=")):
                continue
            typed = value.lower().replace(" ", "")
            if typed in ("=-inf", "=-infinity"):  # Typing -inf makes a formula of it.
                cells[column] = "-inf"
            else:
                formulas.setdefault(number, []).append(column)
    worked_out: set[float] = set()
    for number, row in _rows(calculated()) if formulas else ():
        for column in formulas.get(number, ()):
            stored = row[column] if column < len(row) else None
            quotient = _QUOTIENT.fullmatch(values[number][column].replace(" ", ""))
            if quotient and isinstance(stored, float | None):
                values[number][column] = quotient[1]
            elif stored is not None:  # A formula that was never calculated stays a fault.
                values[number][column] = stored
                worked_out.add(stored)
    floats = dict.fromkeys(x for row in values.values() for x in row if type(x) is float)
    words = {x: repr(x).replace(".", mark) for x in floats} | _fractions(list(floats), worked_out)
    grid = {}
    for number, row in values.items():
        check_time()
        cells = [words[value] if type(value) is float else _word(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            grid[number] = cells
    return grid


def _rows(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # The stated size may be wrong, either way.
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        check_time()
        if number > _LAST_ROW:
            check_extent(number, "rows")
        if row.count(None) < len(row) or (row and sheet.parent.data_only):
            cells += len(row)
            check_extent(len(row), "columns", number)
            check_extent(cells // MAX_EXTENT, "rows")
            yield number, row


def _word(value: object) -> str:
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.datetime) and value < datetime.datetime(1900, 2, 28):
        value -= _DAY_ZERO  # A time past 24:00, in a cell formatted as h:mm.
    if isinstance(value, datetime.timedelta):
        hours, rest = divmod(abs(value), datetime.timedelta(hours=1))
        return f"{'-' * (value.days < 0)}{hours}{(_DAY_ZERO + rest).time().isoformat()[2:]}"
    return "" if value is None else " ".join(str(value).strip().splitlines())


def _fractions(floats: list[float], worked_out: set[float]) -> dict[float, str]:
    """The simple fractions that long decimals stand for, unless so few do that it is chance."""
    long = [x for x in floats if math.isfinite(x) and float(f"{x:.12g}") != x]
    found = {}
    for count, number in enumerate(long, 1):
        check_time()
        if fraction := _fraction(number, number in worked_out):
            found[number] = str(fraction)
        if count in (_SAMPLE, len(long)) and len(found) * _COINCIDENCE < count:
            return {}
    return found


def _fraction(number: float, worked_out: bool) -> Fraction | None:
    """Excel stores a float whole, openpyxl and XlsxWriter 16 digits of it, and LibreOffice 15.

    As 15 digits can also be typed, they count as cut short only in a formula's result. The bound
    on the denominator leaves a chance of about 2^-14 that a random number passes.
    """
    for digits, bound in ((17, 2**36), (16, 2**36), (15, 2**32))[: 2 + worked_out]:
        largest = int(math.sqrt(bound / max(abs(number), 2**-10)))
        simple = Fraction(number).limit_denominator(max(largest, 1))
        if simple.denominator > 1 and float(f"{float(simple):.{digits}g}") == number:
            return simple
    return None
