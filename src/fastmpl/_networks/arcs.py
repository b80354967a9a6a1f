"""The arrays that an event graph is stored in."""

from typing import Any, Final, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastmpl._errors import InputError

MAX_PLACES: Final = 100_000_000
"""The most places, and the most transitions, of an event graph."""


Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]


class Arcs(NamedTuple):
    """One entry for each place, in the user's order. Transitions count from 0 to `size`.

    `times` are over `denominator`. They and `tokens` are int64 if all are below 2^62 in size, and
    Python integers otherwise.
    """

    size: int
    sources: Indices
    targets: Indices
    times: NDArray[Any]
    tokens: NDArray[Any]
    denominator: int

    def only(self, places: NDArray[np.intp]) -> Self:
        """The same transitions, with only these places."""
        return self._replace(
            sources=self.sources[places],
            targets=self.targets[places],
            times=self.times[places],
            tokens=self.tokens[places],
        )


def check_count(count: int, what: str) -> None:
    """Refuse too many places or transitions, before the memory for them is spent."""
    if count > MAX_PLACES:
        raise InputError(f"{count:,} {what} are past the limit of {MAX_PLACES:,}")
