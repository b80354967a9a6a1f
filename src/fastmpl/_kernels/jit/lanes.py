"""The number types of native/products/lanes.hpp, as Numba sees them."""

import math
from typing import Any, NamedTuple

from numba import types

from fastmpl._kernels.jit.target import TARGET

INT16_LIMIT = 32767
LOW_BITS = 61
_FLOOR = -(1 << 60)


class Lane(NamedTuple):
    item: Any  # What a pointer points to.
    word: Any  # What a vector holds. Two limbs are two words.
    epsilon: tuple[float, ...]  # Its words.
    floor: float  # An entry whose last word is no higher has saturated, or is ε.
    tiles: tuple[tuple[int, int], ...] = TARGET.tiles

    @property
    def columns(self) -> int:
        """How many one vector covers. A column of int16 takes two lanes: see `arithmetic`."""
        return TARGET.vector_bytes // max(4, int(self.word.bitwidth) // 8)


LANES = {
    "int16": Lane(types.int16, types.int16, (-INT16_LIMIT,), -INT16_LIMIT),
    "float32": Lane(types.float32, types.float32, (-math.inf,), -(2.0**24)),
    "float64": Lane(types.float64, types.float64, (-math.inf,), -(2.0**53)),
    "int64": Lane(types.int64, types.int64, (4 * _FLOOR,), _FLOOR),
    # Any type of sixteen bytes would do for the pointers.
    "limbs": Lane(types.complex128, types.int64, (0, 4 * _FLOOR), _FLOOR, ((4, 1),)),
}


def lane_of(pointer: Any) -> Lane:
    return next(lane for lane in LANES.values() if lane.item == pointer.dtype)
