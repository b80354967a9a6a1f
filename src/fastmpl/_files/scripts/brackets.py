"""A matrix in brackets, as `[1 2; 3 4]` or as `[[1, 2], [3, 4]]`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import MAX_NESTING, check_shape
from fastmpl._files.text.many_weights import Respell, in_matrix, read_entries
from fastmpl._files.text.one_weight import DASHES

CONTINUED: Final = "\x1f"
"""Stands for MATLAB's `...` in the code. To `str.split` it is white space."""

_BRACKET = re.compile(r"[\[\]]")
_ROW = re.compile(r"[^;\s][^;\n]*")
_WORD = re.compile(r"""(?=\S)(?:[ \t]*+(?<!/)/(?!/)[ \t]*|\([^()]*\)|"[^"]*"|'[^']*'|[^\s,])++""")
_GAP = re.compile(r",\s*+,")


@dataclass(frozen=True)
class Brackets:
    """The rows of a literal, as ranges of `code`: the text with its comments blanked out."""

    text: str
    code: str
    rows: list[tuple[int, int]]
    start: int
    end: int

    @property
    def shape(self) -> tuple[int, int]:
        """A square with a fault in its first row is still square, lest another be chosen."""
        widths = [len(self._words(row)) for row in self.rows[:2]] or [0]
        return len(self.rows), len(self.rows) if len(self.rows) in widths else widths[0]

    def words(self) -> Iterator[list[str]]:
        width = len(self._words(self.rows[0])) if self.rows else 0
        return (self._checked(number, width) for number in range(len(self.rows)))

    def read(self, respell: Respell | None = None) -> Exact:
        shape = self.shape
        try:
            check_shape(*shape)
        except Fault as fault:
            raise Fault.at(fault.cause, self.text, self.start) from None

        def locate(index: int, cause: str) -> Fault:
            words = list(_WORD.finditer(self.code, *self.rows[index // shape[1]]))
            offset = words[min(index % shape[1], len(words) - 1)].start()
            return Fault.at(in_matrix(index, shape[1], cause), self.text, offset)

        return read_entries(self.words(), shape, locate, respell)

    def _words(self, span: tuple[int, int]) -> list[str]:
        row = self.code[span[0] : span[1]]
        if any(sign in row for sign in "(/'\""):
            return _WORD.findall(row)
        return row.replace(",", " ").split(None, MAX_STATES)

    def _checked(self, number: int, width: int) -> list[str]:
        start, end = self.rows[number]
        words = self._words((start, end))
        if gap := _GAP.search(self.code, start, end) or re.compile(r"\s*,").match(self.code, start):
            raise Fault.at(f"row {number + 1} lacks an entry", self.text, gap.end() - 1)
        row = self.code[start:end]
        # In a table these are ε and a clock time. Here they are a difference and a range.
        if ":" in row or not DASHES.isdisjoint(words):
            for word in _WORD.finditer(self.code, start, end):
                if word[0] in DASHES or (":" in word[0] and word[0][0] not in "'\""):
                    cause = f"{shown(word[0])} is not a number, and code is not run"
                    raise Fault.at(cause, self.text, word.start())
        if len(words) != width:
            cause = (
                f"the matrix is ragged: row {number + 1} has {len(words)} entries, "
                f"and row 1 has {width}"
            )
            raise Fault.at(cause, self.text, start)
        return words


def find_rows(text: str, code: str, start: int) -> Brackets:
    """Find the rows of the literal whose opening bracket is at `start`."""
    rows: list[tuple[int, int]] = []
    opened, previous = None, start + 1
    for bracket in _BRACKET.finditer(code, start + 1):
        here = bracket.start()
        if opened is not None and bracket[0] == "[":
            raise Fault.at("the brackets are nested too deep: a matrix has two levels", text, here)
        if opened is not None:
            _check_inner(text, code, opened, here)
            rows.append((opened, here))
            check_shape(len(rows), 1)
            opened, previous = None, here + 1
        elif bracket[0] == "]" and not rows:
            return Brackets(text, code, _flat_rows(text, code, previous, here), start, here + 1)
        elif stray := re.compile(r"[^\s,;]+").search(code, previous, here):
            cause = f"{shown(stray[0])} stands outside the rows"
            if stray[0] == "...":
                cause = "'...' stands for rows that were left out in printing"
            raise Fault.at(cause, text, stray.start())
        elif bracket[0] == "]":
            return Brackets(text, code, rows, start, here + 1)
        else:
            opened = here + 1
    raise Fault.at("this bracket is never closed", text, start if opened is None else opened - 1)


def check_nesting(text: str, depth: int, offset: int, what: str = "brackets") -> None:
    if depth > MAX_NESTING:
        raise Fault.at(f"the {what} are nested past the limit of {MAX_NESTING}", text, offset)


def _check_inner(text: str, code: str, start: int, end: int) -> None:
    for sign, cause in (
        (";", "a row holds a ';': blocks and columns cannot be read, so write the rows out"),
        (CONTINUED, "'...' stands for entries that were left out in printing"),
    ):
        if (offset := code.find(sign, start, end)) >= 0:
            raise Fault.at(cause, text, offset)


def _flat_rows(text: str, code: str, start: int, end: int) -> list[tuple[int, int]]:
    if columns := re.compile(r";;+\s*+\S").search(code, start, end):
        raise Fault.at("';;' ends a row in MATLAB and a column in Julia", text, columns.start())
    rows = []
    for row in _ROW.finditer(code, start, end):
        rows.append(row.span())
        check_shape(len(rows), 1)
    return rows
