"""Plain output as headed rows that fit the terminal, with no line broken within a label."""

import shutil
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from fastmpl._algebra.display import shown_width
from fastmpl._cli.console import printable

Rows: TypeAlias = Iterator[tuple[str, str]]
"""A heading, which may be empty, and its text."""

_TIE = "\0"  # `printable` leaves none in a label.
_INDENT = 20
_NARROW = 50


def whole(label: str) -> str:
    """A label as one word of a row's text."""
    return printable(label).replace(" ", _TIE)


def route(names: Iterable[str]) -> str:
    """Such as "A -> B -> A". A line may end after an arrow, but not before one."""
    return f"{_TIE}-> ".join(map(whole, names))


def wrapped(rows: Iterable[tuple[str, str]]) -> list[str]:
    """The lines of some rows. On a narrow terminal each heading has a line of its own."""
    width = min(shutil.get_terminal_size((100, 0)).columns, 100)
    indent = _INDENT if width >= _NARROW else 4
    lines = []
    for heading, text in rows:
        if heading and len(heading) + 3 > indent:
            lines.append(f"  {heading}")
            heading = ""
        line = f"  {heading}".ljust(indent - 1)
        for word in text.split(" "):
            if shown_width(f"{line} {word}") > width:
                lines += [line.rstrip()] if line.strip() else []
                # A long label gives up the indent, or the terminal would break it.
                line = " " * min(indent - 1, max(width - shown_width(word) - 1, 0))
            line += f" {word}"
        lines.append(line)
    return [line.replace(_TIE, " ") for line in lines]


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Print each row as soon as it is known."""
    for row in rows:
        print(*wrapped([row]), sep="\n", flush=True)
