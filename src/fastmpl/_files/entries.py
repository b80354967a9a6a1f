"""From rows of words to exact weights, quickly.

The words go in batches that fit the cache, and each distinct word of a batch is read once.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._errors import InputError
from fastmpl._files.faults import Fault
from fastmpl._files.limits import MAX_DENOMINATOR_DIGITS, check_bytes
from fastmpl._files.words import parse_word

Locate: TypeAlias = Callable[[int, str], Fault]
"""Makes the fault for the word at a flat index, given the cause."""

Respell: TypeAlias = Callable[[str], str]
"""Turns a format's own spelling into ours. It may raise `InputError`."""

_BATCH = 1 << 15
_SHORT = 15
_NOT_DECIMAL = re.compile(r"[^0-9.+-]")
_DECIMAL = re.compile(r"([+-]?[0-9]{1,40})(?:\.([0-9]{0,40}))?(?:[eE]([+-]?[0-9]{1,2}))?")
_TENS = [10**power for power in range(140)]
_DENOMINATOR_BITS = math.ceil(MAX_DENOMINATOR_DIGITS * math.log2(10))
_USUAL_EPS = ("-inf", "-Inf", "", "ε", ".")


def read_entries(
    rows: Iterable[list[str]],
    shape: tuple[int, ...],
    locate: Locate,
    respell: Respell | None = None,
) -> Exact:
    """Read the words of an array of this shape, given in row-major order."""
    parts: list[tuple[Exact, NDArray[np.intp]]] = []
    done, denominator = 0, 1
    for words in _batches(rows):
        codes: dict[str, int] = defaultdict(itertools.count().__next__)
        indices = np.fromiter(map(codes.__getitem__, words), np.intp, len(words))
        try:
            values = _read_distinct(list(map(respell, codes) if respell else codes))
        except InputError:
            for word in codes:
                try:
                    parse_word(respell(word) if respell else word)
                except InputError as error:
                    raise locate(done + words.index(word), str(error)) from None
            raise
        parts.append((values, indices))
        denominator = common_denominator([denominator, values.denominator])
        done += len(words)
    return _joined(parts, shape, denominator)


def in_matrix(index: int, columns: int, cause: str) -> str:
    """Add the entry's row and column to a cause."""
    return f"{cause} (row {index // columns + 1}, column {index % columns + 1} of the matrix)"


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


def _batches(rows: Iterable[list[str]]) -> Iterator[list[str]]:
    batch: list[str] = []
    for row in rows:
        batch += row
        if len(batch) >= _BATCH:
            yield batch
            batch = []
    yield batch


def _read_distinct(words: list[str]) -> Exact:
    finite = np.ones(len(words), dtype=np.bool_)
    for spelling in _USUAL_EPS:
        if spelling in words:
            finite[words.index(spelling)] = False
    short = _read_short_decimals(list(itertools.compress(words, finite.tolist())))
    if short is not None:
        return Exact(finite, *short)
    numerators, denominators = [], []
    for index, word in enumerate(words):
        if match := _DECIMAL.fullmatch(word):
            whole, decimals, exponent = match.groups("")
            places = len(decimals) - int(exponent) if exponent else len(decimals)
            digits = int(whole + decimals)
            numerators.append(digits if places >= 0 else digits * _TENS[-places])
            denominators.append(_TENS[places] if places > 0 else 1)
        elif isinstance(weight := parse_word(word), float):
            finite[index] = False
        else:
            numerators.append(weight.numerator)
            denominators.append(weight.denominator)
    common = common_denominator(set(denominators))
    factors = {denominator: common // denominator for denominator in set(denominators)}
    scaled = [top * factors[bottom] for top, bottom in zip(numerators, denominators, strict=True)]
    divisor = math.gcd(common, *scaled)
    if divisor > 1:
        scaled = [numerator // divisor for numerator in scaled]
    return Exact.reduced(finite, np.array(scaled, dtype=object), common // divisor)


def _read_short_decimals(words: list[str]) -> tuple[NDArray[np.int64], int] | None:
    """Go through floats. It is exact: no two decimals of 15 digits round to the same float."""
    if max(map(len, words), default=0) > _SHORT or _NOT_DECIMAL.search("".join(words)):
        return None
    try:
        floats = np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return None
    for scale in _TENS[:_SHORT]:
        integers = np.rint(floats * scale)
        if np.array_equal(integers / scale, floats):
            fits = np.abs(integers).max(initial=0) < _TENS[_SHORT]
            return (integers.astype(np.int64), scale) if fits else None
    return None


def _joined(
    parts: list[tuple[Exact, NDArray[np.intp]]], shape: tuple[int, ...], denominator: int
) -> Exact:
    masks = [values.finite[indices] for values, indices in parts]
    finite = np.concatenate(masks)
    widest = max(_bits(values) - values.denominator.bit_length() for values, _ in parts)
    size = int(np.count_nonzero(finite)) * (widest + denominator.bit_length()) // 8
    check_bytes(size, "the matrix, with its entries over their common denominator,")
    numerators: list[NDArray[Any]] = []
    for (values, indices), mask in zip(parts, masks, strict=True):
        ranks = np.cumsum(values.finite) - 1
        numerators.append(values.over(denominator)[ranks[indices[mask]]])
    return Exact.reduced(finite.reshape(shape), np.concatenate(numerators), denominator)


def _bits(values: Exact) -> int:
    return int(np.abs(values.numerators).max(initial=0)).bit_length()
