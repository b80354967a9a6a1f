"""Components, least paths and least cycles of a list of arcs. No length is negative."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._clock import check_time
from fastmpl._kernels import _native
from fastmpl._kernels.integers import magnitude
from fastmpl._networks.arcs import Arcs, Indices, Mask


def components(arcs: Arcs) -> Indices:
    """Each transition's strongly connected component. No place leads to a lower number."""
    check_time()
    return _native.label_components(arcs.size, arcs.sources, arcs.targets)


def inside(arcs: Arcs, labels: NDArray[Any]) -> Mask:
    """Which places have one label at both ends. For components, those are the ones on cycles."""
    return np.asarray(labels[arcs.sources] == labels[arcs.targets])


def least_paths(
    size: int,
    sources: NDArray[Any],
    targets: NDArray[Any],
    lengths: NDArray[Any],
    seeds: NDArray[Any],
    offsets: NDArray[Any],
) -> NDArray[Any]:
    """For each node, the least of a seed's offset plus a path from it; -1 where there is none."""
    return _least_tree(size, sources, targets, lengths, seeds, offsets)[0]


def _least_tree(size: int, *arrays: NDArray[Any]) -> tuple[NDArray[Any], Indices]:
    """`least_paths`, and the last arc of each: -1 at a seed."""
    sources, targets, lengths, seeds, offsets = arrays
    sources, targets, seeds = (np.ascontiguousarray(a, np.int32) for a in (sources, targets, seeds))
    lengths, offsets = (
        np.ascontiguousarray(a, object if a.dtype == object else np.int64)
        for a in (lengths, offsets)
    )
    bits = (magnitude(offsets) + size * magnitude(lengths)).bit_length()
    return _native.least_paths(size, sources, targets, lengths, seeds, offsets, bits)


def fewest_tokens(arcs: Arcs, firsts: Indices) -> tuple[NDArray[Any], Indices]:
    """The fewest tokens on a path to each transition from one of `firsts`, and its last place."""
    offsets = np.zeros(len(firsts), dtype=np.int64)
    return _least_tree(arcs.size, arcs.sources, arcs.targets, arcs.tokens, firsts, offsets)


def circuits(arcs: Arcs, firsts: Indices, labels: Indices) -> list[tuple[int, ...]]:
    """A cycle of fewest tokens through each of `firsts`, as its places in order of travel.

    Each lies on a cycle, in a component of its own among `labels`.
    """
    places = np.flatnonzero(inside(arcs, labels))
    arcs = arcs.only(places)
    tokens, via = fewest_tokens(arcs, firsts)
    closing = np.flatnonzero(np.isin(arcs.targets, firsts))
    totals = tokens[arcs.sources[closing]] + arcs.tokens[closing]
    closing = closing[np.argsort(totals, kind="stable")[::-1]]
    last = dict(zip(arcs.targets[closing].tolist(), closing.tolist(), strict=True))
    found = []
    for first in firsts.tolist():
        check_time()
        circuit = [last[first]]
        while (place := via[arcs.sources[circuit[-1]]]) >= 0:
            circuit.append(place)
        found.append(tuple(places[circuit[::-1]].tolist()))
    return found


def least_cycles(
    arcs: Arcs, lengths: NDArray[Any], wanted: NDArray[np.intp], most: int | None = None
) -> NDArray[Any]:
    """The length of the least cycle through each wanted place; -1 if there is none up to `most`."""
    limit = arcs.size * magnitude(lengths) + 1 if most is None else most + 1
    # Most of a graph is often on no short cycle, and a search need not enter that part.
    kept = np.flatnonzero(lengths < min(limit, magnitude(lengths) + 1))
    short = arcs.only(kept)
    kept = kept[inside(short, components(short))]
    numbers = np.full(len(lengths), -1, dtype=np.int32)
    numbers[kept] = np.arange(len(kept))
    is_kept = numbers[wanted] >= 0
    found = _native.least_cycles(
        arcs.size,
        arcs.sources[kept],
        arcs.targets[kept],
        lengths[kept],
        numbers[wanted][is_kept],
        limit,
        (4 * limit).bit_length(),
    )
    least = np.full(len(wanted), -1, dtype=found.dtype)
    least[is_kept] = np.where(found < limit, found, -1)
    return least
