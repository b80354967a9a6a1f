"""`read_matrix`: fetch the bytes, tell the format from them, and name the file in any fault."""

import os
import re
import sys
from typing import IO, Any, Final, TypeAlias

from fastmpl._algebra.matrix import Matrix, wrap
from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._files.archives import open_archive
from fastmpl._files.arrays.json_lists import read_json
from fastmpl._files.arrays.mat_files import is_mat, read_mat
from fastmpl._files.arrays.matrix_market import read_market
from fastmpl._files.arrays.numpy_files import NPY_MAGIC, read_npy, read_npz
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, MissingFileError, shown
from fastmpl._files.limits import check_bytes
from fastmpl._files.networks.teg import read_teg
from fastmpl._files.options import Contents, DecimalMark, Labelling, Options
from fastmpl._files.scripts.cmlib import read_mpm
from fastmpl._files.scripts.variables import has_literal, read_literal
from fastmpl._files.tables.delimited import read_table
from fastmpl._files.tables.octave_text import is_octave, read_octave
from fastmpl._files.tables.plain_numbers import read_plain
from fastmpl._files.tables.workbook import read_workbook
from fastmpl._files.text.comments import with_noted_labels
from fastmpl._files.text.decoding import ENCODING_ADVICE, check_guess, decode

FilePath: TypeAlias = str | os.PathLike[str]

MATRIX_SUFFIXES: Final = frozenset(
    {".txt", ".dat", ".csv", ".tsv", ".xlsx", ".m", ".jl", ".json"}
    | {".npy", ".npz", ".mat", ".mtx", ".mpm", ".teg"}
)
"""The suffixes by which to know matrix files in a folder. Reading goes by content."""

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"\xfd7zXZ": "compressed: unpack it first",
    b"\x89HDF": "an HDF5 file, which cannot be read: save it as .npy, or with -v7",
    b"%PDF-": "a PDF document: copy the table to a text file",
    **{b"\x80" + bytes([version]): "a pickle, which is never loaded" for version in range(2, 6)},
}
_MARKED = (
    (re.compile(r"(?im)^[ \t]*%%?MatrixMarket\b"), read_market),
    (re.compile(r"(?m)^[ \t]*TimedEventGraph\b"), read_teg),
    (
        re.compile(r"(?m)^[ \t]*max-plus\s+model\s+\w+\s*:\s*(?:/[/*]|matrices|vector s|event s)"),
        read_mpm,
    ),
    (re.compile(r'\A(?:\s++|(?://|#).*+)*+\{\s*["}]'), read_json),
)
_BY_SUFFIX = {".mtx": read_market, ".teg": read_teg, ".mpm": read_mpm, ".json": read_json}
_DEFAULTS = Options()
_PREAMBLE = 1 << 11
_BLOCK = 1 << 24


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
    NumPy literal, JSON, `.npy`, `.npz`, `.mat`, Matrix Market, cmlib's `.mpm`, or a timed event
    graph (`.teg`). No code is run and nothing is unpickled.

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
    options, source = Options(name, encoding, decimal, labels), path_text(path)
    shown_as = "standard input" if source == "-" else source
    return read_bytes(_fetch(source), shown_as, max_denominator=max_denominator, **vars(options))


def read_bytes(
    data: bytes, source: str, *, max_denominator: int | None = None, **options: Any
) -> Matrix:
    """`read_matrix` for the bytes of a file whose name is `source`."""
    checked = Options(**options)
    if max_denominator is not None:
        as_count(max_denominator, "max_denominator", 1)
    try:
        weights, names = _read_contents(data, suffix_of(source), checked)
        return Matrix(wrap(weights), labels=names, max_denominator=max_denominator)
    except Fault as fault:
        raise fault.in_file(source) from None
    except InputError as error:  # It keeps its class: a deadlock carries its cycle.
        error.args = (f"{source}: {error.args[0]}", *error.args[1:])
        raise


def path_text(path: FilePath) -> str:
    try:
        text = os.fsdecode(path)
    except TypeError:
        text = ""
    if not text or "\0" in text:
        raise InputError(f"path must be a file's name or '-', got {shown(path)}")
    return text


def suffix_of(source: str) -> str:
    return os.path.splitext(source)[1].lower()


def _fetch(source: str) -> bytes:
    try:
        if source == "-":
            if sys.stdin is None:
                raise Fault("it is closed")
            stream = getattr(sys.stdin, "buffer", None)
            return _drain(stream) if stream else sys.stdin.read().encode(errors="replace")
        with open(source, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            check_bytes(size, "the file")
            return stream.read() if size else _drain(stream)
    except FileNotFoundError:
        raise MissingFileError(f"{source}: no such file") from None
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror or error}") from None
    except Fault as fault:
        raise fault.in_file("standard input" if source == "-" else source) from None


def _drain(stream: IO[bytes]) -> bytes:
    """Read a pipe or a device, which has no size and may have no end."""
    blocks = [stream.read(_BLOCK)]
    while len(blocks[-1]) == _BLOCK and any(blocks[0][:128]):
        check_bytes(len(blocks) * _BLOCK + 1, "the input")
        blocks.append(stream.read(_BLOCK))
    return b"".join(blocks)


def _read_contents(data: bytes, suffix: str, options: Options) -> Contents:
    if data.startswith(NPY_MAGIC):
        return read_npy(data, options)
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        archive = open_archive(data)
        if "[Content_Types].xml" in archive.namelist():
            return read_workbook(data, archive, options)
        if any(member.endswith(".npy") for member in archive.namelist()):
            return read_npz(archive, options)
        raise Fault("the archive is neither .npz nor .xlsx, or holds no array")
    if is_mat(data) or (suffix == ".mat" and b"\0\0" in data[:4]):
        return read_mat(data, options)
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise Fault(f"the file is {kind}")
    if suffix in (".npy", ".npz", ".xlsx"):
        raise Fault(f"the file is {'damaged, or is not ' + suffix if data else 'empty'}")
    if options == _DEFAULTS and suffix not in _BY_SUFFIX and (plain := read_plain(data)):
        return Contents(plain)
    text, guessed = decode(data, options.encoding)
    try:
        contents = _read_text(text, suffix, options)
    except Fault as fault:
        if guessed and not fault.cause.replace("ε", "").isascii():
            fault.cause += f"; {ENCODING_ADVICE}"
        raise
    if guessed:
        check_guess(text, contents.labels or ())
    return contents


def _read_text(text: str, suffix: str, options: Options) -> Contents:
    if not text or text.isspace():
        raise Fault("the file is empty")
    head = text[:_PREAMBLE]
    reader = next((read for mark, read in _MARKED if mark.search(head)), _BY_SUFFIX.get(suffix))
    if reader is None and is_octave(text):
        reader = read_octave
    if reader is None and has_literal(text):
        reader = read_literal
    if reader is None:
        refuse_name(options.name)
        return with_noted_labels(read_table(text, options, suffix), text)
    return with_noted_labels(reader(text, options), text)
