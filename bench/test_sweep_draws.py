"""What a sweep adds to the analysis: drawing each matrix, and writing its row.

The baseline is `transients` on the same matrices, already in memory. So a ratio of 0.8 means that
a fifth of the sweep's time goes on the rest.
"""

import itertools

import numpy as np
import pytest

import fastmpl as mpl
from fastmpl._sweeps.plan import Plan

COUNT = 3000
DRAWS = {
    "normal, m = 20": {"m": 20, "weights": "normal(0, 1)"},
    "uniform": {"weights": "uniform(0, 1)"},
    "exponential": {"weights": "exponential(1)"},
    "integers to 100, m = 20": {"m": 20, "weights": "integers(1, 101)"},
    "a generator of rng.random": {"generator": lambda rng, n: rng.random((n, n))},
}


@pytest.mark.parametrize("name", DRAWS)
def test_sweep(race, tmp_path, name):
    folders = (tmp_path / str(number) for number in itertools.count())

    def sweep():
        return mpl.sweep(n=40, count=COUNT, **DRAWS[name], out=next(folders), workers=1)

    plan = Plan.stored_in(sweep().path)
    if generator := DRAWS[name].get("generator"):
        plan = plan.with_generator(generator)
    stack = np.concatenate([b.copy() for b in plan.source.chunk(range(COUNT), True).blocks()])
    race(
        f"sweep, n = 40, {name}",
        sweep,
        lambda: mpl.transients(stack),
        baseline_name="transients of them in memory",
        agree=lambda rows, results: [r["transient"] for r in rows] == results.transient.tolist(),
        rounds=3,
    )
