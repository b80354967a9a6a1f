"""Starts that are worth a try before the solver is asked."""

import math
from typing import Final

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._kernels.integers import magnitude, widened
from fastmpl._logic.formula import Formula, atoms
from fastmpl._properties.arrays import dense
from fastmpl._properties.model import Model

_RANDOM: Final = 24
_LEVELS: Final = 8


def sample_points(model: Model, goal: Formula, steps: int, most: int) -> Exact:
    """Up to `most` points of the cover, as columns: its middle, two near each generator, and some
    at random. They may lie outside the region."""
    cover = model.starts.cover
    count = len(model.starts.member) + 1 if cover is None else cover.shape[1]
    # A generator leads for longer the further it is ahead. A small lead is easier to read.
    lead = 1 + max(math.ceil(abs(atom.bound)) for atom in atoms(goal))
    for part in filter(None, (model.step, model.generators)):
        lead += magnitude(part.numerators) // part.denominator
    levels = np.hstack(
        [
            np.zeros((count, 1), dtype=np.int64),
            np.eye(count, dtype=np.int64) * _LEVELS,
            np.random.default_rng(steps).integers(_LEVELS + 1, size=(count, _RANDOM)),
            np.eye(count, dtype=np.int64) * _LEVELS * steps,
        ]
    )[:, :most]
    weights = widened(levels, lead * _LEVELS * steps) * -(-lead // _LEVELS)
    points = Exact.reduced(np.ones(weights.shape, dtype=np.bool_), weights.ravel(), 1)
    points = points if cover is None else cover @ points
    times = widened(dense(points), 2 * magnitude(points.numerators))
    return Exact.reduced(points.finite, (times - times[-1]).ravel(), points.denominator)
