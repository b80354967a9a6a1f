"""Geometry of a graph drawn on the unit circle. Points are complex numbers."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]

_MOST_REORDERED = 120
_SAMPLES = np.linspace(0, 1, 48)


def seats(ties: NDArray[np.float64]) -> Points:
    """Place the states clockwise round the circle, close if their tie is positive, else apart."""
    size = len(ties)
    places = (-1 if size == 2 else 1j) * np.exp(-2j * np.pi * np.arange(size) / size)
    if not 3 < size <= _MOST_REORDERED:
        return places
    linked = ties + ties.T
    np.fill_diagonal(linked, 0)
    lengths = np.abs(places[:, None] - places)
    orders = [
        _improved(order, linked, lengths) for order in (np.arange(size), _spectral(linked.clip(0)))
    ]
    best = min(orders, key=lambda order: round(_total_length(order, linked, lengths), 6))
    return places[np.argsort(best)]


def _spectral(linked: NDArray[np.float64]) -> NDArray[np.intp]:
    """The two slowest modes of the Laplacian unroll a graph that is nearly a ring."""
    modes = np.linalg.eigh(np.diag(linked.sum(axis=0)) - linked).eigenvectors
    return np.argsort(np.arctan2(modes[:, 1], modes[:, 2]), kind="stable")


def _total_length(
    order: NDArray[np.intp], linked: NDArray[np.float64], lengths: NDArray[np.float64]
) -> float:
    return float((linked[np.ix_(order, order)] * lengths).sum())


def _improved(
    order: NDArray[np.intp], linked: NDArray[np.float64], lengths: NDArray[np.float64]
) -> NDArray[np.intp]:
    """Swap the two states that shorten the arcs most, for as long as any do."""
    order = order.copy()
    for _ in range(10 * len(order)):
        seated = linked[np.ix_(order, order)]
        moved = seated @ lengths  # The length of the arcs of the state in seat i, from seat j.
        now = moved.diagonal()
        change = moved + moved.T - now - now[:, None] + 2 * seated * lengths
        i, j = np.unravel_index(change.argmin(), change.shape)
        if change[i, j] > -1e-9:
            break
        order[[i, j]] = order[[j, i]]
    return order


def curves(starts: Points, ends: Points, radius: float, two_way: NDArray[np.bool_]) -> Points:
    """One row of points an arc, from the rim of one node of that `radius` to the other's."""
    middle, chord = (starts + ends) / 2, ends - starts
    length = np.abs(chord)
    # A short arc dips inwards, to clear the nodes that it passes; an arc with an opposite
    # keeps to its own left, so that the two stay apart.
    dip = np.minimum(0.1 + 0.35 * length, 0.3) if radius < 0.09 else 0
    aside = np.where(two_way, 0.16, 0) * np.minimum(1 + radius / np.maximum(length, radius), 2)
    control = middle * (1 - dip) + 1j * chord * aside
    first = starts + radius * _direction(control - starts)
    last = ends + radius * _direction(control - ends)
    t = _SAMPLES
    bends = (
        np.outer(first, (1 - t) ** 2) + np.outer(control, 2 * t * (1 - t)) + np.outer(last, t**2)
    )
    # A loop is a circle outside the ring, which meets the node's rim at both ends.
    loop = 1 + radius * (1.35 - 0.85 * np.exp(1j * (0.82 + (2 * np.pi - 1.64) * t)))
    return np.where((length == 0)[:, None], np.outer(starts, loop), bends)


def arrowheads(paths: Points, size: float) -> Points:
    """One triangle a path, with its tip at the path's end."""
    tips = paths[:, -1]
    behind = np.abs(np.abs(paths[:, len(_SAMPLES) // 2 :] - tips[:, None]) - size).argmin(axis=1)
    bases = paths[np.arange(len(paths)), np.minimum(behind + len(_SAMPLES) // 2, len(_SAMPLES) - 2)]
    back = size * _direction(bases - tips)
    return np.stack([tips, tips + back * (1 + 0.36j), tips + back * (1 - 0.36j)], axis=1)


def label_spots(paths: Points, clearance: float) -> Points:
    """A point on each path, near its middle, clear of other paths, points and arrowheads."""
    shares = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.2])
    spots = np.empty(len(paths), dtype=np.complex128)
    for index, path in enumerate(paths):
        choices = path[(shares * len(path)).astype(int)]
        others = np.delete(paths, index, axis=0).ravel()
        to_labels = np.abs(choices[:, None] - spots[:index]).min(axis=1, initial=2 * clearance)
        to_paths = np.abs(choices[:, None] - others).min(axis=1, initial=clearance)
        to_tips = np.abs(choices[:, None] - paths[:, -1]).min(axis=1, initial=2.2 * clearance)
        spots[index] = choices[np.argmax(to_labels + to_paths + 2 * to_tips)]
    return spots


def _direction(vectors: Points) -> Points:
    return np.asarray(np.exp(1j * np.angle(vectors)))
