"""Where the weights stand among a table's titles and labels."""

import re
from dataclasses import replace

from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_shape
from fastmpl._files.options import Labelling
from fastmpl._files.tables.labels import (
    GUARDED_CORNER,
    column_order,
    is_numbering,
    labels_of_columns,
    labels_of_rows,
    mismatch,
    numbers_are_labels,
    refuse_legs,
    refuse_totals,
)
from fastmpl._files.tables.margins import (
    Layout,
    among_other_columns,
    check_widths,
    row_choices,
    without_margins,
)
from fastmpl._files.tables.splitting import Row
from fastmpl._files.text.one_weight import DASHES, is_clock_time, is_name, is_weight

_PROSE = re.compile(r"(?i)matrix|model|table|timetable|times|network|system|example|the|of|.*[:=]")


def find_layout(rows: list[Row], labelling: Labelling | None) -> Layout:
    """Find the matrix. A row of weights is never passed over: it is read, or it is refused."""
    filled = [row for row in rows if row.first]
    layout = None if labelling in ("none", "columns") else _fully_labelled(filled, labelling)
    if layout is None and labelling in (None, "both") and (found := among_other_columns(filled)):
        if labelling is None:
            refuse_totals(None, found.rows)
        return found
    if layout is None:
        top = _first_row_of_weights(filled)
        layout = _arrange(rows, filled, top, labelling)
        # What looked like a title or a header may be a row with a fault in it, and the reverse.
        if top < len(filled) and is_name(filled[top].first) and not layout.is_square:
            below = (i for i in range(top, len(filled)) if not is_name(filled[i].first))
            if 0 < (lower := next(below, 0)) <= top + 3:
                other = _arrange(rows, filled, lower, labelling)
                layout, top = (other, lower) if other.is_square else (layout, top)
        for index, row in enumerate(filled[:top]):
            if not _is_heading(row, layout):
                layout = _arrange(rows, filled, index, labelling)
                break
        if labelling is None and layout.is_square:
            refuse_legs(layout.labels or ())
    check_widths(layout)
    check_shape(len(layout.rows), len(layout.columns))
    if labelling is None and layout.labels:
        above = [row for row in filled if row.line < layout.rows[0].line]
        refuse_totals(above[-1] if above else None, layout.rows)
    if layout.labels and any(
        row.first == GUARDED_CORNER for row in filled[:3] if row.line < layout.rows[0].line
    ):
        return replace(layout, labels=tuple(label.removeprefix("'") for label in layout.labels))
    return layout


def _fully_labelled(filled: list[Row], labelling: Labelling | None) -> Layout | None:
    """A header that names the same states as the first column does, in any order."""
    for index, header in enumerate(filled[:-1][:50]):
        body = filled[index + 1 :]
        size, start = len(body), body[0].start
        if header.stop - header.start not in (size, size + 1):
            continue
        names = header.cells()[header.stop - size : header.stop]
        corner = header.stop - header.start > size
        if corner and not (labelling or any(map(is_name, [header.first, *names]))):
            continue
        order = column_order([row.first for row in body], names)
        if order is None or any(row.start != start for row in body):
            continue
        if max(row.width for row in body) <= start + size:
            continue
        numeric = not labelling and all(map(is_weight, names))
        if numeric and not (_may_be_labels(names) if corner else numbers_are_labels(header, body)):
            continue
        columns = range(start + 1, start + 1 + size)
        layout = Layout(
            body,
            columns if order == sorted(order) else [columns[column] for column in order],
            labels_of_rows(body, start),
        )
        if all(_is_heading(row, layout) for row in filled[:index]):
            return layout
    return None


def _may_be_labels(numbers: list[str]) -> bool:
    """One number over the same number is rather two labelled rows."""
    return len(numbers) > 1 or is_clock_time(numbers[0]) or numbers[0] in DASHES


def _first_row_of_weights(filled: list[Row]) -> int:
    for index, row in enumerate(filled):
        first, *rest = row.filled()
        if not any(map(is_name, set(rest))) and (
            not is_name(first) or (rest and row.width == filled[-1].width)
        ):
            return index
    for index, row in enumerate(filled):  # Each row has a fault, which reading will report.
        if row.width == filled[-1].width and any(map(is_weight, row.filled())):
            return index
    if filled:
        row = filled[-1]
        cause = f"found no matrix: {shown(row.first)} is not a number"
        raise Fault(cause, row.line, row.start + 1)
    return 0


def _is_heading(row: Row, layout: Layout) -> bool:
    """Whether a row above the matrix may be passed over as a title or a header."""
    cells = row.filled()
    names = sum(map(is_name, cells))
    weights = sum(is_weight(cell) or cell.lstrip("+-")[:1].isdigit() for cell in cells)
    if not names or _has_longer_label(row, layout):
        return False
    if not weights or (layout.is_square and is_name(row.first)):
        return True
    wordy = weights <= names and (is_name(row.first) or len(layout.rows) > 1)
    return wordy and (layout.is_square or row.width != layout.rows[-1].width)


