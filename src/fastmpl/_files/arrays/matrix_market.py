"""Matrix Market. An entry that a coordinate file leaves out is ε."""

import itertools
import re
from collections.abc import Iterator
from decimal import Context

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._clock import check_time
from fastmpl._files.arrays.dense_and_sparse import scatter
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, position, shown
from fastmpl._files.limits import check_shape
from fastmpl._files.options import Contents, Options
from fastmpl._files.text.comments import note_line, read_note
from fastmpl._files.text.many_weights import read_entries
from fastmpl._files.text.spelling import spelt_arcs

_BANNER = re.compile(r"(?im)^[ \t]*%%?MatrixMarket\b(.*)")
_KINDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "integer", "double", "unsigned-integer"),
    ("general", "symmetric", "skew-symmetric"),
)
# ScicosLab's %0 and %1 are weights only where one is due, at the end of a line of entries.
_COMMENT = re.compile(r"[%#](?:(?<=\d[ \t]%)(?!(?:[01]|inf)[ \t]*$)|(?<!\d[ \t]%)).*", re.MULTILINE)
_FILLED_LINE = re.compile(r"\S.*")
_INDEX = r"[0-9]{1,18}[^\S\n]++"
_CHUNK = 1 << 19


def read_market(text: str, options: Options) -> Contents:
    refuse_name(options.name)
    start, sparse, symmetry = _read_banner(text)
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    start, shape, count = _read_sizes(code, start, sparse, symmetry)

    def locate(index: int, cause: str) -> Fault:
        line = next(itertools.islice(_FILLED_LINE.finditer(code, start), index, None))
        return Fault.at(cause, code, line.start() + line[0].rindex(line[0].split()[-1]))

    def words() -> Iterator[list[str]]:
        return (chunk[2::3] if sparse else chunk for chunk in _chunks(code, start))

    exact = read_note(text).get("exact")
    values = read_entries(words(), (-1,), locate, (lambda w: exact.get(w, w)) if exact else None)
    if values.shape != (count,):
        cause = f"the header promises {count:,} entries, and the file has {values.shape[0]:,}"
        raise Fault(cause, position(code, start)[0])
    if sparse:
        rows, columns = _coordinates(code, start)
    elif symmetry == "general":
        columns, rows = np.divmod(np.arange(count), shape[0])
    else:
        columns, rows = np.triu_indices(shape[0], int(symmetry == "skew-symmetric"))
    origins = np.arange(count)
    if symmetry != "general":
        mirrored = rows != columns
        values = _with_mirror(values, mirrored, symmetry)
        origins = np.r_[origins, origins[mirrored]]
        rows, columns = np.r_[rows, columns[mirrored]], np.r_[columns, rows[mirrored]]
    weights = scatter(values, rows, columns, shape, lambda i, why: locate(int(origins[i]), why))
    if symmetry == "skew-symmetric" and not sparse:  # A dense array leaves out only zeros.
        weights = weights.maximum(Exact.identity(shape[0]))
    return Contents(weights)


def _read_banner(text: str) -> tuple[int, bool, str]:
    banner = _BANNER.search(text)
    kinds = banner[1].lower().split() if banner else []
    if banner is None or len(kinds) != len(_KINDS):
        raise Fault("expected a line such as '%%MatrixMarket matrix coordinate real general'", 1, 1)
    for kind, known in zip(kinds, _KINDS, strict=True):
        if kind not in known:
            cause = f"{shown(kind)} cannot be read as weights: expected {' or '.join(known)}"
            raise Fault.at(cause, text, banner.start(1) + banner[1].lower().index(kind))
    return banner.end(), kinds[1] == "coordinate", kinds[3]


def _read_sizes(
    code: str, start: int, sparse: bool, symmetry: str
) -> tuple[int, tuple[int, int], int]:
    """Where the entries begin, the shape, and their number. Also checks each line's form."""
    line = _FILLED_LINE.search(code, start)
    if line is None or not re.fullmatch(rf"(?:[0-9]{{1,30}}(?:\s+|$)){{{2 + sparse}}}", line[0]):
        cause = "expected the sizes, as 'ROWS COLUMNS" + " ENTRIES" * sparse + "'"
        raise Fault.at(cause, code, line.start() if line else start)
    rows, columns, *stored = map(int, line[0].split())
    check_shape(rows, columns, position(code, line.start())[0])
    if symmetry != "general" and rows != columns:
        raise Fault.at(f"a {symmetry} matrix must be square", code, line.start())
    form = _INDEX * 2 * sparse + r"(?![-−](?!\S))\S++[^\S\n]*+(?:\n|\Z)"
    if stray := re.compile(rf"\n[^\S\n]*+(?!{form})(\S.*)").search(code, line.end()):
        cause = f"expected '{'ROW COLUMN ' * sparse}WEIGHT', got {shown(stray[1])}"
        raise Fault.at(cause, code, stray.start(1))
    triangle = rows * (rows + (1 if symmetry == "symmetric" else -1)) // 2
    count = stored[0] if sparse else rows * columns if symmetry == "general" else triangle
    return line.end(), (rows, columns), count


def _chunks(code: str, start: int) -> Iterator[list[str]]:
    while start < len(code):
        check_time()
        end = code.find("\n", start + _CHUNK) + 1 or len(code)
        yield code[start:end].split()
        start = end


def _coordinates(code: str, start: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    parts = [np.array([chunk[::3], chunk[1::3]], dtype=np.int64) for chunk in _chunks(code, start)]
    rows, columns = np.concatenate([np.empty((2, 0), dtype=np.int64), *parts], axis=1) - 1
    return rows, columns


def _with_mirror(values: Exact, mirrored: NDArray[np.bool_], symmetry: str) -> Exact:
    images = values.numerators[mirrored[values.finite]] * (1 if symmetry == "symmetric" else -1)
    finite = np.concatenate([values.finite, values.finite[mirrored]])
    return Exact(finite, np.concatenate([values.numerators, images]), values.denominator)


def as_market(contents: Contents) -> Iterator[str]:
    """The format has no fractions: each goes in as a long decimal, and exactly in a comment."""
    arcs = list(spelt_arcs(contents.weights))
    context = Context(prec=30)
    decimals = {
        word: str(context.divide(*map(int, word.split("/"))))
        for word in dict.fromkeys(word for _, _, word in arcs)
        if "/" in word
    }
    notes: dict[str, object] = {"labels": contents.labels} if contents.labels else {}
    if decimals:
        notes["exact"] = {decimal: word for word, decimal in decimals.items()}
    yield (
        "%%MatrixMarket matrix coordinate real general\n"
        + (note_line("%", **notes) if notes else "")
        + "{} {} {}\n".format(*contents.weights.shape, len(arcs))
        + "".join(f"{i + 1} {j + 1} {decimals.get(word, word)}\n" for i, j, word in arcs)
    )
