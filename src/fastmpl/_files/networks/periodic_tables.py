"""The single files of a timetable's folder: what they are called, and which column holds what."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Final, NamedTuple

from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, MissingFileError, shown
from fastmpl._files.networks.columns import Columns
from fastmpl._files.networks.lines import COMMENT, numbered_lines, offset_after, separated, split
from fastmpl._files.options import Options
from fastmpl._files.sources import faults_named, fetch
from fastmpl._files.text.decoding import decode
from fastmpl._models.timetable_input import as_period

# LinTim reads these in turn, and a later setting overrides an earlier one.
_CONFIGURATIONS = ("config.cnf", "state-config.cnf", "private-config.cnf", "after-config.cnf")


class Kind(NamedTuple):
    """A kind of file: its two names, and each field's usual column and possible headings."""

    names: tuple[str, str]
    fields: tuple[tuple[str, int, str], ...]

    def find(self, folder: Path) -> Path | None:
        found = _files_in(folder, self.names)
        if len(found) > 1:
            raise InputError(
                f"{folder}: it has both {' and '.join(p.name for p in found)}: keep one"
            )
        return found[0] if found else None

    def require(self, folder: Path) -> Path:
        if (path := self.find(folder)) is None:
            raise MissingFileError(f"{folder}: the folder has no {' or '.join(self.names)}")
        return path


_EVENT = ("event", 0, "event(id|index)?|id")
EVENTS: Final = Kind(("Events.csv", "Events-periodic.giv"), (_EVENT,))
TIMES: Final = Kind(("Timetable.csv", "Timetable-periodic.tim"), (_EVENT, ("time", 1, "time")))
ACTIVITIES: Final = Kind(
    ("Activities.csv", "Activities-periodic.giv"),
    (
        ("type", 1, "(activity)?type"),
        ("source", 2, "(from|tail|source)(event)?(id)?"),
        ("target", 3, "(to|head|target)(event)?(id)?"),
        ("lower", 4, "lower(bound)?"),
        ("upper", 5, "upper(bound)?"),
    ),
)


def _files_in(folder: Path, names: tuple[str, ...]) -> list[Path]:
    """Those of these files that are there, in any case."""
    present = {path.name.casefold(): path for path in folder.iterdir()} if folder.is_dir() else {}
    return [present[name.casefold()] for name in names if name.casefold() in present]


def _text_of(path: Path, options: Options) -> str:
    data, _ = fetch(path)
    with faults_named(str(path)):
        return decode(data, options.encoding).text


@contextlib.contextmanager
def opened(
    path: Path, kind: Kind, options: Options
) -> Iterator[tuple[Columns, dict[str, int], str]]:
    """The table, the column of each field, and the separator. Faults get the file's name."""
    text = _text_of(path, options)
    with faults_named(str(path)):
        at = {field: column for field, column, _ in kind.fields}
        above, separator, width = 0, ";", 0
        for number, line in itertools.islice(numbered_lines(text), 1000):
            mark = re.match(rf"\s*{COMMENT}+", line)
            separator = _separator(line)
            cells = split(line[mark.end() if mark else 0 :], separator)
            if named := _by_heading(cells, kind):
                at, width = named, len(cells)
            elif not mark and _is_row(cells, separator, is_headed=width > 0):
                width = max(width, len(cells))
                break
            above = number
        table = separated(text, offset_after(text, above), separator, list(at.values()), width)
        if not len(table):
            raise Fault("the file has no rows")
        yield table, at, separator


def _separator(line: str) -> str:
    return next((sign for sign in ";\t," if sign in line), " ")


def _is_row(cells: list[str], separator: str, is_headed: bool) -> bool:
    """As opposed to a title, or to headings that say nothing to us."""
    if is_headed and separator != " " and any(cells):
        return True
    is_number = [bool(re.fullmatch(r"[+-]?[0-9][0-9.,:]*", cell)) for cell in cells]
    return any(is_number) if separator != " " else bool(cells) and is_number[0]


def _by_heading(cells: list[str], kind: Kind) -> dict[str, int] | None:
    plain = [re.sub(r"[\W_]", "", cell).casefold() for cell in cells]
    found = {
        field: column
        for field, _, heading in kind.fields
        for column, word in reversed(list(enumerate(plain)))
        if re.fullmatch(heading, word)
    }
    return found if len(found) == len(kind.fields) else None


def stated_period(folder: Path, options: Options) -> Fraction:
    """`period_length`, from the configuration in the folder or in LinTim's `basis` beside it."""
    basis = folder.absolute().parent / "basis"
    paths = _files_in(basis, _CONFIGURATIONS) + _files_in(folder, (*_CONFIGURATIONS, "config.csv"))
    for path in reversed(paths):
        text = _text_of(path, options)
        for number, line in reversed(list(numbered_lines(text))):
            cells = list(filter(None, split(line, _separator(line))))
            if "period_length" not in cells or re.match(rf"\s*{COMMENT}", line):
                continue
            at = cells.index("period_length")
            values = [*cells[at + 1 :], *cells[:at], ""]
            word = next((value for value in values if value[:1].isdigit()), values[0])
            try:
                return as_period(word.partition("#")[0].replace(",", "."))
            except InputError:
                cause = f"period_length must be a number above 0, got {shown(word)}"
                raise Fault(cause, number).in_file(str(path)) from None
    raise InputError(
        f"{folder}: no Config.csv or Config.cnf states period_length: give the period (--period)"
    )
