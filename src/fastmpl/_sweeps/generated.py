"""Random matrices as a sweep's source: `count` of them for each pair (n, m)."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix
from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._sweeps.generator import check_shape, fill_random, random_irreducible
from fastmpl._sweeps.parquet import Column

_BUFFER_BYTES = 3 * 2**20  # It stays in cache, yet is past the size that `transients` copies.
_MOST_ROWS = 2**62


@dataclass(frozen=True)
class Generated:
    """Row r is matrix r % count of pair r // count."""

    pairs: tuple[tuple[int, int], ...]
    count: int
    seed: int

    @classmethod
    def checked(cls, pairs: Iterable[tuple[int, int]], count: object, seed: object) -> Generated:
        try:
            shapes = {(n, m) for n, m in pairs}
        except (TypeError, ValueError):
            shapes = set()
        if not shapes:
            raise InputError(f"pairs must be one or more (n, m), got {reprlib.repr(pairs)}")
        ordered = sorted((as_count(n, "n", 1), as_count(m, "m", 1)) for n, m in shapes)
        for n, m in ordered:
            check_shape(n, m)
            if n > MAX_STATES:
                raise InputError(f"n must be within the limit of {MAX_STATES:,} states, got {n}")
        source = cls(tuple(ordered), as_count(count, "count", 1), as_count(seed, "seed"))
        if source.total > _MOST_ROWS:
            raise InputError(f"count must leave the sweep within 2^62 rows, got {count}")
        return source

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Generated:
        return cls.checked(stored["pairs"], stored["count"], stored["seed"])

    def to_json(self) -> dict[str, Any]:
        return {"pairs": list(map(list, self.pairs)), "count": self.count, "seed": self.seed}

    @property
    def total(self) -> int:
        return len(self.pairs) * self.count

    def reach(self, row: int, share_disk: bool) -> int:
        """Where a chunk that begins at `row` must end: with its pair."""
        return (row // self.count + 1) * self.count

    def chunk(self, rows: range, share_disk: bool) -> GeneratedChunk:
        pair, first = divmod(rows.start, self.count)
        return GeneratedChunk(*self.pairs[pair], self.seed, first, len(rows))

    def describe(self, row: int) -> str:
        pair, index = divmod(row, self.count)
        return f"matrix {index} of (n, m) = {self.pairs[pair]}"

    def matrix(self, index: int, n: int | None, m: int | None) -> Matrix:
        fitting = [pair for pair in self.pairs if n in (None, pair[0]) and m in (None, pair[1])]
        if len(fitting) != 1:
            raise InputError(
                f"n and m must pick one of the sweep's pairs, {', '.join(map(str, self.pairs))}; "
                f"got n={n}, m={m}"
            )
        if index >= self.count:
            raise InputError(f"index must be below the count, {self.count}, got {index}")
        return Matrix(random_irreducible(*fitting[0], 1, self.seed, start=index)[0])


@dataclass(frozen=True)
class GeneratedChunk:
    """What a worker needs to draw its own matrices."""

    n: int
    m: int
    seed: int
    first: int
    size: int

    def blocks(self) -> Iterator[NDArray[Any]]:
        """The matrices, a few at a time. Each block overwrites the last."""
        most = min(self.size, max(1, _BUFFER_BYTES // (8 * self.n**2)))
        buffer = np.empty((most, self.n, self.n))
        for offset in range(0, self.size, most):
            block = buffer[: self.size - offset]
            fill_random(block, self.m, self.seed, self.first + offset)
            yield block

    def identity(self, rows: int) -> dict[str, Column]:
        """The columns that say which matrices the first `rows` are."""
        return {"m": np.full(rows, self.m), "index": self.first + np.arange(rows)}


def every_pair(n: object, m: object) -> list[tuple[int, int]]:
    """Each n with each m that does not exceed it. Without m, the matrices are dense."""
    sizes = _counts(n, "n")
    if m is None:
        return [(size, size) for size in sizes]
    fills = _counts(m, "m")
    # A value that would be in no pair at all is a mistake, not a corner of the grid.
    check_shape(max(sizes), max(fills))
    check_shape(min(sizes), min(fills))
    return [(size, fill) for size in sizes for fill in fills if fill <= size]


def _counts(value: object, name: str) -> list[int]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"{name} must be an integer or a list of them, got an empty list")
    return [as_count(entry, name, 1) for entry in values]
