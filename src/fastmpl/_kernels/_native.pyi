from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

class _Exact(Protocol):
    @property
    def numerators(self) -> NDArray[Any]: ...

_Source: TypeAlias = NDArray[Any] | _Exact
_Floats: TypeAlias = NDArray[np.floating[Any]]

# The pipeline: native/transient/analysis.cpp, and pipeline.py for the numbers.
def analyse(
    matrices: _Source,
    goal: int,
    starts: _Source | None,
    one_each: bool,
    is_proven: bool,
    max_steps: int | None,
    seconds: float | None,
    max_denominator: int | None,
    /,
) -> NDArray[Any]: ...
def witness(matrix: _Source, starts: _Source | None, /) -> tuple[NDArray[Any], int] | None: ...
def spectrum(matrix: _Source, /) -> tuple[Any, ...] | None: ...
def read(entries: _Source, max_denominator: int | None, /) -> tuple[NDArray[Any], int] | None: ...
def closure(
    matrices: _Source, with_identity: bool, out: NDArray[Any], /
) -> NDArray[Any] | tuple[int, list[int] | None]: ...
def exact_product(
    left: _Exact, right: _Exact, lefts: NDArray[np.int64], rights: NDArray[np.int64], /
) -> tuple[NDArray[np.bool_], NDArray[Any], int]: ...
def install(lane: str, product: int, compare: int, /) -> None: ...
def doubles_of_lists(lists: object, /) -> NDArray[np.float64] | None: ...

# Float arithmetic: native/products/arithmetic.cpp. None means that the operands are declined.
def product(a: object, b: object, out: _Floats | None, /) -> _Floats | None: ...
def add(a: object, b: object, /) -> _Floats | None: ...
def residuate(a: object, b: object, /) -> _Floats | None: ...
def trajectory(
    a: object, x: object, steps: object, forcing: _Floats | None, /
) -> _Floats | None: ...

# The paper's random matrices: native/reading/draws.cpp.
def draw(stack: NDArray[np.float64], m: int, stream: int, start: int, /) -> None: ...
def scramble(key: int, counter: int, /) -> int: ...
def drawn_below(bits: int, bound: int, /) -> int: ...
def drawn_weight(bits: int, /) -> float: ...
def is_strongly_connected(n: int, sources: NDArray[np.int32], /) -> bool: ...

# Event graphs. Integers are int64 or Python's own, and `bits` bounds all that is computed.
_Indices: TypeAlias = NDArray[np.int32]
_Integers: TypeAlias = NDArray[Any]
# Sources, targets, weights, tokens and the order of firing.
_Rounds: TypeAlias = tuple[_Indices, _Indices, NDArray[Any], NDArray[np.int64], _Indices]

def renumber(sources: _Indices, targets: _Indices, span: int, /) -> _Indices: ...
def label_components(size: int, sources: _Indices, targets: _Indices, /) -> _Indices: ...
def cycle_ratios(
    bounds: NDArray[np.int64],
    sources: _Indices,
    targets: _Indices,
    times: _Integers,
    tokens: _Integers,
    arc_bits: int,
    product_bits: int,
    /,
) -> tuple[_Integers, _Integers, _Integers]: ...
def least_paths(
    size: int,
    sources: _Indices,
    targets: _Indices,
    lengths: _Integers,
    seeds: _Indices,
    offsets: _Integers,
    bits: int,
    /,
) -> tuple[_Integers, _Indices]: ...
def least_cycles(
    size: int,
    sources: _Indices,
    targets: _Indices,
    lengths: _Integers,
    places: _Indices,
    limit: int,
    bits: int,
    /,
) -> _Integers: ...
def play(graph: _Rounds, rows: NDArray[Any], floor: int, is_held: bool, /) -> NDArray[Any]: ...
def find_repeat(
    graph: _Rounds, times: NDArray[Any], floor: int, limit: int, /
) -> tuple[int, int]: ...
