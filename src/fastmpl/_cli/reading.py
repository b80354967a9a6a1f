"""The options with which every command reads its files."""

import argparse
from typing import Any

from fastmpl._algebra.matrix import Matrix
from fastmpl._files import read_matrix
from fastmpl._files.options import DECIMAL_MARKS, LABELLINGS


def add_read_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading files")
    group.add_argument(
        "--name",
        help="the variable, key or sheet to take (default: A, or the only square matrix)",
    )
    group.add_argument(
        "--max-denominator",
        type=_denominator,
        metavar="Q",
        help="snap rounded weights to the nearest fractions with denominators up to Q",
    )
    group.add_argument(
        "--encoding", help="the encoding of text that is not UTF-8, UTF-16 or cp1252, as cp1250"
    )
    group.add_argument(
        "--decimal",
        choices=DECIMAL_MARKS,
        metavar="MARK",
        help="a table's decimal mark, '.' or ',', where 1,250 could be read in two ways",
    )
    group.add_argument(
        "--labels",
        choices=LABELLINGS,
        help="where a table has labels, if they could be taken for weights",
    )


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `read_matrix`."""
    keys = ("name", "max_denominator", "encoding", "decimal", "labels")
    return {key: getattr(args, key) for key in keys}


def read(path: str, args: argparse.Namespace, *, main: bool = True) -> Matrix:
    """Read a file. `--name` and `--labels` describe the main one, not a cone or an input."""
    return read_matrix(
        path, **read_options(args) | ({} if main else {"name": None, "labels": None})
    )


def _denominator(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) >= 1):
        raise argparse.ArgumentTypeError(f"must be an integer of at least 1, got {text!r}")
    return int(text)
