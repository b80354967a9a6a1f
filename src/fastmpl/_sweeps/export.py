"""CSV for spreadsheets."""

import csv
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from fastmpl._errors import InputError
from fastmpl._sweeps.parquet import digits

STANDARD_OUTPUT = Path("-")

_FORMULA_SIGNS = ("=", "+", "-", "@")
_FREE_TEXT = ("file", "reason")


def as_text(cell: str) -> str:
    """Put an apostrophe before a name such as =A1, which a spreadsheet would run as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_SIGNS) else cell


def check_destination(path: Path, sweep_folder: Path) -> None:
    """Refuse a file that could not be written, or that Parquet readers would take for rows."""
    if path == STANDARD_OUTPUT:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
    if path.resolve().is_relative_to(sweep_folder.resolve()):
        raise InputError(
            f"{path} is inside the sweep's folder, where it would be read as rows: "
            "write it elsewhere"
        )


def write_csv(path: Path, names: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write in UTF-8. A failure midway leaves an older file as it was."""
    if path == STANDARD_OUTPUT:
        _write(sys.stdout, names, rows, "\n")
        return
    in_place = path.exists() and not path.is_file()  # A pipe or a device cannot be replaced.
    path = path if in_place else path.resolve()
    draft = path if in_place else path.with_name(f".draft-{os.urandom(8).hex()}")
    try:
        with draft.open("w", encoding="utf-8", newline="") as stream:
            _write(stream, names, rows, "\r\n")
        if not in_place:
            draft.replace(path)
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)


def _write(
    stream: TextIO, names: Sequence[str], rows: Iterable[Iterable[object]], end: str
) -> None:
    writer = csv.writer(stream, lineterminator=end)
    writer.writerow(names)
    writer.writerows(map(_cell, names, row) for row in rows)


def _cell(name: str, value: object) -> object:
    if isinstance(value, str):
        return as_text(value) if name in _FREE_TEXT else value
    return digits(value) if isinstance(value, int) else value
