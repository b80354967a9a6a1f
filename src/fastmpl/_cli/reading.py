"""The options with which every command reads its files."""

import argparse
from typing import Any

from fastmpl._algebra.matrix import Matrix
from fastmpl._cli.console import printable, tell
from fastmpl._files import read_matrix
from fastmpl._files.options import DECIMAL_MARKS, LABELLINGS
from fastmpl._files.reading import Source, read_source
from fastmpl._files.sources import faults_named, fetch
from fastmpl._networks.graph import EventGraph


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


def read_model(path: str, args: argparse.Namespace) -> Source:
    """Read the main file, which may hold an event graph."""
    return read_source(*fetch(path), **read_options(args))


def read_told(path: str, args: argparse.Namespace) -> Matrix | EventGraph:
    """`read_model`, for a command whose output has no place for the variable that was taken."""
    model, name = read_model(path, args)
    if name not in (None, "A", args.name):
        tell(printable(f"{path}: took {name!r}"))
    return model


def read(path: str, args: argparse.Namespace, *, main: bool = True) -> Matrix:
    """Read a matrix. `--name` and `--labels` describe the main one, not a cone or an input."""
    if not main:
        return read_matrix(path, **read_options(args) | {"name": None, "labels": None})
    model = read_told(path, args)
    with faults_named(path):
        return model.to_matrix() if isinstance(model, EventGraph) else model


def _denominator(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) >= 1):
        raise argparse.ArgumentTypeError(f"must be an integer of at least 1, got {text!r}")
    return int(text)
