"""From rows of words to exact weights, quickly.

The words go in batches that fit the cache, and each distinct word of a batch is read once.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._clock import check_time
from fastmpl._errors import InputError
from fastmpl._files.faults import Fault
from fastmpl._files.limits import check_bytes
from fastmpl._files.text.decimals import common_denominator, read_each, read_scientific, read_short
from fastmpl._files.text.one_weight import parse_word
from fastmpl._kernels.integers import magnitude, widened

Locate: TypeAlias = Callable[[int, str], Fault]
"""Makes the fault for the word at a flat index, given the cause."""

Respell: TypeAlias = Callable[[str], str]
"""Turns a format's own spelling into ours. It may raise `InputError`."""

_BATCH = 1 << 14
_USUAL_EPS = ("-inf", "-Inf", "", "ε", ".", "-")


def read_entries(
    rows: Iterable[list[str]],
    shape: tuple[int, ...],
    locate: Locate,
    respell: Respell | None = None,
) -> Exact:
    """Read the words of an array of this shape, given in row-major order."""
    parts: list[tuple[Exact, NDArray[Any]]] = []
    done, stored, largest, denominator = 0, 0, 0, 1
    for words in _batches(rows):
        check_time()
        codes: dict[str, int] = defaultdict(itertools.count().__next__)
        indices = np.fromiter(map(codes.__getitem__, words), np.intp, len(words))
        try:
            distinct = list(map(respell, codes) if respell else codes)
            usual = [codes[w] for w in _USUAL_EPS if w in codes and distinct[codes[w]] == w]
            values = _read_distinct(distinct, usual)
        except InputError:
            for word in codes:
                try:
                    parse_word(respell(word) if respell else word)
                except InputError as error:
                    raise locate(done + words.index(word), str(error)) from None
            raise
        parts.append((values, indices.astype(np.min_scalar_type(len(codes)))))
        denominator = common_denominator([denominator, values.denominator])
        done += len(words)
        stored += int(np.count_nonzero(values.finite[indices]))
        largest = max(largest, magnitude(values.numerators) // values.denominator)
        size = stored * (largest.bit_length() + denominator.bit_length()) // 8
        check_bytes(size, "the matrix, with its entries over their common denominator,")
    return _joined(parts, shape, denominator)


def in_matrix(index: int, columns: int, cause: str) -> str:
    """Add the entry's row and column to a cause."""
    return f"{cause} (row {index // columns + 1}, column {index % columns + 1} of the matrix)"


def _batches(rows: Iterable[list[str]]) -> Iterator[list[str]]:
    batch: list[str] = []
    for row in rows:
        batch += row
        if len(batch) >= _BATCH:
            yield batch
            batch = []
    yield batch


def _read_distinct(words: list[str], usual_eps: list[int]) -> Exact:
    finite = np.ones(len(words), dtype=np.bool_)
    finite[usual_eps] = False
    others = list(itertools.compress(words, finite.tolist())) if usual_eps else words
    scaled = read_short(others) or read_scientific(others)
    if scaled is None:
        absent, scaled = read_each(words)
        finite[absent] = False
    numerators, denominator = scaled
    divisor = math.gcd(denominator, *numerators[:32].tolist())
    if divisor > 1:
        divisor = math.gcd(divisor, *numerators.tolist())
        numerators = numerators // divisor
    return _narrowed(finite, numerators, denominator // divisor)


def _joined(
    parts: list[tuple[Exact, NDArray[Any]]], shape: tuple[int, ...], denominator: int
) -> Exact:
    masks = [values.finite[indices] for values, indices in parts]
    finite = np.concatenate(masks)
    numerators: list[NDArray[Any]] = []
    for (values, indices), mask in zip(parts, masks, strict=True):
        ranks = np.cumsum(values.finite) - 1
        numerators.append(values.over(denominator)[ranks[indices[mask]]])
    # Each part is in lowest terms, so the whole is too.
    return _narrowed(finite.reshape(shape), np.concatenate(numerators), denominator)


def _narrowed(finite: NDArray[np.bool_], numerators: NDArray[Any], denominator: int) -> Exact:
    return Exact(finite, widened(numerators, magnitude(numerators)), denominator)
