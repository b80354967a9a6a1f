"""Exact arrays for people to read: aligned tables, and LaTeX for notebooks."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction

from fastmpl._algebra import excerpt
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.excerpt import GAP, Grid
from fastmpl._algebra.scalars import Weight, format_weight

_MAX_BITS = 512  # Python refuses to print an integer of thousands of digits, and none is readable.
_TEX_SYMBOLS = {"\\": r"\backslash", "^": r"\hat{}", "~": r"\sim"}
_TEX_SYMBOLS |= {char: rf"\{char}" for char in "#$%&_{}"} | {char: char for char in "<>|"}
_TEX_SPECIAL = re.compile(f"([{re.escape(''.join(_TEX_SYMBOLS))}])")


def as_text(exact: Exact, labels: Sequence[str] | None) -> str:
    """An aligned table. A vector is a row, or a column if it has labels."""
    size = " × ".join(map(str, exact.shape))
    if not exact.finite.size:
        return f"(no entries: {size})"
    side, top = excerpt.margins(exact, labels, _printable)

    def table(index: tuple[int, ...]) -> str:
        grid = excerpt.cells(exact, index, _plain)
        if len(exact.shape) == 1 and not side:
            grid = [[cell for (cell,) in grid]]
        rows = aligned(excerpt.framed(grid, side, top), flush_left=bool(side))
        return "\n".join([str(list(index))] * bool(index) + ["  ".join(row) for row in rows])

    text = "\n\n".join(GAP if at is None else table(at) for at in excerpt.shown_matrices(exact))
    return f"{text}\n({size})" if excerpt.is_elided(exact) else text


def as_repr(exact: Exact, labels: Sequence[str] | None) -> str:
    """A call of `Matrix` with aligned rows, which gives the matrix again unless it is elided."""
    if not exact.finite.size:
        return f"Matrix([], shape={exact.shape})"
    arguments = [_literal(exact, ())]
    if labels is not None:
        arguments.append(f"labels=[{', '.join(excerpt.names(labels, repr))}]")
    if excerpt.is_elided(exact):
        arguments.append(f"shape={exact.shape}")
    return _bracketed("Matrix(", arguments, ")")


def as_latex(exact: Exact, labels: Sequence[str] | None) -> str:
    """A formula between dollar signs. A vector is a column; a stack is a list of matrices."""
    if not exact.finite.size:
        return r"$[\,]_{" + r" \times ".join(map(str, exact.shape)) + "}$"
    side, top = excerpt.margins(exact, labels, _tex_label)

    def array(index: tuple[int, ...]) -> str:
        grid = excerpt.framed(excerpt.cells(exact, index, _tex_weight), side, top)
        rows = [_tex_row(row) + r" \\ " for row in grid]
        if not side and not top:
            return rf"\begin{{bmatrix}} {''.join(rows)[:-3]}\end{{bmatrix}}"
        rows[0] += r"\hline " * bool(top)
        layout = "l|" * bool(side) + "r" * (len(grid[0]) - bool(side))
        return rf"\begin{{array}}{{{layout}}} {''.join(rows)[:-3]}\end{{array}}"

    parts = (r"\dots" if at is None else array(at) for at in excerpt.shown_matrices(exact))
    return r"$\displaystyle " + r",\; ".join(parts) + "$"


def describe_cycle(names: Sequence[str]) -> str:
    """A cycle for a message: "a → b → a". The middle of a long one is left out."""
    return " → ".join(excerpt.names([*names, names[0]], _printable))


def _literal(exact: Exact, index: tuple[int, ...]) -> str:
    if len(index) < len(exact.shape) - 2:
        inside = (at for at in excerpt.shown_matrices(exact) if at and at[: len(index)] == index)
        parts: list[str] = []
        following = 0
        for at in sorted({at[len(index)] for at in inside}):
            parts += [GAP] * (at > following) + [_literal(exact, (*index, at))]
            following = at + 1
        parts += [GAP] * (following < exact.shape[len(index)])
        return _bracketed("[", parts, "]")
    grid = excerpt.cells(exact, index, _quoted)
    if len(exact.shape) < 2:
        entries = ", ".join(cell for (cell,) in grid)
        return f"[{entries}]" if exact.shape else entries
    return _bracketed("[", [f"[{', '.join(row)}]" for row in aligned(grid)], "]")


def _bracketed(opening: str, parts: list[str], closing: str) -> str:
    return opening + ",\n".join(parts).replace("\n", "\n" + " " * len(opening)) + closing


def aligned(grid: Grid, flush_left: bool = False) -> Grid:
    """Pad each column to one width: to the right, but for a first column of labels."""
    widths = [max(map(shown_width, column)) for column in zip(*grid, strict=True)]

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - shown_width(cell))
        return cell + space if flush_left and column == 0 else space + cell

    return [[padded(column, cell) for column, cell in enumerate(row)] for row in grid]


def shown_width(text: str) -> int:
    """The columns that text takes on a terminal."""
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in ("W", "F"))
        for char in text
    )


def _printable(label: str) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in label)


def _rounded(weight: Weight) -> str | None:
    """Twelve digits of a number that is too long to show; None for any other."""
    if not isinstance(weight, Fraction):
        return None
    if max(abs(weight.numerator), weight.denominator).bit_length() <= _MAX_BITS:
        return None
    context = Context(prec=12, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return f"{context.divide(weight.numerator, weight.denominator).normalize(context):e}"


def _plain(weight: Weight) -> str:
    return f"~{rounded}" if (rounded := _rounded(weight)) else format_weight(weight)


def _quoted(weight: Weight) -> str:
    text = _plain(weight)
    return text if text.removeprefix("-").isdigit() else repr(text)


def _tex_weight(weight: Weight) -> str:
    if not isinstance(weight, Fraction):
        return r"\varepsilon"
    if rounded := _rounded(weight):
        digits, _, exponent = rounded.partition("e")
        return rf"\approx {digits} \cdot 10^{{{int(exponent)}}}"
    if weight.denominator == 1:
        return str(weight)
    return rf"{'-' * (weight < 0)}\frac{{{abs(weight.numerator)}}}{{{weight.denominator}}}"


def _tex_label(label: str) -> str:
    # MathJax leaves escapes inside \text as they are, so special characters stand outside it.
    return "".join(
        f"{{{_TEX_SYMBOLS[part]}}}" if part in _TEX_SYMBOLS else rf"\text{{{part}}}"
        for part in _TEX_SPECIAL.split(_printable(label))
        if part
    )


def _tex_row(row: list[str]) -> str:
    dots = r"\vdots" if set(row) == {GAP} else r"\cdots"
    return " & ".join(dots if cell == GAP else cell for cell in row)
