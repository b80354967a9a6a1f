"""How a sweep draws irreducible matrices: the paper's, or the same graphs with other weights."""

from __future__ import annotations

import hashlib
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.scalars import parse_weight
from fastmpl._errors import InputError
from fastmpl._sweeps.generator import fill_random

BUFFER_BYTES: Final = 3 * 2**20
"""A block stays in cache, yet is past the size that `transients` copies."""

# Seeding costs as much as some thousands of draws, so neighbouring matrices share a stream.
# Folders depend on this number.
_WEIGHTS_A_STREAM: Final = 2**15

_FORMS: Final = {
    "normal": "normal(mean, sd)",
    "uniform": "uniform(a, b)",
    "integers": "integers(a, b)",
    "exponential": "exponential(mean)",
}
_DEFAULTS: Final = {"normal": "0, 1", "uniform": "0, 1", "exponential": "1"}
_LARGEST: Final = 10**300  # No draw then overflows.


@dataclass(frozen=True)
class Distribution:
    """One of NumPy's, by the name and arguments of its method of `Generator`."""

    name: str
    parameters: tuple[float, ...]

    @classmethod
    def parse(cls, text: object) -> Distribution:
        shown = reprlib.repr(text)
        match = isinstance(text, str) and re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", text.strip())
        if not match or (name := match[1].lower()) not in _FORMS:
            raise InputError(f"weights must be one of {', '.join(_FORMS.values())}; got {shown}")
        words = ((match[2] or "").strip() or _DEFAULTS.get(name, "")).split(",")
        if len(words) != _FORMS[name].count(",") + 1:
            raise InputError(f"weights must have the form {_FORMS[name]}, got {shown}")
        try:
            exact = [parse_weight(word) for word in words]
        except InputError:
            exact = []
        if not exact or not all(-_LARGEST <= number <= _LARGEST for number in exact):
            raise InputError(f"weights: {_FORMS[name]} needs numbers within ±1e300, got {shown}")
        if name == "integers" and any(x % 1 or max(x, -x) > 2**53 for x in exact):
            raise InputError(f"weights: integers(a, b) needs integers within ±2^53, got {shown}")
        values = tuple(map(float, exact))
        is_range = name in ("uniform", "integers")
        if values[-1] <= (values[0] if is_range else 0):
            rule = "a < b, as b itself is never drawn" if is_range else "a spread above 0"
            raise InputError(f"weights: {_FORMS[name]} needs {rule}, got {shown}")
        return cls(name, values)

    def __str__(self) -> str:
        numbers = (repr(value).removesuffix(".0") for value in self.parameters)
        return f"{self.name}({', '.join(numbers)})"

    def draw(self, rng: np.random.Generator, size: int) -> NDArray[Any]:
        """Scaled here in two steps: NumPy's own one step rounds otherwise on some CPUs."""
        first, last = self.parameters[0], self.parameters[-1]
        if self.name == "integers":
            return rng.integers(int(first), int(last), size)
        if self.name == "normal":
            values, scale, shift = rng.standard_normal(size), last, first
        elif self.name == "uniform":
            values, scale, shift = rng.random(size), last - first, first
        else:
            values, scale, shift = rng.standard_exponential(size), first, 0.0
        if (scale, shift) != (1, 0):
            values *= scale
            values += shift
        return values


@dataclass(frozen=True)
class Irreducible:
    """The matrices of `random_irreducible`, with their weights drawn again if `weights` is given.

    NumPy does not promise the same draws for ever, so `fingerprint` records some of them.
    """

    weights: Distribution | None = None
    fingerprint: str | None = None

    @classmethod
    def checked(cls, weights: object) -> Irreducible:
        if weights is None:
            return cls()
        distribution = Distribution.parse(weights)
        return cls(distribution, _fingerprint(distribution))

    def __str__(self) -> str:
        return f"weights {self.weights}" if self.weights else "the paper's weights"

    def to_json(self) -> dict[str, Any]:
        return {"weights": str(self.weights), "draws": self.fingerprint} if self.weights else {}

    def blocks(self, n: int, m: int | None, seed: int, rows: range) -> Iterator[NDArray[Any]]:
        """The matrices with these indices, a few at a time. Each block overwrites the last."""
        assert m is not None
        if self.weights and _fingerprint(self.weights) != self.fingerprint:
            raise InputError(
                f"NumPy {np.__version__} here draws other weights than the one that began the "
                "sweep: use the same version of NumPy throughout"
            )
        most = min(len(rows), max(1, BUFFER_BYTES // (8 * n * n)))
        buffer = np.empty((most, n, n))
        for first in rows[::most]:
            block = buffer[: rows.stop - first]
            if m < n or not self.weights:
                fill_random(block, m, seed, first)
            if self.weights:
                _redraw(block, self.weights, m, seed, first)
            yield block


def _redraw(block: NDArray[Any], weights: Distribution, m: int, seed: int, first: int) -> None:
    n, stop = block.shape[1], first + len(block)
    group = max(1, _WEIGHTS_A_STREAM // (n * m))
    for stream in range(first // group, -(-stop // group)):
        opening = stream * group
        low, high = max(first, opening), min(stop, opening + group)
        rng = seeded(seed, n, m, stream)
        values = weights.draw(rng, (high - opening) * n * m)[(low - opening) * n * m :]
        entries = block[low - first : high - first].reshape(-1)
        entries[slice(None) if m == n else np.flatnonzero(np.isfinite(entries))] = values


def seeded(seed: int, *key: int) -> np.random.Generator:
    """PCG64 by name, since `default_rng` may choose another one day."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def _fingerprint(weights: Distribution) -> str:
    draws = weights.draw(seeded(0), 256).astype("<f8")
    return f"sha256:{hashlib.sha256(draws.tobytes()).hexdigest()}"
