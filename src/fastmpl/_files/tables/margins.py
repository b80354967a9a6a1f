"""The cells of a table that hold the matrix, and the empty margins that do not."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fastmpl._files.faults import Fault
from fastmpl._files.tables.splitting import Row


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
