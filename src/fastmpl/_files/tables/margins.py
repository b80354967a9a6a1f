"""The cells of a table that hold the matrix, and the margins and notes that do not."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fastmpl._files.faults import Fault
from fastmpl._files.limits import check_shape
from fastmpl._files.tables.labels import checked
from fastmpl._files.tables.splitting import Row
from fastmpl._files.text.one_weight import is_name


@dataclass(frozen=True)
class Layout:
    """The rows of the matrix, and for each of its columns the cell that holds it."""

    rows: Sequence[Row]
    columns: Sequence[int]
    labels: tuple[str, ...] | None = None

    @property
    def is_square(self) -> bool:
        return len(self.rows) == len(self.columns)

    def cells(self) -> Iterator[str]:
        return itertools.chain.from_iterable(self.words())

    def words(self) -> Iterator[list[str]]:
        columns = self.columns
        for row in self.rows:
            cells = row.cells()
            if isinstance(columns, range):
                yield cells[columns.start : columns.stop]
            else:
                yield [cells[column] for column in columns]


def without_margins(below: list[Row], body: list[Row], titled: bool) -> Layout:
    """Empty cells are ε, but for whole rows and margins without which the matrix is square."""
    width = (body or below)[0].width
    start = min((row.start for row in body), default=0)
    stop = max((row.stop for row in body), default=width)
    choices = row_choices(below, body)
    if titled and body:  # A bare row under a title is most likely a gap.
        choices.insert(0, [row for row in choices[0] if row.line >= body[0].line])
    spans = [(0, width), (0, max(stop, width - 1)), (0, stop), (start, width), (start, stop)]
    written, tight = (choices[0], spans[0]), (body, spans[-1])
    for some, span in [written, *([tight, *itertools.product(choices, spans)] if body else [])]:
        if len(some) == span[1] - span[0]:
            return Layout(some, range(*span))
    if not body:
        raise Fault("the file is empty: it holds only separators")
    return Layout(choices[0], range(width))


def among_other_columns(rows: list[Row]) -> Layout | None:
    """A header, and a column anywhere that names the same states. Any others hold only notes."""
    if (
        len(rows) < 3
        or rows[0].width < len(rows)
        or any(row.width != rows[0].width for row in rows)
    ):
        return None
    header, body = rows[0].cells(), rows[1:]
    places = {name: column for column, name in enumerate(header) if name}
    first = body[0].cells()
    labelled = next((c for c, word in enumerate(first) if word in places and is_name(word)), None)
    if labelled is None or len(places) < len(rows[0].filled()):
        return None
    names = [row.cells()[labelled] for row in body]
    columns = [places.get(name, labelled) for name in names]
    others = set(range(len(header))) - {labelled, *columns}
    if len({labelled, *columns}) <= len(body) or any(
        cells[column] and not is_name(cells[column])
        for row in body
        for cells in [row.cells()]
        for column in others
    ):
        return None
    check_shape(len(body), len(body))
    return Layout(body, columns, checked(names, [(row.line, labelled + 1) for row in body]))


def row_choices(below: list[Row], body: list[Row]) -> list[list[Row]]:
    """The rows with all the bare ones, without the last, without the outer ones, and with none."""
    if not body:
        return [below]
    whole = [row for row in below if row.first or row.width == body[0].width]
    cut = [row for row in whole if row.line <= body[-1].line]
    return [whole, cut, [row for row in cut if row.line >= body[0].line], body]


def check_widths(layout: Layout) -> None:
    first, end = layout.rows[0], max(layout.columns, default=0) + 1
    for number, row in enumerate(layout.rows, 1):
        if row.width != first.width:
            cause = (
                f"the table is ragged: row {number} has {row.width} cells, "
                f"and row 1 (line {first.line}) has {first.width}"
            )
            raise Fault(cause, row.line, min(row.width, first.width) + 1)
    for number, row in enumerate(layout.rows, 1):
        if row.stop > end or (layout.columns and row.width < end):
            cause = f"the table is ragged: row {number} does not fit {len(layout.columns)} columns"
            raise Fault(cause, row.line, min(row.width, end) + 1)
