"""What `analyze` is asked about: a matrix or an event graph, told in the file's own terms."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix, as_square, state_names
from fastmpl._algebra.scalars import Weight
from fastmpl._cli.wording import counted
from fastmpl._clock import LimitReached
from fastmpl._files.networks.graphs import graph_of_matrix
from fastmpl._networks.expansion import state_count
from fastmpl._networks.graph import EventGraph, arcs_of, transition_name
from fastmpl._networks.paths import components
from fastmpl._spectrum.network import Network, network_of
from fastmpl._spectrum.queries import critical_graph_of
from fastmpl._spectrum.system import System


class Circuit(NamedTuple):
    """Its states or transitions in order of travel, and the tokens on the way round."""

    stops: Sequence[int]
    tokens: int


class MatrixSubject:
    """A square matrix. Its circuits take a step for each arc."""

    round_unit = "in", "step"

    def __init__(self, matrix: Matrix) -> None:
        self.model = as_square(matrix)
        self.system = self.spectrum = System(self.model)
        self.states = len(self.model)
        kind = self.system.classification.replace("_", " ")
        self.summary = f"{counted(self.states, 'state')}, {kind}"

    @cached_property
    def graph(self) -> EventGraph:
        return graph_of_matrix(self.model)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return state_names(self.model)

    def name(self, state: int) -> str:
        return self._names[state]

    def rates(self) -> tuple[Sequence[Weight], NDArray[Any]]:
        """The distinct cycle times, and which of them each state has."""
        index: dict[Weight, int] = {}
        codes = [index.setdefault(rate, len(index)) for rate in self.system.cycle_time]
        return list(index), np.array(codes)

    @cached_property
    def circuits(self) -> Sequence[Sequence[int]]:
        return critical_graph_of(self.system).circuits

    def circuit(self, index: int) -> Circuit:
        return Circuit(self.circuits[index], len(self.circuits[index]))

    def ties(self) -> NDArray[Any] | None:
        """The critical states on none of `circuits`; None if these have every critical arc."""
        if len(self.system.critical_arcs) == sum(map(len, self.circuits)):
            return None
        return np.setdiff1d(np.flatnonzero(self.system.is_critical), np.concatenate(self.circuits))

    def quicker(self) -> list[int]:
        """The states of the components whose circuits are all quicker than the critical ones."""
        system = self.system
        return sorted(
            state
            for part in system.components
            if not system.is_critical[list(part)].any()
            and (len(part) > 1 or system.exact.finite[part[0], part[0]])
            for state in part
        )


class GraphSubject:
    """An event graph. Only `system` builds its matrix."""

    round_unit = "over", "token"

    def __init__(self, graph: EventGraph) -> None:
        self.model = self.graph = graph
        self._arcs = arcs_of(graph)
        self.states = state_count(self._arcs)
        self.summary = (
            f"{counted(self._arcs.size, 'transition')}, {counted(len(graph.places), 'place')}"
        )

    @cached_property
    def spectrum(self) -> Network:
        return network_of(self.graph)

    def check_room(self) -> None:
        if self.states > MAX_STATES:
            raise LimitReached(
                f"that needs the matrix, whose {self.states} states are past the limit of "
                f"{MAX_STATES}: ask about one start (--start 0), or stop earlier (--rate-only)"
            )

    @cached_property
    def system(self) -> System:
        self.check_room()
        return System(self.graph.to_matrix())

    def name(self, transition: int) -> str:
        return transition_name(self.graph, transition)

    def rates(self) -> tuple[Sequence[Weight], NDArray[Any]]:
        return self.spectrum.rates

    @property
    def circuits(self) -> Sequence[Sequence[int]]:
        """Places, not transitions: two places may join the same two."""
        return self.spectrum.circuits

    def circuit(self, index: int) -> Circuit:
        places = list(self.circuits[index])
        return Circuit(self._arcs.sources[places].tolist(), sum(self._arcs.tokens[places].tolist()))

    def ties(self) -> NDArray[Any] | None:
        listed = np.concatenate(self.circuits)
        if self.spectrum.critical_places.sum() == len(listed):
            return None
        return np.setdiff1d(np.flatnonzero(self.spectrum.is_critical), self._arcs.sources[listed])

    def quicker(self) -> list[int]:
        labels = components(self._arcs)
        on_cycle = np.unique(self._arcs.sources[self.spectrum.on_cycle])
        is_quicker = ~np.isin(labels[on_cycle], labels[self.spectrum.is_critical])
        return list(on_cycle[is_quicker].tolist())


Subject = MatrixSubject | GraphSubject


def subject_of(model: Matrix | EventGraph) -> Subject:
    return GraphSubject(model) if isinstance(model, EventGraph) else MatrixSubject(model)
