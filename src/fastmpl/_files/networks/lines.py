"""From the lines below a heading to columns, with a separator or with white space between cells."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Final

import numpy as np

from fastmpl._files.faults import Fault, shown
from fastmpl._files.networks import columns
from fastmpl._files.networks.columns import Columns, Rows, Tidy
from fastmpl._files.text.comments import HASH, PERCENT
from fastmpl._networks.arcs import MAX_PLACES, check_count

COMMENT: Final = rf"(?:{HASH}|{PERCENT}|//)"

_RULE = r"[|+]?[ :]*+[-=_─]{3}[-=_─|+: \t]*+$"
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_BLOCK = 1 << 19
_DOUBTFUL = "\n \t/|+:-=_\xe2"  # First bytes that may begin a blank line, a comment or a rule.


def numbered_lines(text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """The lines from this offset on, with their numbers. The text is never split all at once."""
    number, size = text.count("\n", 0, start) + 1, 1 << 12
    while start < len(text):
        stop = text.find("\n", start + size) + 1 or len(text)
        lines = text[start:stop].removesuffix("\n").split("\n")
        yield from enumerate(lines, number)
        number, start, size = number + len(lines), stop, min(4 * size, _BLOCK)


def offset_after(text: str, line: int) -> int:
    """Where the line after this one begins."""
    offset = 0
    for _ in range(line):
        offset = text.find("\n", offset) + 1 or len(text)
    return offset


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. " " stands for any run of white space."""
    if '"' not in line:
        cells = line.split(None if separator == " " else separator)
    elif separator == " ":
        cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    return [cell.strip() for cell in cells]


def separated(text: str, start: int, separator: str, wanted: Sequence[int], width: int) -> Columns:
    """The table from `start` on, less its comments and the rows with no `wanted` cell filled."""
    idle = rf"[ \t{separator}]*+$|[ \t]*+(?:{COMMENT}|{_RULE})"
    is_idle = re.compile(idle).match

    def rows() -> Rows:
        lines = numbered_lines(text, start)
        for number, line in lines:
            if is_idle(line):
                continue
            while '"' in line and _is_open(line, separator):
                following = next(lines, None)
                if following is None or len(line) > 10_000:
                    raise Fault("a quote opens here, and is never closed", number)
                line += " " + following[1]
            cells = split(line, separator)
            _check_width(cells, width, separator, number)
            if any(cells[column] for column in wanted if column < len(cells)):
                yield number, cells

    def tight(data: bytes) -> bytes:
        """LinTim puts a space before a quote."""
        sign = separator.encode()
        return data.replace(sign + b' "', sign + b'"') if b'"' in data else data

    blocks = map(squeezed if separator == " " else tight, tidied(text, start, idle))
    return Columns(rows, wanted, Tidy(blocks, separator, width))


def _is_open(line: str, separator: str) -> bool:
    """Whether the line ends within a quoted cell."""
    cell = rf'(?: *+"(?:[^"]++|"")*+"|(?! *+"))[^{separator}]*+'
    return not re.fullmatch(rf"{cell}(?:[{separator}]{cell})*+", line)


def _check_width(cells: list[str], width: int, separator: str, line: int) -> None:
    """A separator within a cell would move the later cells under other headings."""
    extra = next(filter(None, cells[width:]), None)
    if extra is not None and not re.match(COMMENT, extra):
        sign = "a space" if separator == " " else repr(separator)
        cause = f"{shown(extra)} stands under no heading: quote a cell that holds {sign}"
        raise Fault(cause, line, cells.index(extra, width) + 1)


def tidied(text: str, start: int, idle: str) -> Iterator[bytes]:
    """The lines from `start` on but those that `idle` matches, in blocks that stay in cache."""
    if len(text) - start < columns.BULK_CHARACTERS:
        return
    if len(text) > MAX_PLACES:
        check_count(text.count("\n", start), "lines")
    is_idle = re.compile(idle).match
    # The pattern is too slow for every line, and nearly all begin with a letter or a digit.
    suspect = np.array([chr(code) in _DOUBTFUL or bool(is_idle(chr(code))) for code in range(256)])
    while start < len(text):
        stop = text.find("\n", start + _BLOCK) + 1 or len(text)
        data, start = text[start:stop].encode(errors="replace"), stop
        data += b"\n" * (not data.endswith(b"\n"))
        codes = np.frombuffer(data, np.uint8)
        firsts = np.append(0, np.flatnonzero(codes == ord("\n")) + 1)
        kept, begin = [], 0
        for line in np.flatnonzero(suspect[codes[firsts[:-1]]]).tolist():
            first, last = firsts[line : line + 2].tolist()
            if is_idle(data[first : last - 1].decode()):
                kept.append(data[begin:first])
                begin = last
        if block := b"".join([*kept, data[begin:]]):
            yield block


def squeezed(data: bytes, gaps: bytes = b"\t") -> bytes:
    """One space between cells, for each run of spaces and other `gaps` that is not in quotes."""
    codes = np.frombuffer(b"\n" + data, np.uint8)
    is_gap = codes == ord(" ")
    for gap in gaps:
        is_gap |= codes == gap
    if b'"' in data:
        is_gap &= ~np.logical_xor.accumulate(codes == ord('"'))
    is_spare = is_gap[1:] & (is_gap[:-1] | (codes[:-1] == ord("\n")))
    has_trail = (is_gap[:-1] & (codes[1:] == ord("\n"))).any()
    if any(gap in data for gap in gaps):
        codes = codes.copy()
        np.putmask(codes, is_gap, ord(" "))
    elif not has_trail and not is_spare.any():
        return data
    data = bytes(codes[1:][~is_spare])
    return data.replace(b" \n", b"\n") if has_trail else data


def character_of(text: str, form: re.Pattern[str]) -> Callable[[int, int], int]:
    """For formats whose faults count a line's characters. `form` has a group for each cell."""

    def place(number: int, cell: int) -> int:
        match = form.match(next(line for at, line in numbered_lines(text) if at == number))
        return match.start(cell + 1) + 1 if match else 1

    return place
