"""SciPy's sparse matrices and NetworkX's graphs as arcs, with no dense matrix on the way."""

import re
import sys
from typing import Any, Final

import numpy as np

from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.interop import stored_entries
from fastmpl._algebra.labels import as_names
from fastmpl._algebra.scalars import position
from fastmpl._errors import InputError
from fastmpl._networks.arcs import Arcs, check_count
from fastmpl._networks.headings import columns_of
from fastmpl._networks.names import Names, Unlabelled, as_list
from fastmpl._networks.places import read_places

_FEW_STATES: Final = 128  # Up to here the dense matrix is small, and its route is the quicker.


def _is_networkx(value: object) -> bool:
    return (networkx := sys.modules.get("networkx")) is not None and isinstance(
        value, networkx.Graph
    )


def is_large(value: Any) -> bool:
    """Whether this is a graph, or a square sparse matrix, of more than a few states."""
    if hasattr(value, "tocoo"):
        return len(value.shape) == 2 and bool(value.shape[0] == value.shape[1] > _FEW_STATES)
    return _is_networkx(value) and len(value) > _FEW_STATES


def read_entries(value: object, name: str) -> tuple[Arcs, Names] | None:
    """A place with one token for each finite entry; None unless it is sparse or a graph."""
    if (stored := stored_entries(value, name)) is None:
        return None
    shape, where, values, labels = stored
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InputError(f"{name} must be a square matrix, got shape {shape}")
    check_count(shape[0], "states")
    check_count(len(values), "entries")
    try:
        times = as_exact(values, name)
    except InputError as error:
        if (entry := re.match(rf"{name}, entry (\d+)(.*)", str(error))) is None:
            raise
        index = [int(axis[int(entry[1]) - 1]) for axis in where]
        raise InputError(position(name, index) + entry[2]) from None
    targets, sources = (axis[times.finite].astype(np.int32) for axis in where)
    tokens = np.ones(len(sources), dtype=np.int64)
    arcs = Arcs(shape[0], sources, targets, times.numerators, tokens, times.denominator)
    return arcs, labels or Unlabelled(shape[0])


def read_container(places: Any, transitions: Any) -> tuple[Arcs, Names]:
    """Whatever `EventGraph` takes."""
    if _is_networkx(places):
        return read_places(_edges(places), list(places) if transitions is None else transitions)
    if (found := read_entries(places, "places")) is None:
        return read_places(places, transitions)
    if transitions is None:
        return found
    listed = as_list(transitions, "transitions", "a sequence of names")
    if len(listed) != found[0].size:
        raise InputError(
            f"transitions must name each of the {found[0].size} rows, got {len(listed)}"
        )
    return found[0], as_names(listed, "transition", "transitions")


def _edges(graph: Any) -> list[tuple[Any, ...]]:
    """A row for each edge, and for each way of an undirected one. Attributes go as headings do."""
    edges = list(graph.edges(data=True))
    keys = list({key: None for _, _, attributes in edges for key in attributes})
    named = {field: keys[column] for field, column in columns_of(keys).items()}
    time, tokens = named.get("time", "time"), named.get("tokens", "tokens")
    rows = []
    for source, target, attributes in edges:
        if time not in attributes:
            raise InputError(f"the edge {source!r} → {target!r} has no {time!r} attribute")
        rows.append((source, target, attributes[time], attributes.get(tokens, 1)))
        if source != target and not graph.is_directed():
            rows.append((target, source, *rows[-1][2:]))
    return rows
