"""The immutable timed event graph."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import SparseMatrix
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.labels import States
from fastmpl._algebra.matrix import Matrix, as_square
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._networks.arcs import Arcs, Indices, check_count
from fastmpl._networks.expansion import check_fits, expand
from fastmpl._networks.firing import firing_order
from fastmpl._networks.names import Names, Unlabelled, name_of
from fastmpl._networks.sparse import is_large, read_container, read_entries


class Place(NamedTuple):
    """Firing k of `target` comes no sooner than `time` after firing k − `tokens` of `source`."""

    source: str
    target: str
    time: Fraction
    tokens: int


class EventGraph:
    """A timed event graph, stored as its arcs. It is immutable.

    Parameters
    ----------
    places
        ``(source, target, time, tokens)`` for each place: firing k of `target` comes no sooner
        than `time` after firing k − `tokens` of `source`. An array of four columns will do, and
        so will dicts or a pandas frame, which are matched by their headings. So will a SciPy sparse
        matrix, with one token on each entry, or a NetworkX graph, whose edges have a ``time`` or
        a ``weight`` and may have ``tokens``.
    transitions
        All transitions, in the order that results shall have. The default is the order in which
        `places` first names them.

    Raises
    ------
    DeadlockError
        If a cycle holds no token.
    """

    _arcs: Arcs
    _names: Names
    _order: Indices

    def __init__(
        self, places: Iterable[Any] | SparseMatrix, *, transitions: Iterable[Hashable] | None = None
    ) -> None:
        self._fill(*read_container(places, transitions))

    def _fill(self, arcs: Arcs, names: Names) -> None:
        self.__dict__.update(_arcs=arcs, _names=names, _order=firing_order(arcs, names))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an EventGraph is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("an EventGraph is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return {"_arcs": self._arcs, "_names": self._names, "_order": self._order}

    @cached_property
    def transitions(self) -> tuple[str, ...]:
        """The names of the transitions, in the order of every result that has one for each."""
        names = self._names
        return tuple(map(name_of, names.tolist() if isinstance(names, np.ndarray) else names))

    @property
    def places(self) -> Sequence[Place]:
        """Each place as a named tuple ``(source, target, time, tokens)``, in the order given."""
        return _Places(self)

    def to_matrix(self) -> Matrix:
        """The labelled matrix A with x(k+1) = A ⊗ x(k); see `from_event_graph`."""
        check_fits(self._arcs)
        return expand(self._arcs, self.transitions, self._order.tolist())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EventGraph):
            return NotImplemented
        fields: Iterable[tuple[Any, Any]] = zip(self._arcs, other._arcs, strict=True)
        return (
            all(np.array_equal(*pair) for pair in fields) and self.transitions == other.transitions
        )

    def __hash__(self) -> int:
        return hash((self._arcs.size, len(self.places), *self.places[:8]))

    def __repr__(self) -> str:
        counts = {"transition": self._arcs.size, "place": len(self.places)}
        sizes = (f"{count:,} {what}{'s' * (count != 1)}" for what, count in counts.items())
        return f"<EventGraph of {' and '.join(sizes)}>"


class _Places(Sequence[Place]):
    """Stands for the tuple of all places, and makes each one only when it is asked for."""

    def __init__(self, graph: EventGraph) -> None:
        self._graph = graph

    def __len__(self) -> int:
        return len(self._graph._arcs.sources)

    @overload
    def __getitem__(self, index: int) -> Place: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Place, ...]: ...
    def __getitem__(self, index: int | slice) -> Place | tuple[Place, ...]:
        if isinstance(index, slice):
            return tuple(map(self.__getitem__, range(len(self))[index]))
        arcs, names, at = self._graph._arcs, self._graph._names, operator.index(index)
        if not -len(self) <= at < len(self):
            raise IndexError(f"there is no place {at} among {len(self)}")
        source, target = (name_of(names[ends[at]]) for ends in (arcs.sources, arcs.targets))
        time = Fraction(int(arcs.times[at]), arcs.denominator)
        return Place(source, target, time, int(arcs.tokens[at]))

    def __iter__(self) -> Iterator[Place]:
        return map(self.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Places | tuple | list):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __repr__(self) -> str:
        shown = [f"({s!r}, {t!r}, {time}, {tokens})" for s, t, time, tokens in self[:20]]
        return f"[{', '.join(shown + ['...'] * (len(self) > 20))}]"


def graph_from_arrays(
    sources: NDArray[Any], targets: NDArray[Any], times: Exact, tokens: NDArray[Any], names: Names
) -> EventGraph:
    """An event graph of arrays that are already checked, and that it may keep.

    The ends count from 0 among the distinct `names`, the times are finite and the tokens are not
    negative. Only the limits and deadlock are checked here.
    """
    check_count(len(sources), "places")
    check_count(len(names), "transitions")
    ends = [np.ascontiguousarray(column, dtype=np.int32) for column in (sources, targets)]
    counts = np.ascontiguousarray(widened(tokens, magnitude(tokens)))
    numerators = np.ascontiguousarray(times.numerators)
    return _wrap(Arcs(len(names), ends[0], ends[1], numerators, counts, times.denominator), names)


def _wrap(arcs: Arcs, names: Names) -> EventGraph:
    graph = EventGraph.__new__(EventGraph)
    graph._fill(arcs, names)
    return graph


def as_graph(value: object, name: str = "A") -> EventGraph | None:
    """An argument that is to be analysed on its arcs; None for one that goes as a dense matrix."""
    if isinstance(value, EventGraph):
        return value
    found = read_entries(value, name) if is_large(value) else None
    return None if found is None else _wrap(*found)


def as_dense(value: object) -> Matrix:
    """The matrix of a system. One that would be too large is refused at once."""
    return value.to_matrix() if isinstance(value, EventGraph) else as_square(value)


def arcs_of(graph: EventGraph) -> Arcs:
    return graph._arcs


def transition_name(graph: EventGraph, transition: int) -> str:
    """One name, without the cost of making them all."""
    return name_of(graph._names[transition])


def order_of(graph: EventGraph) -> Indices:
    """The transitions, each after those that it waits for within a round."""
    return graph._order


def states_for(graph: EventGraph, argument: object) -> States:
    """What to match an argument with. A plain one is spared the making of a million names."""
    is_plain = type(argument) in (np.ndarray, list, tuple) or argument is None
    return len(graph._names) if is_plain or type(graph._names) is Unlabelled else graph.transitions
