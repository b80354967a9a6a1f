"""The graph of a matrix, or an event graph, as its pictures need it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import as_square
from fastmpl._files.networks.graphs import graph_of_matrix
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._spectrum.network import network_of
from fastmpl.plot._numbers import brief


@dataclass(frozen=True)
class Arcs:
    """The places of a graph, or the finite entries of a matrix, in order."""

    graph: EventGraph
    has_tokens: bool
    size: int
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    critical: NDArray[np.bool_]
    is_critical: NDArray[np.bool_]

    @classmethod
    def of(cls, A: Any) -> "Arcs":
        graph = A if isinstance(A, EventGraph) else graph_of_matrix(as_square(A))
        arcs, network = arcs_of(graph), network_of(graph)
        marks = network.critical_places, network.is_critical
        return cls(graph, graph is A, arcs.size, arcs.sources, arcs.targets, *marks)

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def circuit_stops(self) -> list[int]:
        """The stops of one circuit in each critical component, in order of travel."""
        circuits = network_of(self.graph).circuits
        return [int(self.sources[place]) for circuit in circuits for place in circuit]

    @property
    def weights(self) -> NDArray[Any]:
        """Numbers in the order of the arcs' weights."""
        return arcs_of(self.graph).times

    def text(self, arc: int) -> str:
        """A place's time. Its tokens are dots, unless every place has one."""
        _, _, time, tokens = self.graph.places[arc]
        dots = "•" * tokens if tokens <= 3 else f"{brief(tokens)}•"
        return (
            f"{brief(time)}{', ' if tokens > 3 else ' '}{dots}".strip() if self.key else brief(time)
        )

    @cached_property
    def key(self) -> str:
        """What a title adds to explain the dots."""
        return "" if (arcs_of(self.graph).tokens == 1).all() else "  (• is a token)"

    @property
    def title(self) -> str:
        rate = network_of(self.graph).eigenvalue
        kind = "Event graph" if self.has_tokens else "Precedence graph"
        if not isinstance(rate, Fraction):
            return f"{kind}: no circuit"
        return f"{kind}: critical circuits average λ = {brief(rate)} a step{self.key}"
