"""A matrix in each text format."""

import csv
import io
import re
from collections.abc import Iterator
from decimal import Context
from fractions import Fraction

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import MAX_DIGITS
from fastmpl._files.faults import Fault
from fastmpl._files.notes import as_json_text, note_line
from fastmpl._files.options import Contents

_TOO_LONG = 10**MAX_DIGITS


def spell(weight: Fraction) -> str:
    """A decimal where one is exact, as other programs read those; otherwise a fraction."""
    top, bottom = weight.numerator, weight.denominator
    if max(abs(top), bottom) >= _TOO_LONG:
        raise Fault(f"an entry is past the limit of {MAX_DIGITS} digits")
    places = bottom.bit_length()
    if bottom == 1 or 10**places % bottom or places + top.bit_length() > MAX_DIGITS:
        return str(weight)
    digits = str(abs(top) * 10**places // bottom).zfill(places + 1)
    return f"{'-' * (top < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def spelt_rows(weights: Exact, eps: str = "-inf", fraction: str = "{}") -> list[list[str]]:
    numerators = weights.numerators.tolist()
    words = {top: spell(Fraction(top, weights.denominator)) for top in set(numerators)}
    words = {top: fraction.format(word) if "/" in word else word for top, word in words.items()}
    cells = np.full(weights.shape, eps, dtype=object)
    cells[weights.finite] = np.array(list(map(words.__getitem__, numerators)), dtype=object)
    return list(cells.tolist())


def with_headings(rows: list[list[str]], labels: tuple[str, ...] | None) -> list[list[str]]:
    if labels is None:
        return rows
    width = len(rows[0])
    names = labels if width == len(rows) else [f"c{column + 1}" for column in range(width)]
    corner = "state" if any(not label[:1].isalpha() for label in labels) else ""
    return [[corner, *names], *([label, *row] for label, row in zip(labels, rows, strict=True))]


def as_table(contents: Contents) -> Iterator[str]:
    """The labels go in a comment, so that `numpy.loadtxt` reads the file."""
    rows = spelt_rows(contents.weights)
    width = min(max(max(map(len, row)) for row in rows), 12) if len(rows[0]) <= 40 else 0
    lines = (" ".join([word.rjust(width) for word in row] if width else row) for row in rows)
    yield _note("#", contents) + "\n".join(lines) + "\n"


def as_delimited(contents: Contents, separator: str) -> Iterator[str]:
    """The labels go in headings; failing that (one has a line break, say), in a comment."""
    rows = spelt_rows(contents.weights)
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
        text = io.StringIO()
        writer = csv.writer(text, delimiter=separator, lineterminator="\n", quoting=quoting)
        writer.writerows(with_headings(rows, contents.labels))
        yield text.getvalue()
    yield _note("#", contents) + "".join(separator.join(row) + "\n" for row in rows)


def as_json(contents: Contents) -> Iterator[str]:
    rows = (f"  [{', '.join(row)}]" for row in spelt_rows(contents.weights, "null", '"{}"'))
    text = "[\n" + ",\n".join(rows) + "\n]"
    if contents.labels:
        text = f'{{"labels": {as_json_text(contents.labels)}, "A": {text}}}'
    yield text + "\n"


def as_literal(contents: Contents, comment: str) -> Iterator[str]:
    rows = "".join(f"  {' '.join(row)}\n" for row in spelt_rows(contents.weights, "-Inf"))
    yield f"{_note(comment, contents)}A = [\n{rows}];\n"


def as_mpm(contents: Contents) -> Iterator[str]:
    rows = "".join(f"  [ {' '.join(row)} ]\n" for row in spelt_rows(contents.weights))
    model = "max-plus model Model:\n\nmatrices\nA {}= [\n{}]\n"
    if contents.labels and all(re.fullmatch(r"[A-Za-z_]\w*", label) for label in contents.labels):
        yield model.format(f"({' '.join(contents.labels)}) ", rows)
    yield model.format("", rows) + _note("//", contents)


def as_market(contents: Contents) -> Iterator[str]:
    """The format has no fractions: each goes in as a long decimal, and exactly in a comment."""
    arcs = list(_arcs(contents.weights))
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


def as_teg(contents: Contents) -> Iterator[str]:
    """A place with one token for each arc. Other readers stop before the comment at the end."""
    size, columns = contents.weights.shape
    if size != columns:
        raise Fault(f"an event graph needs a square matrix, and this one is {size} × {columns}")
    places = [f"{j} {i}: {word} 1\n" for i, j, word in _arcs(contents.weights)]
    note = note_line("#", labels=contents.labels)
    yield f"TimedEventGraph {size} {len(places)}\n\n{''.join(places)}{note}"


def _arcs(weights: Exact) -> Iterator[tuple[int, int, str]]:
    stored = np.ones((1, len(weights.numerators)), dtype=np.bool_)
    (words,) = spelt_rows(Exact(stored, weights.numerators, weights.denominator))
    rows, columns = np.nonzero(weights.finite)
    return zip(rows.tolist(), columns.tolist(), words, strict=True)


def _note(comment: str, contents: Contents) -> str:
    return note_line(comment, labels=contents.labels) if contents.labels else ""
