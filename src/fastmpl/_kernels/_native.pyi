from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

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
