"""What is wrong with a file, and where in it."""

import reprlib
from collections.abc import Callable
from functools import partial

from fastmpl._errors import InputError

_SHORT = reprlib.Repr()
_SHORT.maxstring = 60
_SHORT.maxlist = 8


class Fault(Exception):
    """Raised by a format's reader, which does not know the file's name."""

    def __init__(self, cause: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self._place: Callable[[], tuple[int | None, int | None]] = lambda: (line, column)

    @classmethod
    def at(cls, cause: str, text: str, offset: int) -> "Fault":
        """Its line is counted only when asked for: most of a script's faults are never shown."""
        fault = cls(cause)
        fault._place = partial(position, text, offset)
        return fault

    @property
    def line(self) -> int | None:
        return self._place()[0]

    @property
    def column(self) -> int | None:
        return self._place()[1]

    def in_file(self, source: str) -> InputError:
        parts = (("line", self.line), ("column", self.column))
        place = "".join(f", {unit} {number}" for unit, number in parts if number is not None)
        return InputError(f"{source}{place}: {self.cause}")


class MissingFileError(InputError, FileNotFoundError):
    """Callers may look for a wrong path under either name."""


def position(text: str, offset: int) -> tuple[int, int]:
    """The line and the column of a character, counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def shown(value: object) -> str:
    """A piece of a file, short enough for a message and without control characters."""
    return _SHORT.repr(value)
