"""How a sweep draws matrices from the caller's own `generator(rng, n)`."""

from __future__ import annotations

import hashlib
import pickle
import reprlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Final, TypeAlias

import numpy as np

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._algebra.intake import as_array
from fastmpl._algebra.matrix import Matrix, as_square
from fastmpl._errors import FastmplError, InputError
from fastmpl._sweeps import functions
from fastmpl._sweeps.answers import Block, Entry
from fastmpl._sweeps.distributions import BUFFER_BYTES, seeded

MatrixGenerator: TypeAlias = Callable[[np.random.Generator, int], MatrixLike]

_PROBES: Final = 8
_BLOCK_SECONDS: Final = 0.2  # A slow generator must not keep a worker from handing in its rows.


@dataclass(frozen=True)
class OwnGenerator:
    """A function, and what a folder knows it by.

    Attributes
    ----------
    code
        A digest of its code and constants.
    probe, fingerprint
        The sweep's seed and least n, and a digest of its first matrices there.
    function
        None in a folder that was just opened. On the way to a worker it is pickled, or is the
        error that says why it could not be.
    """

    name: str
    code: str
    probe: tuple[int, int]
    fingerprint: str
    function: MatrixGenerator | bytes | InputError | None = None

    @classmethod
    def checked(cls, function: object, seed: int, n: int) -> OwnGenerator:
        if not callable(function):
            raise InputError(
                f"generator must be a function of (rng, n), got {reprlib.repr(function)}"
            )
        fingerprint = _fingerprint(function, seed, n)
        if _fingerprint(function, seed, n) != fingerprint:
            raise InputError(
                "generator gave two matrices for one state of rng, so its sweep could not be "
                "repeated: it must take all its randomness from rng"
            )
        code = functions.digest_of(function)  # Only now is any scratch array in a known state.
        return cls(functions.name_of(function), code, (seed, n), fingerprint, function)

    def to_json(self) -> dict[str, Any]:
        return {"generator": self.name, "code": self.code, "draws": self.fingerprint}

    def __str__(self) -> str:
        return f"the generator {self.name}"

    def is_same(self, other: OwnGenerator) -> bool:
        same_draws = self.probe != other.probe or self.fingerprint == other.fingerprint
        return same_draws and functions.may_be_same(self.code, other.code)

    def blocks(self, n: int, m: int | None, seed: int, rows: range) -> Iterator[Block]:
        """The matrices with these indices. Neighbours of one machine type come as a stack."""
        function = self._ready()
        most, stack = max(1, BUFFER_BYTES // (8 * n * n)), None
        count, began = 0, time.monotonic()
        for index in rows:
            matrix = _draw(function, seed, n, index)
            fits = stack is not None and getattr(matrix, "dtype", object) == stack.dtype
            is_due = count == most or time.monotonic() > began + _BLOCK_SECONDS
            if stack is not None and count and (is_due or not fits):
                yield stack[:count]
                count, began = 0, time.monotonic()
            if not isinstance(matrix, np.ndarray):
                yield [matrix]
                continue
            if stack is None or not fits:
                stack = np.empty((most, n, n), matrix.dtype)
            stack[count] = matrix
            count += 1
        if stack is not None and count:
            yield stack[:count]

    def _ready(self) -> MatrixGenerator:
        if callable(self.function):
            return self.function
        if isinstance(self.function, InputError):
            raise self.function
        if self.function is not None:
            return _received(self.function, self.probe, self.fingerprint)
        function: MatrixGenerator | None = functions.find_loaded(self.name, self.code)
        if function is None or _fingerprint(function, *self.probe) != self.fingerprint:
            raise InputError(
                f"the matrices came from {self}, which a folder does not hold: "
                "in Python, give it to open_sweep(path, generator=...)"
            )
        return function

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnGenerator, (self.name, self.code, self.probe, self.fingerprint, self._packed)

    @cached_property
    def _packed(self) -> bytes | InputError | None:
        if not callable(self.function):
            return self.function
        try:
            return functions.pickled(self.function)
        except Exception as error:
            return InputError(f"generator cannot be sent to a worker ({error}): use workers=1")


@lru_cache(maxsize=1)
def _received(packed: bytes, probe: tuple[int, int], fingerprint: str) -> MatrixGenerator:
    try:
        function: MatrixGenerator = pickle.loads(packed)
    except Exception as error:
        raise InputError(
            f"a worker cannot load the generator ({error}): install what it uses on each machine"
        ) from None
    if _fingerprint(function, *probe) != fingerprint:
        raise InputError(
            "generator gives other matrices on a worker than here: it must depend on rng and n "
            "alone, with the same versions of its libraries on each machine"
        )
    return function


def _draw(function: MatrixGenerator, seed: int, n: int, index: int) -> Entry:
    """What is no n × n matrix becomes a row. An exception may not recur, so it becomes none."""
    try:
        value = function(seeded(seed, n, index), n)
    except Exception as error:
        raise FastmplError(
            f"generator failed on matrix {index} of n = {n}: {type(error).__name__}: {error}"
        ) from error
    name, matrix = "the generator's matrix", value
    try:
        if type(value) is list:
            matrix = as_array(value, name)[0]
        if type(matrix) is not np.ndarray or matrix.dtype.kind not in "fiu":
            matrix = as_square(value, name)
    except InputError as error:
        return error
    if matrix.shape != (n, n):
        return InputError(f"{name} must have shape {(n, n)}, got {matrix.shape}")
    return matrix


def _fingerprint(function: MatrixGenerator, seed: int, n: int) -> str:
    digest, faults = hashlib.sha256(), []
    for index in range(_PROBES):
        matrix = _draw(function, seed, n, index)
        if isinstance(matrix, InputError):
            faults.append(matrix)
        elif isinstance(matrix, Matrix):
            digest.update(
                repr([hash(weight) for row in matrix.tolist() for weight in row]).encode()
            )
        else:
            digest.update(matrix.astype("<f8").tobytes())
    if len(faults) == _PROBES:
        raise faults[0]
    return f"sha256:{digest.hexdigest()}"
