"""Geometry of a graph drawn on the unit circle. Points are complex numbers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]

_SAMPLES = np.linspace(0, 1, 48)


def seats(ties: NDArray[np.float64], first: Sequence[int]) -> tuple[Points, float]:
    """Place the states clockwise round the circle, and give the least angle between two.

    The `first` sit side by side at the top, in order, with room for a weight between them. The
    others sit near those that they have strong ties with.
    """
    size = len(ties)
    gaps = np.ones(size)
    if len(first) > 1:
        gaps[: len(first) - 1] = np.clip(min(size / 12, size / len(first)), 1, 3)
    spacing = 2 * np.pi / gaps.sum()
    angles = spacing * (np.cumsum(gaps) - gaps)
    middle = angles[len(first) - 1] / 2 if first and size > 14 else 0
    places = (-1 if size == 2 else 1j) * np.exp(-1j * (angles - middle))
    linked = ties + ties.T
    np.fill_diagonal(linked, 0)
    lengths = np.abs(places[:, None] - places)
    guesses = [np.arange(size), _spectral(linked)] if size > 3 else [np.arange(size)]
    starts = (np.append(first, guess[~np.isin(guess, first)]).astype(np.intp) for guess in guesses)
    orders = [_improved(order, linked, lengths, len(first)) for order in starts]
    best = min(orders, key=lambda order: round(_total_length(order, linked, lengths), 6))
    return places[np.argsort(best)], spacing


def _spectral(linked: NDArray[np.float64]) -> NDArray[np.intp]:
    """The two slowest modes of the Laplacian unroll a graph that is nearly a ring."""
    modes = np.linalg.eigh(np.diag(linked.sum(axis=0)) - linked).eigenvectors
    return np.argsort(np.arctan2(modes[:, 1], modes[:, 2]), kind="stable")


def _total_length(
    order: NDArray[np.intp], linked: NDArray[np.float64], lengths: NDArray[np.float64]
) -> float:
    return float((linked[np.ix_(order, order)] * lengths).sum())


def _improved(
    order: NDArray[np.intp], linked: NDArray[np.float64], lengths: NDArray[np.float64], fixed: int
) -> NDArray[np.intp]:
    """Swap the two states that shorten the arcs most, for as long as any do but the `fixed`."""
    order = order.copy()
    for _ in range(10 * len(order)):
        seated = linked[np.ix_(order, order)]
        moved = seated @ lengths  # The length of the arcs of the state in seat i, from seat j.
        now = moved.diagonal()
        change = moved + moved.T - now - now[:, None] + 2 * seated * lengths
        change[:fixed] = change[:, :fixed] = 0
        i, j = np.unravel_index(change.argmin(), change.shape)
        if change[i, j] > -1e-9:
            break
        order[[i, j]] = order[[j, i]]
    return order


def curves(starts: Points, ends: Points, radius: float, lanes: NDArray[np.intp]) -> Points:
    """One row of points an arc, from the rim of one node of that `radius` to the other's."""
    middle, chord = (starts + ends) / 2, ends - starts
    length = np.abs(chord)
    # A short arc dips inwards, to clear the nodes that it passes; an arc with an opposite or a twin
    # keeps to its own left, so that the two stay apart.
    dip = np.minimum(0.1 + 0.35 * length, 0.3) if radius < 0.09 else 0
    aside = 0.16 * lanes * np.minimum(1 + radius / np.maximum(length, radius), 2)
    control = middle * (1 - dip) + 1j * chord * aside
    first = starts + radius * _direction(control - starts)
    last = ends + radius * _direction(control - ends)
    t = _SAMPLES
    bends = (
        np.outer(first, (1 - t) ** 2) + np.outer(control, 2 * t * (1 - t)) + np.outer(last, t**2)
    )
    # A loop is a circle outside the ring, which meets the node's rim at both ends.
    loop = 1.35 - 0.85 * np.exp(1j * (0.82 + (2 * np.pi - 1.64) * t))
    turned = 1 + radius * np.outer(np.exp(1.3j * lanes), loop)
    return np.asarray(np.where((length == 0)[:, None], starts[:, None] * turned, bends))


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
