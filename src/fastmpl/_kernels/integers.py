"""Arrays of integers in the narrowest safe type: int64, or Python's own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FLOAT64_LIMIT = 1 << 53
_INT64_LIMIT = 1 << 62


def magnitude(values: NDArray[Any]) -> int:
    """The largest absolute value among finite integers; 0 if there is none."""
    return max(int(values.max()), -int(values.min())) if values.size else 0


def widened(values: NDArray[Any], bound: int) -> NDArray[Any]:
    """Finite integers in a type that holds every number up to `bound`: int64, or Python's own."""
    return values.astype(np.int64 if bound < _INT64_LIMIT else object, copy=False)
