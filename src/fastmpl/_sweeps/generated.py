"""Random matrices as a sweep's source: `count` of them for each pair (n, m)."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix
from fastmpl._algebra.scalars import as_count
from fastmpl._errors import InputError
from fastmpl._sweeps.answers import Block, only_matrix
from fastmpl._sweeps.distributions import Distribution, Irreducible
from fastmpl._sweeps.generator import check_shape
from fastmpl._sweeps.own_generator import OwnGenerator
from fastmpl._sweeps.parquet import Column

_MOST_ROWS = 2**62


@dataclass(frozen=True)
class Generated:
    """Row r is matrix r % count of pair r // count. The caller's own generator has no m."""

    pairs: tuple[tuple[int, int | None], ...]
    count: int
    seed: int
    draws: Irreducible | OwnGenerator = field(default_factory=Irreducible)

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
        count, seed = stored["count"], stored["seed"]
        if "generator" in stored:
            source = cls.checked([(n, n) for n, _ in stored["pairs"]], count, seed)
            name, code, draws = (str(stored[key]) for key in ("generator", "code", "draws"))
            return source.drawn_by(OwnGenerator(name, code, source.probe, draws))
        source = cls.checked(stored["pairs"], count, seed)
        if "weights" in stored:
            return source.drawn_by(
                Irreducible(Distribution.parse(stored["weights"]), stored["draws"])
            )
        return source

    def to_json(self) -> dict[str, Any]:
        pairs = list(map(list, self.pairs))
        return {"pairs": pairs, "count": self.count, "seed": self.seed, **self.draws.to_json()}

    def drawn_by(self, draws: Irreducible | OwnGenerator) -> Generated:
        pairs = self.pairs
        if isinstance(draws, OwnGenerator):
            pairs = tuple((n, None) for n, _ in pairs)
        return replace(self, pairs=pairs, draws=draws)

    @property
    def probe(self) -> tuple[int, int]:
        """The seed and the n at which a generator is tried."""
        return self.seed, self.pairs[0][0]

    @property
    def total(self) -> int:
        return len(self.pairs) * self.count

    def reach(self, row: int, share_disk: bool) -> int:
        """Where a chunk that begins at `row` must end: with its pair."""
        return (row // self.count + 1) * self.count

    def chunk(self, rows: range, share_disk: bool) -> GeneratedChunk:
        pair, first = divmod(rows.start, self.count)
        return GeneratedChunk(*self.pairs[pair], self.seed, first, len(rows), self.draws)

    def describe(self, row: int) -> str:
        pair, index = divmod(row, self.count)
        n, m = self.pairs[pair]
        return f"matrix {index} of " + (f"n = {n}" if m is None else f"(n, m) = {n, m}")

    def matrix(self, index: int, n: int | None, m: int | None) -> Matrix:
        fitting = [
            (a, b) for a, b in self.pairs if n in (None, a) and (b is None or m in (None, b))
        ]
        if len(fitting) != 1:
            raise InputError(
                f"n and m must pick one of the sweep's pairs, {', '.join(map(str, self.pairs))}; "
                f"got n={n}, m={m}"
            )
        if index >= self.count:
            raise InputError(f"index must be below the count, {self.count}, got {index}")
        return only_matrix(self.draws.blocks(*fitting[0], self.seed, range(index, index + 1)))


@dataclass(frozen=True)
class GeneratedChunk:
    """What a worker needs to draw its own matrices."""

    n: int
    m: int | None
    seed: int
    first: int
    size: int
    draws: Irreducible | OwnGenerator

    def blocks(self) -> Iterator[Block]:
        """The matrices, a few at a time. Each block may overwrite the last."""
        rows = range(self.first, self.first + self.size)
        return self.draws.blocks(self.n, self.m, self.seed, rows)

    def identity(self, rows: int) -> dict[str, Column]:
        """The columns that say which matrices the first `rows` are."""
        shape = {"n": np.full(rows, self.n), "m": np.full(rows, self.m or -1)}
        return {**shape, "index": self.first + np.arange(rows)}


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
