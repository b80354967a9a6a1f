"""The order in which transitions fire within one round, and deadlock if there is none."""

import graphlib
from collections.abc import Sequence
from typing import Any

from fastmpl._algebra.display import describe_cycle
from fastmpl._errors import InputError
from fastmpl._networks.arcs import Arcs
from fastmpl._networks.names import Names, name_of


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


def firing_order(arcs: Arcs, names: Names) -> list[int]:
    """The transitions, each after those that it waits for within a round."""
    sorter = graphlib.TopologicalSorter[int](dict.fromkeys(range(arcs.size), ()))
    empty = arcs.tokens == 0
    for source, target in zip(
        arcs.sources[empty].tolist(), arcs.targets[empty].tolist(), strict=True
    ):
        sorter.add(target, source)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][:-1]
        first = cycle.index(min(cycle))
        raise DeadlockError([name_of(names[t]) for t in cycle[first:] + cycle[:first]]) from None
