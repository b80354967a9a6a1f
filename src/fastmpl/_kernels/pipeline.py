"""What the extension's pipeline takes and gives, with the numbers of its pipeline.hpp."""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

NATIVE_DTYPES: Final = frozenset("edf?bBhHiIlq")
"""The characters of the dtypes that it reads: those whose numbers are all doubles or int64."""

# What a call is for.
EIGENVALUE, SEARCH, STEPPING = range(3)

# The rows of a table of answers. The last two hold the eigenvalue; -1 / 0 is ε.
STATUS, TRANSIENT, CYCLICITY, NUMERATOR, DENOMINATOR = range(5)

# The outcomes. The first three are answers, and the next three limits.
FINITE, NEVER_PERIODIC, UNBOUNDED, TOO_MANY_STEPS, OUT_OF_TIME, TOO_MANY_POWERS = range(6)
UNPROVEN: Final = 6
"""The system is unbounded and a generator holds ε: the cone may be bounded or not."""
BAD_MATRIX, BAD_START = 7, 8


class Spectrum(NamedTuple):
    """An optimal policy, and the components. Weights are times `denominator`."""

    denominator: int
    gain: int  # λ is gain / period. With no cycle, it is a number below every weight.
    period: int
    has_cycle: bool
    has_one_rate: bool  # Whether all the finite cycle times are equal.
    is_bounded: bool  # Whether each component with a cycle has a critical state.
    cycle_of: NDArray[np.int64]  # By state: the cycle of the policy that it follows.
    gains: NDArray[Any]  # By cycle.
    periods: NDArray[np.int64]  # By cycle: 0 if its states have no real one upstream.
    bias: NDArray[Any]  # By state, times its own period.
    potential: NDArray[Any]  # By state, times `period`.
    labels: NDArray[np.int64]  # By state: its component. An arc never leads to a lower one.
    lengths: NDArray[np.int64]  # By component: the gcd of its cycle lengths, 0 with no cycle.
    tight_starts: NDArray[np.int64]  # Where the arcs with no slack into each state begin.
    tight_sources: NDArray[np.int64]
    tight_labels: NDArray[np.int64]  # The components of those arcs.
    tight_lengths: NDArray[np.int64]
