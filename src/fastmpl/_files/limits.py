"""How large a file may be. Each limit is checked before memory is spent on what it bounds."""

from typing import Final

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._files.faults import Fault

MAX_BYTES: Final = 2**30
"""The largest file, and the most that a compressed one may unpack to."""

MAX_LINES: Final = 1_000_000
"""The most lines in a table or a literal, comments and blank lines included."""

MAX_NESTING: Final = 32
"""The most brackets, or blocks of a script, open at once."""

MAX_BRACKETS: Final = 10 * MAX_STATES
"""The most pairs of square brackets in a literal or in JSON, where each row may have one."""

MAX_ASSIGNED: Final = 1_000_000
"""The most entries of a matrix that a script assigns after making it."""

MAX_DENOMINATOR_DIGITS: Final = 20_000
"""The most digits in the common denominator of a matrix."""


def check_shape(rows: int, columns: int, line: int | None = None) -> None:
    for count, unit in ((rows, "rows"), (columns, "columns")):
        if count > MAX_STATES:
            raise Fault(f"{count:,} {unit} are past the limit of {MAX_STATES:,} states", line)
    if rows < 1 or columns < 1:
        raise Fault(f"the matrix is empty: it is {rows} × {columns}", line)


def check_bytes(count: int, what: str) -> None:
    if count > MAX_BYTES:
        raise Fault(f"{what} is past the limit of {MAX_BYTES >> 30} GiB")


def check_brackets(text: str) -> None:
    count = text.count("[")
    if count > MAX_BRACKETS and text.count("]") > MAX_BRACKETS:
        raise Fault(
            f"{count:,} brackets are past the limit of {MAX_BRACKETS:,} brackets "
            f"and {MAX_STATES:,} states"
        )


def check_lines(text: str) -> None:
    count = text.count("\n")
    if count > MAX_LINES:
        raise Fault(
            f"{count:,} lines are past the limit of {MAX_LINES:,} lines and {MAX_STATES:,} states"
        )
