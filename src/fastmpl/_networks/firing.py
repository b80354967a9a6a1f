"""The order in which transitions fire within one round, and deadlock if there is none."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fastmpl._algebra.display import describe_cycle
from fastmpl._errors import InputError
from fastmpl._networks.arcs import Arcs, Indices
from fastmpl._networks.names import Names, name_of
from fastmpl._networks.paths import circuits, components, inside


class DeadlockError(InputError):
    """A cycle of an event graph holds no token, so that its transitions wait for one another.

    Attributes
    ----------
    cycle : tuple of str
        The names of its transitions in order of travel; the last leads back to the first.
    """

    def __init__(self, cycle: Sequence[str]) -> None:
        super().__init__(f"deadlock: the cycle {describe_cycle(cycle)} holds no token")
        self.cycle = tuple(cycle)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle,), self.__dict__


def firing_order(arcs: Arcs, names: Names) -> Indices:
    """The transitions, each after those that it waits for within a round."""
    if arcs.tokens.all():
        return np.arange(arcs.size, dtype=np.int32)
    empty = arcs.only(np.flatnonzero(arcs.tokens == 0))
    labels = components(empty)
    if (stuck := inside(empty, labels)).any():
        (circuit,) = circuits(empty, empty.sources[stuck].min(keepdims=True), labels)
        raise DeadlockError([name_of(names[source]) for source in empty.sources[list(circuit)]])
    order = np.empty(arcs.size, dtype=np.int32)
    order[labels] = np.arange(arcs.size)
    return order
