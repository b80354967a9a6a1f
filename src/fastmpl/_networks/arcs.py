"""The arrays that an event graph is stored in."""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._errors import InputError

MAX_PLACES: Final = 100_000_000
"""The most places, and the most transitions, of an event graph."""


class Arcs(NamedTuple):
    """One entry for each place, in the user's order. Transitions count from 0 to `size`.

    `times` are over `denominator`. They and `tokens` are int64 if all are below 2^62 in size, and
    Python integers otherwise.
    """

    size: int
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    times: NDArray[Any]
    tokens: NDArray[Any]
    denominator: int


def check_count(count: int, what: str) -> None:
    """Refuse too many places or transitions, before the memory for them is spent."""
    if count > MAX_PLACES:
        raise InputError(f"{count:,} {what} are past the limit of {MAX_PLACES:,}")
