"""Each job here would take far longer than its limit."""

import itertools
import random
import subprocess
import sys

import pytest
import z3

import fastmpl as mpl
import fastmpl.plot

# Thirteen pigeons in twelve holes: empty, but no solver of this kind can show that soon.
PIGEONS = mpl.Region(
    " and ".join(
        [f"({' or '.join(f'x{i} = {hole}' for hole in range(12))})" for i in range(1, 14)]
        + [f"x{i} != x{j}" for i, j in itertools.combinations(range(1, 14), 2)]
    )
)


def dense_projection():
    rng, reals = random.Random(0), z3.Reals("a b c d x1 x2 x3 x4")
    rows = [z3.Sum([rng.randint(-9, 9) * real for real in reals]) <= 9 for _ in range(20)]
    return z3.Exists(reals[:4], z3.And(rows))


def wide_system():
    return mpl.random_irreducible(20, 10, 1, seed=0)[0]


JOBS = {
    "is_empty": lambda timeout: PIGEONS.is_empty(timeout=timeout),
    "sample": lambda timeout: PIGEONS.sample(timeout=timeout),
    "from_z3": lambda timeout: mpl.Region.from_z3(dense_projection(), timeout=timeout),
    "from_smtlib": lambda t: mpl.Region.from_smtlib(dense_projection().sexpr(), timeout=t),
    "text": lambda t: mpl.Region(" and ".join(["(x1 < 1 or x2 > x3)"] * 45_000), timeout=t),
    "partition": lambda timeout: mpl.partition(wide_system(), timeout=timeout),
    "picture": lambda timeout: mpl.plot.partition(wide_system(), timeout=timeout),
}


@pytest.mark.parametrize("name", JOBS)
def test_a_function_with_no_status_raises(name):
    with pytest.raises(mpl.LimitReached, match=r"time limit of 0\.1 s"):
        JOBS[name](0.1)
    with pytest.raises(mpl.LimitReached, match=r"time limit of 0\.1 s"), mpl.time_limit(0.1):
        JOBS[name](1000)
    with pytest.raises(mpl.InputError, match="timeout must be"):
        JOBS[name](-1)
    assert not mpl.Region("x1 + x2 > 0").is_empty()


@pytest.mark.parametrize(
    "job",
    [
        lambda: PIGEONS.to_z3(timeout=0),
        lambda: (PIGEONS | ~PIGEONS).to_smtlib(timeout=0),
        lambda: mpl.transient_set([[2, 5], [3, 3]], 1, timeout=0),
    ],
)
def test_no_time_at_all(job):
    with pytest.raises(mpl.LimitReached):
        job()


def test_a_block_limits_the_operators():
    with pytest.raises(mpl.LimitReached), mpl.time_limit(0.1):
        assert PIGEONS <= mpl.Region("false")


def test_a_result_carries_the_status():
    zeros = [[0] * 13] * 13
    assert mpl.transient(zeros, dense_projection(), timeout=0.1).status == "limit_reached"
    # Were the text read to its end, its last word would be an InputError.
    text = "(x1 < 1 or x2 > x3) and " * 45_000 + "nonsense nonsense"
    assert mpl.transient(zeros, text, timeout=0.01).status == "limit_reached"
    with mpl.time_limit(0.1):
        assert "0.1 s" in mpl.transient(zeros, PIGEONS).reason


def test_the_callers_options_for_z3_have_no_effect():
    script = """
import itertools, z3, fastmpl as mpl
options = {"timeout": 1, "rlimit": 1, "model": False, "proof": True, "smtlib2_compliant": True,
           "smt.max_conflicts": 1, "smt.arith.solver": 1, "smt.threads": 3, "pp.decimal": True}
for name, value in options.items():
    z3.set_option(name, value)
holes = [" or ".join(f"x{i} = {hole}" for hole in range(5)) for i in range(1, 7)]
apart = [f"x{i} != x{j}" for i, j in itertools.combinations(range(1, 7), 2)]
assert mpl.Region("; ".join(holes + apart)).is_empty()
assert mpl.transient([[2, 5], [3, 3]], method="smt").transient == 2
x1, x2, y = z3.Reals("x1 x2 y")
projected = mpl.Region.from_z3(z3.Exists([y], z3.And(x1 < 3 * y, y + x2 < z3.Q(1, 3))))
assert projected == mpl.Region("x1 + 3*x2 < 1") and projected.sample() in projected
assert z3.get_param("timeout") == "1"
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0
