"""Tables of legs: a row for each place, under headings such as from, to, minutes and trains."""

import contextlib
import itertools
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fastmpl._errors import InputError, warn
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.networks.cells import counts_in, names_in, times_in
from fastmpl._files.networks.columns import Columns, Rows
from fastmpl._files.networks.lines import COMMENT, numbered_lines, offset_after, separated, split
from fastmpl._files.options import Options
from fastmpl._files.tables.sheet_cells import Grid
from fastmpl._files.text.one_weight import is_weight
from fastmpl._networks.graph import EventGraph, graph_from_arrays
from fastmpl._networks.headings import columns_of

_MOST_TITLES = 200
_MOST_TYPED_NAMES = 20_000
_LONGEST_HEADING_LINE = 4000
_MAY_BE_HEADINGS = re.compile(r"(?i)fro?m|source|src|origin|tail|start")
_SURE_ENDS = re.compile(
    r"(?is)(?=.*(?<![a-z])(?:from|source))(?=.*(?<![a-z])(?:to|target)(?![a-z]))"
)
_CODE = re.compile(r"""(?:[=:]|^)\s*[\[({]\s*["']|fastmpl: \{""")  # A list of labels, say.
_MARK = re.compile(rf"\s*{COMMENT}+\s*")


class Headings(NamedTuple):
    line: int
    columns: dict[str, int]
    width: int


def read_legs(text: str, options: Options) -> EventGraph | None:
    """The graph of a table in text, or None if its headings are not those of legs."""
    if options.labels is not None or re.match(r'\s*\{\s*"', text):
        return None
    top = [
        item
        for item in itertools.islice(numbered_lines(text[: 1 << 16]), _MOST_TITLES)
        if re.search(r"\w", item[1]) and not _CODE.search(item[1][:200])
    ]
    for at, (number, line) in enumerate(top):
        if len(line) > _LONGEST_HEADING_LINE or not _MAY_BE_HEADINGS.search(line):
            continue
        mark = _MARK.match(line)
        below = next((other for _, other in top[at + 1 :] if not _MARK.match(other)), "")
        for separator in [sign for sign in ";\t,|" if sign in line] + [" "]:
            cells = split(line[mark.end() if mark else 0 :], separator)
            is_prose = separator == " " or (mark is not None and not re.match(r"#[;\t,|]", line))
            if mark and not is_prose:
                cells[0] = "#"
            if separator == " " and line[0] == " " and below.startswith("0 ") and not mark:
                cells = [""] * (
                    len(split(below, " ")) - len(cells) == 1
                ) + cells  # A printed frame.
            headings = _headings(number, cells, split(below, separator), is_prose)
            if headings is not None:
                refuse_name(options.name)
                wanted, start = list(headings.columns.values()), offset_after(text, number)
                table = separated(text, start, separator, wanted, headings.width)
                graph = _graph(table, headings, options, separator)
                _refuse_hidden_legs(graph, text, start, separator)
                return graph
    return None


def legs_in_sheet(grid: Grid, options: Options) -> Callable[[], EventGraph] | None:
    """What reads the graph on a sheet, or None if its headings are not those of legs."""
    top = list(itertools.islice(grid.items(), _MOST_TITLES))
    for (number, cells), (_, below) in itertools.pairwise([*top, (0, [])]):
        if options.labels is None and _MAY_BE_HEADINGS.search(" ".join(cells[:200])):
            # The empty cells at the end of a row are not kept, so its width says nothing.
            headings = _headings(number, cells, below[: len(cells)], is_prose=False)
            if headings is not None:
                return partial(_sheet_graph, grid, headings, options)
    return None


def _sheet_graph(grid: Grid, headings: Headings, options: Options) -> EventGraph:
    wanted = list(headings.columns.values())

    def rows() -> Rows:
        for number, cells in grid.items():
            is_filled = any(cells[column] for column in wanted if column < len(cells))
            is_comment = len(cells) == 1 and _MARK.match(cells[0])
            if number > headings.line and is_filled and not is_comment:
                yield number, cells

    return _graph(Columns(rows, wanted), headings, options, "\t")


def _headings(line: int, cells: list[str], below: list[str], is_prose: bool) -> Headings | None:
    """A title or a comment may hold "from" and "to" too, and a matrix may have such labels."""
    first = next(filter(None, below), None)
    if first is not None and first.casefold() in map(str.casefold, cells):
        return None
    is_sure = not is_prose and bool(_SURE_ENDS.match(" ".join(cells)))
    try:
        columns = columns_of(cells)
    except InputError as error:
        if is_sure:
            raise Fault(str(error), line) from None
        return None
    if "source" not in columns or "target" not in columns:
        return None
    if "time" not in columns:
        if not is_sure:
            return None
        raise Fault(
            f"the legs have no column of times among {shown(cells)}: head it time, minutes, "
            "duration or weight. If this is a matrix, give --labels columns",
            line,
        )
    # R gives no heading to the numbers of the rows.
    is_numbered = len(below) == len(cells) + 1 and below[0] in ("0", "1") and below[-1] != ""
    shift = int(is_numbered and not below[1].isdigit())
    columns, width = {field: at + shift for field, at in columns.items()}, len(cells) + shift
    is_table = len(below) == width and is_weight(below[columns["time"]])
    if is_prose and (sum(map(bool, cells)) > len(columns) + 1 or not is_table):
        return None
    return Headings(line, columns, width)


def _graph(table: Columns, headings: Headings, options: Options, separator: str) -> EventGraph:
    if not len(table):
        raise Fault("there are no legs below the headings", headings.line)
    at = headings.columns
    try:
        names, (sources, targets) = names_in(table, at["source"], at["target"])
    except Fault as fault:
        fault.cause += ": each row is a leg, so delete totals and begin a remark with #"
        raise
    if isinstance(names, tuple) and len(names) <= _MOST_TYPED_NAMES:
        _warn_of_slips(names)
    times = times_in(table, at["time"], options.decimal, separator)
    tokens = np.ones(len(table), dtype=np.int64)
    if "tokens" in at:
        tokens = counts_in(table, at["tokens"], "tokens")
    return graph_from_arrays(sources, targets, times, tokens, names)


def _warn_of_slips(names: tuple[str, ...]) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            warn(f"{first!r} and {name!r} are taken as two names: spell them alike if they are one")
            return


def _refuse_hidden_legs(graph: EventGraph, text: str, start: int, separator: str) -> None:
    """The legs from a station called "#1" would pass for comments."""
    if not any(text.find(sign, start) >= 0 for sign in ("#", "%", "//")):
        return
    for name in filter(_MARK.match, graph.transitions):
        with contextlib.suppress(ValueError):
            offset = text.index(f"\n{name}{separator}", start - 1) + 1
            cause = f"this line is a comment, or a leg from {shown(name)}: quote the name"
            raise Fault.at(cause, text, offset)
