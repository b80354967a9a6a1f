"""Many finite numbers at once, as integers over one denominator.

The two ways in which programs print numbers have vector routes. Each gives None for words that
are not all of its form.
"""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._files.faults import Fault
from fastmpl._files.limits import MAX_DENOMINATOR_DIGITS
from fastmpl._files.text.one_weight import parse_word

Scaled: TypeAlias = tuple[NDArray[Any], int]
"""Numerators, and their denominator."""

_SHORT = 15
_DECIMAL = re.compile(r"([+-]?[0-9]{1,40})(?:\.([0-9]{0,40}))?(?:[eE]([+-]?[0-9]{1,2}))?")
_SCIENTIFIC = re.compile(r"-?[0-9]\.([0-9]{1,18})e[+-][0-9]{2}")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789-", b"000000000+")
_FIGURES_AS_ZEROS = bytes.maketrans(b"123456789.", b"0" * 10)
_TENS = [10**power for power in range(200)]
_DENOMINATOR_BITS = math.ceil(MAX_DENOMINATOR_DIGITS * math.log2(10))


def read_short(words: list[str]) -> Scaled | None:
    """Go through floats. It is exact: no two decimals of 15 digits round to the same float."""
    if max(map(len, words), default=0) > _SHORT or _ascii("".join(words)).translate(
        None, b"0123456789.+-"
    ):
        return None
    try:
        floats = np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return None
    return as_decimals(floats)


def read_short_table(data: bytes, separator: str | None) -> Exact | None:
    """A table of such short decimals and of -inf, by NumPy's parser: it makes no Python objects."""
    if b"e" in data or b"E" in data or b"0" * (_SHORT + 1) in data.translate(_FIGURES_AS_ZEROS):
        return None
    try:
        floats = np.loadtxt(data.splitlines(), delimiter=separator, ndmin=2)
    except ValueError:
        return None
    finite = floats != -np.inf
    scaled = as_decimals(floats[finite])  # +inf does not fit, and so gives None.
    return None if scaled is None else Exact.reduced(finite, *scaled)


def as_decimals(floats: NDArray[np.float64]) -> Scaled | None:
    """The decimals of at most 15 digits that rounded to these floats."""
    for scale in _TENS[:_SHORT]:
        if not np.array_equal(np.rint(floats[:64] * scale) / scale, floats[:64]):
            continue
        integers = np.rint(floats * scale)
        if np.array_equal(integers / scale, floats):
            fits = np.abs(integers).max(initial=0) < _TENS[_SHORT]
            return (integers.astype(np.int64), scale) if fits else None
    return None


def read_scientific(words: list[str]) -> Scaled | None:
    """Words such as "%.18e" prints. Without their signs, they form a grid of digits."""
    match = _SCIENTIFIC.fullmatch(words[0]) if len(words) > 50 else None
    if match is None:
        return None
    places = len(match[1])
    unsigned = _ascii(" " + " ".join(words)).replace(b" -", b" ")
    if unsigned.translate(_DIGITS_AS_ZEROS) != (b" 0." + b"0" * places + b"e+00") * len(words):
        return None
    grid = np.frombuffer(unsigned, np.uint8).reshape(len(words), -1)
    digits = grid - np.uint8(ord("0"))
    significands = digits[:, 1].astype(np.uint64)  # 19 digits are below 2^64.
    for column in range(3, 3 + places):
        significands = significands * np.uint64(10) + digits[:, column]
    sizes = digits[:, -2].astype(np.intp) * 10 + digits[:, -1]
    exponents = np.where(grid[:, -3] == ord("-"), -sizes, sizes)
    lowest = min(int(exponents.min()), places)
    numerators = significands.astype(object) * np.array(_TENS, dtype=object)[exponents - lowest]
    numerators[np.array(words, dtype="U1") == "-"] *= -1
    return numerators, _TENS[places - lowest]


def read_each(words: list[str]) -> tuple[list[int], Scaled]:
    """Words of any form: the indices of those that spell ε, and the others."""
    absent, numerators, denominators = [], [], []
    for index, word in enumerate(words):
        if match := _DECIMAL.fullmatch(word):
            whole, decimals, exponent = match.groups("")
            places = len(decimals) - int(exponent) if exponent else len(decimals)
            digits = int(whole + decimals)
            numerators.append(digits if places >= 0 else digits * _TENS[-places])
            denominators.append(_TENS[places] if places > 0 else 1)
        elif isinstance(weight := parse_word(word), Fraction):
            numerators.append(weight.numerator)
            denominators.append(weight.denominator)
        else:
            absent.append(index)
    common = common_denominator(set(denominators))
    factors = {denominator: common // denominator for denominator in set(denominators)}
    scaled = [top * factors[bottom] for top, bottom in zip(numerators, denominators, strict=True)]
    return absent, (np.array(scaled, dtype=object), common)


def common_denominator(denominators: Iterable[int]) -> int:
    common = 1
    for denominator in denominators:
        common = math.lcm(common, denominator)
        if common.bit_length() > _DENOMINATOR_BITS:
            raise Fault(
                "the common denominator of the entries is past the limit of "
                f"{MAX_DENOMINATOR_DIGITS:,} digits"
            )
    return common


def _ascii(text: str) -> bytes:
    return text.encode("ascii", "replace")
