"""CSV for spreadsheets."""

import csv
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from fastmpl._errors import InputError
from fastmpl._sweeps.parquet import digits

_FORMULA_SIGNS = ("=", "+", "-", "@")
_FREE_TEXT = ("file", "reason")


def check_destination(path: Path, sweep_folder: Path) -> None:
    """Refuse a file that could not be written, or that Parquet readers would take for rows."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
    if path.resolve().is_relative_to(sweep_folder.resolve()):
        raise InputError(
            f"{path} is inside the sweep's folder, where it would be read as rows: "
            "write it elsewhere"
        )


def write_csv(path: Path, names: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write in UTF-8. A failure midway leaves an older file as it was."""
    in_place = path.exists() and not path.is_file()  # A pipe or a device cannot be replaced.
    path = path if in_place else path.resolve()
    draft = path if in_place else path.with_name(f".draft-{os.urandom(8).hex()}")
    try:
        with draft.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(names)
            writer.writerows(map(_cell, names, row) for row in rows)
        if not in_place:
            draft.replace(path)
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)


def _cell(name: str, value: object) -> object:
    if isinstance(value, str):
        is_formula = name in _FREE_TEXT and value.lstrip().startswith(_FORMULA_SIGNS)
        return f"'{value}" if is_formula else value
    return digits(value) if isinstance(value, int) else value
