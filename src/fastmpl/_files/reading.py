"""`read_matrix`: fetch the bytes, tell the format from them, and name the file in any fault."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, Final, NamedTuple, TypeAlias

from fastmpl._algebra.matrix import Matrix, as_square, wrap
from fastmpl._algebra.scalars import as_count
from fastmpl._files.archives import ZIP_MAGIC, open_archive, unpacked, without_compression
from fastmpl._files.arrays.json_lists import read_json
from fastmpl._files.arrays.mat_files import is_mat, read_mat
from fastmpl._files.arrays.matrix_market import read_market
from fastmpl._files.arrays.numpy_files import NPY_MAGIC, read_npy, read_npz
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault
from fastmpl._files.networks.graphs import graph_in_sheets, graph_in_text, graph_of_matrix, snapped
from fastmpl._files.options import Contents, DecimalMark, Labelling, Options
from fastmpl._files.other_formats import refuse_binary, refuse_text, refuse_zipped
from fastmpl._files.scripts.cmlib import read_mpm
from fastmpl._files.scripts.recognising import is_script
from fastmpl._files.scripts.variables import read_script
from fastmpl._files.sources import FilePath, faults_named, fetch, suffix_of
from fastmpl._files.tables.delimited import read_table, separator_of_own_headings
from fastmpl._files.tables.plain_numbers import read_plain
from fastmpl._files.tables.printed_variables import (
    is_printed,
    is_saved_by_octave,
    read_printed,
    read_saved,
)
from fastmpl._files.tables.sheet_cells import read_sheets
from fastmpl._files.tables.workbook import read_workbook
from fastmpl._files.text.comments import with_noted_labels
from fastmpl._files.text.decoding import ENCODING_ADVICE, check_guess, decode
from fastmpl._networks.graph import EventGraph

MATRIX_SUFFIXES: Final = frozenset(
    {".txt", ".dat", ".csv", ".tsv", ".xlsx", ".m", ".jl", ".json"}
    | {".npy", ".npz", ".mat", ".mtx", ".mpm", ".teg"}
)
"""The suffixes by which to know matrix files in a folder. Reading goes by content."""

_Reader: TypeAlias = Callable[[str, Options], Contents]

_MARKED = (
    (re.compile(r"(?im)^[ \t]*%%?MatrixMarket\b"), read_market),
    (
        re.compile(r"(?m)^[ \t]*max-plus\s+model\s+\w+\s*:\s*(?:/[/*]|matrices|vector s|event s)"),
        read_mpm,
    ),
    (re.compile(r'\A(?:\s++|(?://|#).*+)*+\{\s*["}]'), read_json),
)
_BY_SUFFIX = {".mtx": read_market, ".mpm": read_mpm, ".json": read_json}
_DEFAULTS = Options()
_PREAMBLE = 1 << 11


class Source(NamedTuple):
    """What a file holds, and the variable, key or sheet that it was taken from."""

    model: Matrix | EventGraph
    name: str | None


def read_matrix(
    path: FilePath,
    *,
    name: str | None = None,
    max_denominator: int | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    labels: Labelling | None = None,
) -> Matrix:
    """Read a matrix of any shape from a file, exactly.

    The content tells the format: a table (white space, CSV, TSV, `.xlsx`), a MATLAB, Julia or
    Python script, JSON, `.npy`, `.npz`, `.mat`, Matrix Market, cmlib's `.mpm`, or an event graph
    that `read_graph` reads. It may be compressed. No code is run and nothing is unpickled.

    Parameters
    ----------
    path
        The file, or "-" for standard input.
    name
        The variable, key or sheet to take. By default `A`, or else the only square matrix.
    max_denominator
        Snap each entry to the nearest fraction with a denominator of at most this.
    encoding
        The encoding of text that has no byte-order mark and is neither UTF-8 nor cp1252.
    decimal
        A table's decimal mark, "." or ",". The other one may then mark thousands.
    labels
        Where a table has labels: "none", "rows", "columns" or "both". Needed only where labels
        could be taken for weights, or where rows and columns are named differently.

    Returns
    -------
    Matrix
        With the file's labels, if it has any.

    Raises
    ------
    InputError
        If the file is missing, faulty, ambiguous or past a limit. The message gives the cause,
        the file, and in text the line and the column.
    """
    options = Options(name, encoding, decimal, labels)
    return read_bytes(*fetch(path), max_denominator=max_denominator, **vars(options))


def read_graph(
    path: FilePath,
    *,
    name: str | None = None,
    max_denominator: int | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    labels: Labelling | None = None,
) -> EventGraph:
    """Read a timed event graph from a file, exactly, and with no dense matrix on the way.

    The content tells the format: a table of legs (CSV, TSV, `.xlsx`), `.teg`, DIMACS, or a
    synchronous or cyclo-static dataflow graph in SDF3's XML, which gives a transition for each
    firing of an iteration. A matrix file gives a place with one token for each finite entry.
    The options and the errors are those of `read_matrix`.
    """
    data, source = fetch(path)
    options = vars(Options(name, encoding, decimal, labels))
    model = read_source(data, source, max_denominator=max_denominator, **options).model
    with faults_named(source):
        return model if isinstance(model, EventGraph) else graph_of_matrix(as_square(model))


def read_bytes(data: bytes, source: str, **options: Any) -> Matrix:
    """`read_matrix` for the bytes of a file whose name is `source`."""
    model = read_source(data, source, **options).model
    with faults_named(source):
        return model.to_matrix() if isinstance(model, EventGraph) else model


def read_source(
    data: bytes, source: str, *, max_denominator: int | None = None, **options: Any
) -> Source:
    """The matrix or the graph in the bytes of a file, and what was chosen among its contents."""
    checked = Options(**options)
    if max_denominator is not None:
        as_count(max_denominator, "max_denominator", 1)
    with faults_named(source):
        found = _read_contents(*unpacked(data, source), checked)
        if not isinstance(found, Contents):
            return Source(snapped(found[0], max_denominator), found[1])
        matrix = Matrix(wrap(found.weights), labels=found.labels, max_denominator=max_denominator)
        return Source(matrix, found.name)


def is_matrix_file(name: str) -> bool:
    """Whether a file in a folder is to be taken for a matrix. It may be compressed."""
    return suffix_of(without_compression(name)) in MATRIX_SUFFIXES


def _read_contents(
    data: bytes, suffix: str, options: Options
) -> Contents | tuple[EventGraph, str | None]:
    if data.startswith(NPY_MAGIC):
        return read_npy(data, options)
    if data.startswith(ZIP_MAGIC):
        archive = open_archive(data)
        refuse_zipped(archive)
        if "[Content_Types].xml" in archive.namelist():
            sheets = read_sheets(data, archive, options)
            return graph_in_sheets(sheets, options) or read_workbook(sheets, options)
        if any(member.endswith(".npy") for member in archive.namelist()):
            return read_npz(archive, options)
        raise Fault("the archive is neither .npz nor .xlsx, or holds no array")
    if is_mat(data) or (suffix == ".mat" and b"\0\0" in data[:4]):
        return read_mat(data, options)
    refuse_binary(data)
    if suffix in (".npy", ".npz", ".xlsx"):
        raise Fault(f"the file is {'damaged, or is not ' + suffix if data else 'empty'}")
    if options == _DEFAULTS and suffix not in (*_BY_SUFFIX, ".teg") and (plain := read_plain(data)):
        return Contents(plain)
    text, guessed = decode(data, options.encoding)
    try:
        contents = _read_text(text, suffix, options)
    except Fault as fault:
        if guessed and ("JSON" in fault.cause or not fault.cause.replace("ε", "").isascii()):
            fault.cause += f"; {ENCODING_ADVICE}"
        raise
    if guessed:
        is_graph = isinstance(contents, EventGraph)
        check_guess(text, getattr(contents, "transitions" if is_graph else "labels") or ())
    return (contents, None) if isinstance(contents, EventGraph) else contents


def _read_text(text: str, suffix: str, options: Options) -> Contents | EventGraph:
    if not text or text.isspace():
        raise Fault("the file is empty")
    head = text[:_PREAMBLE]
    reader: _Reader | None = next((read for mark, read in _MARKED if mark.search(head)), None)
    # Labels may be any text, so a table with headings of our own is told before they are judged.
    separator = None if options.decimal == "," else separator_of_own_headings(text)
    if reader is None and separator is None:
        if (found := graph_in_text(text, suffix, options)) is not None:
            return found
        refuse_text(head)
        reader = _reader_of_unmarked(text, suffix)
    if separator or reader is None:
        refuse_name(options.name)
        return with_noted_labels(read_table(text, options, suffix, separator), text)
    return with_noted_labels(reader(text, options), text)


def _reader_of_unmarked(text: str, suffix: str) -> _Reader | None:
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if is_saved_by_octave(text):
        return read_saved
    if is_script(text):
        return partial(read_script, suffix=suffix)
    return read_printed if is_printed(text) else None
