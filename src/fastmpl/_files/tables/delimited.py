"""Tables of text: white space, CSV and TSV."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, shown
from fastmpl._files.options import Contents, DecimalMark, Options
from fastmpl._files.tables.headings import find_layout
from fastmpl._files.tables.labels import GUARDED_CORNER, guarded, with_quoted_labels
from fastmpl._files.tables.margins import Layout
from fastmpl._files.tables.splitting import (
    SPACES,
    content_lines,
    find_separator,
    rows_on_one_line,
    split_rows,
)
from fastmpl._files.text.comments import FORMULA, labels_note
from fastmpl._files.text.many_weights import Respell, in_matrix, read_entries
from fastmpl._files.text.spelling import spelt_rows

_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?\s*')
_OWN_CORNER = re.compile(rf'("?)(?:state|{GUARDED_CORNER})?\1([,\t])')
_DISPLAY = re.compile(
    r"\s*(?:[Cc]olumns? \d+ (?:through|and|to) \d+:?|[\d.]++[eED][+-]\d+ \*|Common scale.*)\s*"
)
_GROUPED = {
    mark: re.compile(rf"[+−-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]*)?")
    for mark, other in (".,", ",.")
}
"""Numbers in which the mark may part thousands."""


def read_table(text: str, options: Options, suffix: str = "", known: str | None = None) -> Contents:
    """`known` is the separator, if the caller knows it."""
    lines = content_lines(text)
    declared = _SEPARATOR_LINE.fullmatch(lines[0][1]) if lines else None
    if declared:
        del lines[0]
    if all(line.isspace() for _, line in lines):
        raise Fault("the file is empty: it holds no matrix")
    for number, line in lines[:5]:
        if _DISPLAY.fullmatch(line):
            cause = "the matrix was printed with a common factor, or in blocks of columns"
            raise Fault(f"{cause}: save it instead", number, 1)
    if len(lines) == 1 and not declared and options.labels in (None, "none"):
        lines = rows_on_one_line(*lines[0], options.decimal)
    separator = declared[1] if declared else known or find_separator(lines, options.decimal)

    def read(sign: str, lines: list[tuple[int, str]] = lines) -> Contents:
        layout = find_layout(split_rows(lines, sign), options.labels)
        commas = "," in text and (sign != "," or '"' in text)
        marks = (
            decimal_marks(layout.cells(), options.decimal, sign)
            if commas or options.decimal
            else None
        )
        return read_layout(layout, marks)

    def aligned() -> Contents | None:
        """Outside TSV, tabs may just line up the columns. And a space may be part of a label."""
        other = None
        if separator == "\t" and suffix != ".tsv" and not declared:
            other = lines
        elif separator == SPACES and options.labels in (None, "rows", "both"):
            other = with_quoted_labels(lines)
        if other:
            with contextlib.suppress(Fault):
                contents = read(SPACES, other)
                return contents if _is_square(contents) else None
        return None

    try:
        contents = read(separator)
    except Fault:
        if (other := aligned()) is None:
            raise
        return other
    return contents if _is_square(contents) else aligned() or contents


def read_layout(layout: Layout, respell: Respell | None) -> Contents:
    width = len(layout.columns)

    def locate(index: int, cause: str) -> Fault:
        row, column = layout.rows[index // width], layout.columns[index % width]
        return Fault(in_matrix(index, width, cause), row.line, column + 1)

    weights = read_entries(layout.words(), (len(layout.rows), width), locate, respell)
    return Contents(weights, layout.labels)


def decimal_marks(
    cells: Iterable[str], decimal: DecimalMark | None, separator: str
) -> Respell | None:
    """How to read the commas and points inside numbers; None if there is nothing to do."""
    if decimal:
        return lambda word: _with_mark(word, decimal)
    words = set(cells)
    commas = [word for word in words if "," in word]
    points = any("." in word and word != "." for word in words)
    if not commas:
        return None
    # A number with both marks, as "1,250.5", shows which is which.
    shown_marks = {
        max(".,", key=word.rfind)
        for word in commas
        if "." in word and any(p.fullmatch(word) for p in _GROUPED.values())
    }
    if len(shown_marks) == 1 and separator != SPACES:
        return decimal_marks((), "," if "," in shown_marks else ".", separator)
    # Semicolons go with decimal commas; and "0,125" or "2,5" shows what "1,125" is.
    certain = not points and (separator == ";" or not all(map(_GROUPED[","].fullmatch, commas)))

    def respell(word: str) -> str:
        if not certain and any(pattern.fullmatch(word) for pattern in _GROUPED.values()):
            raise InputError(
                f"{shown(word)} may be a decimal, or have its thousands marked: "
                "give the decimal mark (--decimal , or --decimal .)"
            )
        return _with_mark(word, ",") if "," in word and "." not in word else word

    return respell


def _with_mark(word: str, decimal: DecimalMark) -> str:
    other = "," if decimal == "." else "."
    if _GROUPED[other].fullmatch(word):
        word = word.replace(other, "")
    elif other in word and word != ".":
        raise InputError(f"{shown(word)} is not a number with the decimal mark {decimal!r}")
    return re.sub(r",(?=[0-9]+(?:[eE][+-]?[0-9]+)?$)", ".", word) if word.count(",") == 1 else word


def _is_square(contents: Contents) -> bool:
    rows, columns = contents.weights.shape
    return rows == columns


def separator_of_own_headings(text: str) -> str | None:
    """The separator of a table that opens as `with_headings` makes one."""
    opening = _OWN_CORNER.match(text)
    if opening is None:
        return None
    with contextlib.suppress(csv.Error, ValueError):
        lines = (line[0] for line in re.finditer(".+", text))
        (_, first, *_), (label, *_) = itertools.islice(csv.reader(lines, delimiter=opening[2]), 2)
        if first in (label, "c1") and ("state" in opening[0] or first[:1].isalpha()):
            return opening[2]
    return None


def with_headings(rows: list[list[str]], labels: tuple[str, ...] | None) -> list[list[str]]:
    if labels is None:
        return rows
    width = len(rows[0])
    names = labels if width == len(rows) else [f"c{column + 1}" for column in range(width)]
    corner = "state" if any(not label[:1].isalpha() for label in labels) else ""
    return [[corner, *names], *([label, *row] for label, row in zip(labels, rows, strict=True))]


def as_table(contents: Contents) -> Iterator[str]:
    """The labels go in a comment, so that `numpy.loadtxt` reads the file."""
    rows = spelt_rows(contents.weights)
    width = min(max(max(map(len, row)) for row in rows), 12) if len(rows[0]) <= 40 else 0
    lines = (" ".join([word.rjust(width) for word in row] if width else row) for row in rows)
    yield labels_note("#", contents) + "\n".join(lines) + "\n"


def as_delimited(contents: Contents, separator: str) -> Iterator[str]:
    """The labels go in headings; failing that (one has a line break, say), in a comment."""
    rows, labels = spelt_rows(contents.weights), contents.labels or ()
    # A spreadsheet that expects another separator would start a cell inside such a label.
    if not any(re.search(rf"[,;\t][\s\"]*{FORMULA}", label) for label in labels):
        guards = any(re.match(rf"\s*{FORMULA}", label) for label in labels)
        table = with_headings(rows, tuple(map(guarded, labels)) if guards else contents.labels)
        if guards:
            table[0][0] = GUARDED_CORNER
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
            text = io.StringIO()
            csv.writer(text, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(
                table
            )
            yield text.getvalue()
    yield labels_note("#", contents) + "".join(separator.join(row) + "\n" for row in rows)
