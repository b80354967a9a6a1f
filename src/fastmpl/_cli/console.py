"""The streams and exit codes that every subcommand shares."""

import codecs
import enum
import io
import sys
import unicodedata

from fastmpl._algebra.display import aligned

_IN_ASCII = {
    "ε": "eps", "λ": "lambda", "∞": "inf", "⊗": "(x)", "⊕": "(+)", "×": "x", "·": "*", "−": "-",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "…": "...",
}  # fmt: skip


class Exit(enum.IntEnum):
    """The exit codes. Those past 128 are the shell's for SIGINT and SIGPIPE."""

    ANSWERED = 0
    FAILED = 1
    BAD_INPUT = 2
    LIMIT_REACHED = 3
    PROPERTY_FAILS = 4
    INTERRUPTED = 130
    PIPE_CLOSED = 141


def prepare_streams() -> None:
    """Make the output streams take any text, even if they are closed or lack a character."""
    codecs.register_error("fastmpl.spell_out", _spell_out)
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fastmpl.spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(char, ascii(char)[1:-1]) for char in missing), error.end


def printable(text: str) -> str:
    """Escape the control characters of a label or a file name, which would garble a table."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) == "Cc" else char for char in text
    )


def print_table(grid: list[list[str]], skip: int = 0) -> None:
    """Print rows with their columns aligned. The first `skip` rows only set the widths."""
    for cells in aligned(grid)[skip:]:
        print("  ".join(cells))


def tell(message: str) -> None:
    """Write a message that is not a result, after the results so far."""
    sys.stdout.flush()
    print(f"fastmpl: {message}", file=sys.stderr)
