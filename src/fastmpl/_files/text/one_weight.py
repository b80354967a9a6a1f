"""One cell of a file: the weight that it spells, or else whether it may be a name."""

import re
from fractions import Fraction
from typing import Final

from fastmpl._algebra.scalars import (
    EPS,
    EPS_SPELLINGS,
    Weight,
    not_a_weight,
    parse_clock,
    parse_weight,
)
from fastmpl._errors import InputError
from fastmpl._files.faults import shown

DASHES: Final = frozenset("-−–—‐‑－")

# ScicosLab's and MaxPlus.jl's constants, the empty cell, and the dash that stands for one.
_CONSTANTS: dict[str, Weight] = {
    **dict.fromkeys(["", "-", "-%inf", "mp0", "mpzero", "𝜀", "epsilon"], EPS),
    **dict.fromkeys(["%1", "mp1", "mpe", "mpone"], Fraction(0)),
}
_TYPOGRAPHY = {ord(dash): "-" for dash in DASHES} | {0xFEE0 + code: code for code in range(33, 127)}
_NUMBER = r"[+-]?(?:[0-9][0-9.,]*+(?<!,)|[.,][0-9]++)(?:[ed][+-]?[0-9]++)?"
_NUMERIC = re.compile(rf"{_NUMBER}(?:\s*//?\s*{_NUMBER})?")
# A plain space may be a missing separator. These only come from a number format.
_THOUSANDS = re.compile(r"(?<=[0-9])[\xa0\u2009\u202f’](?=[0-9]{3}(?![0-9]))")
_TOP = re.compile(r"\+?%inf|%top|mptop")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_FORTRAN = re.compile(r"(?<=[0-9.])d(?=[+-][0-9]+$)")
_FAILED_WEIGHT = re.compile(
    r"[+-]?%?(?:inf|infinity|nan|n/?a|null|none|e|top)|#[a-z/0]+[!?]?|[\W\d]+"
)


def parse_word(word: str) -> Weight:
    """Read a cell exactly, and h:mm or h:mm:ss as minutes. An `InputError` does not say where."""
    plain = _plain(word)
    if plain in _CONSTANTS:
        return _CONSTANTS[plain]
    if (clock := parse_clock(plain)) is not None:
        return clock
    if _TOP.fullmatch(plain):
        raise InputError(not_a_weight(shown(word), is_nan=False))
    if _DATE.match(plain):
        raise InputError(
            f"{shown(word)} is a date, as a spreadsheet makes of a fraction such as 7/3: "
            "write =7/3 there, or a time as h:mm"
        )
    if plain == "e":
        raise InputError(
            f"{shown(word)} is ambiguous, as some write it for 0 and some for ε: write 0 or -inf"
        )
    if plain == "#name?":
        raise InputError(
            f"{shown(word)} is what a spreadsheet makes of -inf: leave the cell empty for ε"
        )
    if plain in ("...", "…", "⋮", "⋱", "⋯"):
        raise InputError(f"{shown(word)} stands for entries that were left out in printing")
    plain = _FORTRAN.sub("e", plain) if "d" in plain else plain
    return parse_weight(word if plain == word.lower() else plain)


def is_weight(word: str) -> bool:
    """Whether a cell has the look of a weight, with either decimal mark."""
    plain = _plain(word)
    return (
        plain in EPS_SPELLINGS
        or plain in _CONSTANTS
        or bool(_NUMERIC.fullmatch(plain))
        or is_clock_time(plain)
    )


def is_clock_time(word: str) -> bool:
    return parse_clock(word) is not None


def is_name(word: str) -> bool:
    """Whether a cell may be a label or a title: "NaN", "e" and "3 7" are faulty weights."""
    if is_weight(word):
        return False
    if _DATE.fullmatch(word):
        return True
    pieces = re.split(r"[\s,;]+", _plain(word[:200]))
    return not all(is_weight(piece) or _FAILED_WEIGHT.fullmatch(piece) for piece in pieces)


def _plain(word: str) -> str:
    return (
        (word if word.isascii() else _THOUSANDS.sub("", word.translate(_TYPOGRAPHY)))
        .strip()
        .lower()
    )