def _has_longer_label(row: Row, layout: Layout) -> bool:
    """Whether a row is like the labelled rows below it, but for more words in its label."""
    size = len(layout.columns)
    return (
        size > 1
        and is_name(layout.rows[-1].first)
        and row.width > layout.rows[-1].width
        and all(word and is_weight(word) for word in row.cells()[-size:])
    )


def _arrange(rows: list[Row], filled: list[Row], top: int, labelling: Labelling | None) -> Layout:
    above, body = filled[:top], filled[top:]
    named = [row for row in body if is_name(row.first)]
    if labelling in ("rows", "both") or (
        labelling is None and 2 * len(named) > len(body) and len(filled) > 1
    ):
        if not body:
            raise Fault("found no labels")
        return _with_row_labels(above, body, (named or body)[-1].start, labelling)
    if labelling == "columns" and len(body) > 1 and not (above and _spans(above[-1], body)):
        above, body = filled[: top + 1], filled[top + 1 :]
    below = [row for row in rows if not above or row.line > above[-1].line]
    header = above[-1] if above and labelling != "none" else None
    if header and labelling is None and _is_numbered(header, body):
        start = body[0].start + 1
        names = labels_of_columns(header, len(body))
        return Layout(body, range(start, start + len(body)), names)
    if header and _spans(header, body) and (labelling or not _is_prose(header, below[0])):
        size = header.stop - header.start
        columns = range(header.start, header.stop)
        chosen = next((some for some in row_choices(below, body) if len(some) == size), None)
        if chosen:
            return Layout(chosen, columns, labels_of_columns(header, size))
        return Layout(row_choices(below, body)[0], columns)
    return without_margins(below, body, titled=bool(above))


def _with_row_labels(
    above: list[Row], body: list[Row], start: int, labelling: Labelling | None
) -> Layout:
    if len(body) > 1 and (
        body[0].start > start
        or (labelling == "both" and not (above and above[-1].stop > start + 1))
    ):
        above, body = [*above, body[0]], body[1:]
    width, stop = body[-1].width, max(row.stop for row in body)
    # A row that is all ε, or that has a fault, looks like a title.
    while above and len(body) < width - start - 1 and _may_be_row(above[-1], start, width):
        if len(above) == 1 and len(body) + 1 != width - start - 1:
            break
        above, body = above[:-1], [above[-1], *body]
    header = above[-1] if above else None
    if header and header.stop - header.start >= max(stop - start - 1, 2):
        stop = max(stop, min(header.stop, width))
    else:
        header = None
        fits = (end for end in (width, width - 1, stop) if stop <= end == start + 1 + len(body))
        stop = next(fits, width)
    layout = Layout(body, range(start + 1, stop))
    check_widths(layout)
    labels = labels_of_rows(body, start)
    if header and layout.is_square and labelling != "rows":
        names = header.cells()[header.stop - len(body) : header.stop]
        is_title = header.width not in (width, width - 1) or _is_prose(header, body[0])
        if not (is_numbering(names) or (is_title and set(names).isdisjoint(labels or ()))):
            raise mismatch(header, [row.first for row in body])
    return Layout(body, layout.columns, labels)


def _may_be_row(row: Row, start: int, width: int) -> bool:
    rest = row.filled()[1:]
    return (row.start, row.width) == (start, width) and (not rest or any(map(is_weight, rest)))


def _spans(header: Row, body: list[Row]) -> bool:
    """Whether a row has a label over each column that is in use."""
    return (
        header.width == body[0].width
        and len(header.filled()) == header.stop - header.start
        and all(header.start <= row.start and row.stop <= header.stop for row in body)
        and (header.stop - header.start > 1 or header.width == 1)
    )


def _is_numbered(header: Row, body: list[Row]) -> bool:
    """Whether the columns have labels and the rows have numbers, as in a data frame."""
    return (
        header.stop - header.start == len(header.filled()) == len(body) > 1
        and (header.start == body[0].start + 1 or header.width == body[0].width - 1 == len(body))
        and is_numbering([row.first for row in body])
    )


def _is_prose(header: Row, following: Row) -> bool:
    """Whether words that happen to be as many as the columns are a title."""
    words = header.filled()
    if not header.spaced:
        return any(map(is_name, words)) and any(map(str.isdigit, words))
    sentence = words[0].istitle() and len(words) > 1 and all(map(str.islower, words[1:]))
    gap = following.line > header.line + 1 and not header.indented
    mixed = any(map(is_weight, words)) or len(set(words)) < len(words)
    signs = not all(any(map(str.isalnum, word)) for word in words)
    return sentence or gap or mixed or signs or any(map(_PROSE.fullmatch, words))
