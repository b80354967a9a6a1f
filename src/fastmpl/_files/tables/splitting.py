"""From the text of a table to rows of cells: comments, the separator and quotes."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._clock import check_time
from fastmpl._files.faults import Fault
from fastmpl._files.limits import check_lines
from fastmpl._files.options import DecimalMark
from fastmpl._files.text.comments import CONSTANT, HASH, PERCENT
from fastmpl._files.text.one_weight import is_name, is_weight

MAX_EXTENT: Final = MAX_STATES + 1000
"""The most rows or columns: room for titles and margins around the greatest matrix."""

SPACES: Final = " "
"""The separator that stands for any run of white space."""

_QUOTED = r'"(?:[^"]++|"")*+"'
_COMMENT_LINE = re.compile(rf"\s*(?:{HASH}|{PERCENT}|//)|\s*+[|+]?[ :]*+[-=_─]{{3}}[-=_─|+: \t]*$")
_SHORT_RULE = re.compile(r"\|(?::?-++:?\|)++\s*|\|(?: ?(?::-+:?|-+:|--+) ?\|)++\s*")
"""What Markdown allows under a header. With spaces round it, a lone dash is ε."""
_COMMENT = re.compile(
    rf"{_QUOTED}|((?<=\s)#\s|(?:(?<=[\d.ε∞])|(?<=nf)){HASH}|(?:(?<=[\d.,;ε∞]\s)|(?<=\s\s)|(?<=(?:nf|ps)\s))"
    rf"(?:{HASH}|(?!(?<=\t)%{CONSTANT}){PERCENT}(?![,;\t]|$)"
    r"|//(?!\s*\d+(?:$|[,;]|\s+[^A-Za-z]))))"
)
_SPACED_CELL = re.compile(rf"({_QUOTED})(?!\S)|\S+")
_SEPARATORS = ";\t,|"
_COMMA_DOUBT = (
    "the comma may part two entries or be a decimal comma: put the rows in [brackets], "
    "or give the decimal mark (--decimal)"
)


class Row:
    """A line of a table. Its cells are split anew when wanted, as they outweigh its text.

    Attributes
    ----------
    start, stop
        The range of its cells without the empty ones at either end.
    first
        The cell at `start`; "" if the row is bare.
    spaced, indented
        Whether mere white space parts its cells, and whether it begins with white space.
    """

    __slots__ = ("cells", "first", "indented", "line", "spaced", "start", "stop", "width")

    def __init__(
        self,
        line: int,
        cells: Callable[[], list[str]],
        spaced: bool = False,
        indented: bool = False,
    ) -> None:
        check_time()
        words = cells()
        self.line, self.cells, self.width = line, cells, len(words)
        self.spaced, self.indented = spaced, indented
        self.first = next(filter(None, words), "")
        self.start = self.stop = 0
        if self.first:
            self.start = words.index(self.first)
            words = words[::-1]
            self.stop = self.width - words.index(next(filter(None, words)))

    def filled(self) -> list[str]:
        return list(filter(None, self.cells()))


def content_lines(text: str) -> list[tuple[int, str]]:
    """The numbered lines that hold cells, without their comments and frames."""
    check_lines(text)
    lines: list[tuple[int, str]] = []
    for number, line in _records(text):
        check_time()
        if _COMMENT_LINE.match(line) or (len(lines) == 1 and _SHORT_RULE.fullmatch(line)):
            continue
        if "#" in line or "%" in line or ("/" in line and "//" in line):
            cut = next((match for match in _COMMENT.finditer(line) if match[1]), None)
            line = line[: cut.start()].removesuffix("\t") if cut else line
        inner = line.strip()
        if len(inner) > 1 and inner[0] == inner[-1] in "|!":
            line = inner = inner[1:-1]
        if "\t" in line or inner.strip():
            lines.append((number, line))
    check_extent(sum(not line.isspace() for _, line in lines), "rows")
    return lines


def rows_on_one_line(number: int, line: str, decimal: DecimalMark | None) -> list[tuple[int, str]]:
    """Part "1 2; 3 4" into its rows, if they are weights in a square. Others stay whole."""
    rows = line.strip().removesuffix(";").split(";", MAX_STATES)
    gap = re.compile(r"\s+" if decimal == "," else r"\s*,\s*|\s+")
    words = (gap.split(row.strip(), len(rows)) for row in rows)
    if len(rows) < 2 or not all(
        len(row) == len(rows) and all(row) and all(map(is_weight, set(row))) for row in words
    ):
        return [(number, line)]
    if decimal is None and all(re.fullmatch(r"\s*[^\s,]+,[0-9]+\s*", row) for row in rows):
        raise Fault(_COMMA_DOUBT, number, line.index(",") + 1)
    return [(number, row) for row in rows]


def check_extent(count: int, unit: str, line: int | None = None) -> None:
    if count > MAX_EXTENT:
        raise Fault(f"the table's {unit} are past the limit of {MAX_STATES:,} states", line)


def find_separator(lines: list[tuple[int, str]], decimal: DecimalMark | None) -> str:
    """Judge by the last line that has several cells: a title may hold any sign."""
    several = (item for item in reversed(lines) if re.search(r"[;\t,|]|\S\s+\S", item[1]))
    number, probe = next((item for item in several if item[1].strip()), lines[-1])
    if re.fullmatch(r'[^;"]*;\s*', probe) and not any(re.search(r";.*\S", s) for _, s in lines):
        if decimal is None and re.fullmatch(r"\s*[+-]?\d+,\d+;\s*", probe):
            raise Fault(_COMMA_DOUBT, number, probe.index(",") + 1)
        if decimal != "," and re.search(r"\S[\s,]+[^\s;]", probe):
            probe = probe.rstrip()[:-1]  # MATLAB's rows, without their brackets.
    bare = re.sub(_QUOTED, "", probe) if '"' in probe else probe
    candidates = [sign for sign in _SEPARATORS if sign in bare] + [SPACES]
    if decimal == "," and "," in candidates and not any('"' in line for _, line in lines):
        candidates.remove(",")
    if len(candidates) > 1:
        for separator in candidates:
            first, *rest = _split(number, probe, separator) or [""]
            if all(map(is_weight, set(rest))) and (is_weight(first) or is_name(first)):
                return separator if rest else candidates[0]
    return candidates[0]


def split_rows(lines: list[tuple[int, str]], separator: str) -> list[Row]:
    return [
        Row(
            number,
            partial(_split, number, line, separator),
            separator == SPACES and '"' not in line,
            line[0].isspace(),
        )
        for number, line in lines
        if separator == "\t" or not line.isspace()
    ]


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Number the lines, joining those that a line break inside quotes has parted."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line):
            ends = (
                end for end in range(index + 1, min(index + 5, len(lines))) if '"' in lines[end]
            )
            end = next(ends, None)
            if (
                end
                and re.match(r'[^"]*"(?:[,;\t]|$)', lines[end])
                and not _COMMENT_LINE.match(line)
            ):
                # The joined line is looked at again, in case another such cell follows.
                lines[index + 1] = " ".join(lines[index : end + 1])
                lines[index + 2 : end + 1] = [""] * (end - index - 1)
                continue
        yield index + 1, line


def _split(number: int, line: str, separator: str) -> list[str]:
    most = MAX_EXTENT
    if separator in (SPACES, ","):
        line = line.rstrip().removesuffix(";")
    if separator != SPACES:
        if len(line) > most:
            check_extent(line.count(separator) // 2, "columns", number)
        cells = _split_quoted(line, separator) if '"' in line else line.split(separator)
        if " " in line or not line.isascii() or (separator != "\t" and "\t" in line):
            cells = list(map(str.strip, cells))
    elif '"' in line:
        words = itertools.islice(_SPACED_CELL.finditer(line), most + 1)
        cells = [word[1][1:-1].replace('""', '"').strip() if word[1] else word[0] for word in words]
    else:
        cells = line.split(None, most)
    check_extent(len(cells), "columns", number)
    return cells


def _split_quoted(line: str, separator: str) -> list[str]:
    tight = re.sub(rf'" ++(?=[{separator}]|$)', '"', line)
    try:
        return next(csv.reader([tight], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:  # Stray quotes stay in their cells: a title may have them, a weight not.
        return line.split(separator)
