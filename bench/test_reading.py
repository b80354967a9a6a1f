"""A large network from a file to its exact rate, beside the solve alone.

A ratio of 1/3 means that reading the file costs two solves.
"""

import numpy as np
import pytest

import fastmpl as mpl

SIZE = 100_000
FORMATS = {
    "DIMACS": (f"p random {SIZE} {3 * SIZE}", "a {} {} {} {}"),
    ".teg": (f"TimedEventGraph {SIZE} {3 * SIZE}", "{} {}: {} {}"),
    "CSV": ("from,to,time,tokens", "{},{},{},{}"),
    "CSV with names": ("From,To,Minutes,Trains,Line", "Stop {},Stop {},{}.0,{},Coast"),
}


@pytest.fixture(scope="module")
def places():
    """A ring through all transitions, and twice as many random places."""
    rng = np.random.default_rng(0)
    ends = rng.integers(1, SIZE + 1, (3 * SIZE, 2))
    ends[:SIZE, 0] = rng.permutation(SIZE) + 1
    ends[:SIZE, 1] = np.roll(ends[:SIZE, 0], 1)
    return np.column_stack(
        [ends, rng.integers(1, 10_000, len(ends)), rng.integers(1, 31, len(ends))]
    )


@pytest.mark.parametrize("kind", FORMATS)
def test_reading(race, tmp_path, places, kind):
    head, line = FORMATS[kind]
    path = tmp_path / "network"
    path.write_text("\n".join([head, *(line.format(*place) for place in places.tolist())]))
    race(
        f"rate from a file, {kind}, 3·10^5 places",
        lambda: mpl.eigenvalue(mpl.read_graph(path)),
        lambda: mpl.eigenvalue(mpl.EventGraph(places)),
        baseline_name="the rate from an array",
    )
