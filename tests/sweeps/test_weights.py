"""Sweeps over other distributions."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy import stats

import fastmpl as mpl
from fastmpl._sweeps import distributions

LAWS = {
    "normal(3, 2)": stats.norm(3, 2),
    "uniform(-1, 1/2)": stats.uniform(-1, 1.5),
    "exponential(5)": stats.expon(scale=5),
    "integers(-1e12, 1e12)": stats.uniform(-1e12, 2e12),
}


def drawn(weights, n, m, rows, seed=0):
    blocks = distributions.Irreducible.checked(weights).blocks(n, m, seed, rows)
    return np.concatenate([block.copy() for block in blocks])


@pytest.mark.parametrize("weights", LAWS)
@pytest.mark.parametrize("m", [7, 12])
def test_the_weights_follow_the_law_on_the_papers_graphs(weights, m):
    stack = drawn(weights, 12, m, range(900), seed=3)
    finite = np.isfinite(stack)
    assert (finite == np.isfinite(mpl.random_irreducible(12, m, 900, 3))).all()
    assert stats.kstest(stack[finite], LAWS[weights].cdf).pvalue > 1e-4
    assert len(np.unique(stack[finite])) == finite.sum()


def test_integers_stop_before_b():
    assert set(drawn("integers(-1, 3)", 4, 4, range(50)).flat) == {-1, 0, 1, 2}


@pytest.mark.parametrize("weights", [*LAWS, "integers(0, 7)"])
def test_a_matrix_depends_on_its_index_alone(weights):
    whole = drawn(weights, 40, 20, range(300))
    for rows in range(1), range(39, 41), range(17, 290), range(299, 300):
        assert (drawn(weights, 40, 20, rows) == whole[rows]).all()
    assert (drawn(weights, 40, 20, range(1), seed=1) != whole[0]).any()


def test_the_stream_never_changes():
    """Folders name their matrices by index. 2^15 weights make a stream: 2048 of these matrices."""
    bits = np.random.PCG64(np.random.SeedSequence(5, spawn_key=(4, 4, 1))).random_raw(32)
    expected = (bits[16:] >> 11) / 2**53
    assert drawn("uniform", 4, 4, range(2049, 2050), seed=5).ravel().tolist() == expected.tolist()


@pytest.mark.parametrize("weights", [*LAWS, "integers(0, 7)"])
def test_rows_hold_the_answers_for_the_matrices_given_back(weights):
    mpl.sweep(n=[3, 4], m=[2, 3], count=8, weights=weights, out="out", workers=1)
    result = mpl.open_sweep("out")
    assert len(result) == 32
    for row in result:
        A = result.matrix(row).tolist()
        assert row["eigenvalue"] == str(oracle.eigenvalue(A))
        if row["transient"] < 200:
            assert (row["transient"], row["cyclicity"]) == oracle.transient(A)


def test_a_pool_and_a_resumed_run_give_the_same_rows(command):
    expected = mpl.sweep(n=6, m=3, count=90, weights="normal", out="one", workers=1).to_pandas()
    line = "sweep -n 6 -m 3 --count 90 --out out --weights"
    assert command(f"{line} normal(0,1) --workers 2 --chunk-size 20")[0] == 0
    Path("out/part-20-40.parquet").unlink()
    assert "70 from an earlier run" in command(f"{line} Normal(0.0,1e0) --workers 1")[1]
    pd.testing.assert_frame_equal(pd.read_parquet("out"), expected)
    assert mpl.open_sweep("out").parameters["weights"] == "normal(0, 1)"
    Path("7.txt").write_text(command("report out --matrix 7")[1])
    assert mpl.eigenvalue(mpl.read_matrix("7.txt")) == Fraction(expected["eigenvalue"][7])


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("normal", "normal(0, 2)", r"weights normal\(0, 1\) there, weights normal\(0, 2\) now"),
        ("uniform(0, 9)", "integers(0, 9)", "there, weights integers"),
        ("normal", None, "there, the paper's weights now"),
        (None, "normal", "the paper's weights there"),
    ],
)
def test_other_weights_are_refused(snapshot, first, second, message):
    before = snapshot(mpl.sweep(n=3, count=2, weights=first, out="out", workers=1).path)
    with pytest.raises(mpl.InputError, match=message):
        mpl.sweep(n=3, count=2, weights=second, out="out", workers=1)
    assert snapshot(Path("out")) == before
    version = json.loads(before["_manifest.json"])["format_version"]
    assert (version == 1) == (first is None)  # A reader of version 1 would draw the paper's.


def test_a_numpy_with_other_draws_is_noticed(monkeypatch):
    mpl.sweep(n=3, count=2, weights="normal", out="out", workers=1)
    monkeypatch.setattr(distributions, "seeded", lambda *key: np.random.default_rng([1, *key]))
    with pytest.raises(mpl.InputError, match="draws other weights"):
        mpl.sweep(n=3, count=2, weights="normal", out="out", workers=1)
    with pytest.raises(mpl.InputError, match="draws other weights"):
        mpl.open_sweep("out").matrix(0)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("cauchy(0, 1)", "one of normal"),
        (np.random.normal, "one of normal"),
        ("normal(0, 1", "one of normal"),
        ("normal(1)", "form normal"),
        ("integers", "form integers"),
        ("normal(0, 0)", "above 0"),
        ("exponential(-1)", "above 0"),
        ("uniform(1, 1)", "a < b"),
        ("uniform(-inf, 0)", "numbers within"),
        ("uniform(0, 1e400)", "numbers within"),
        ("normal(0, x)", "numbers within"),
        ("integers(0, 2.5)", "needs integers"),
        ("integers(0, 1e16)", "needs integers"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.sweep(n=3, weights=weights, out="out")
    with pytest.raises(mpl.InputError, match="weights cannot go with files"):
        mpl.sweep(__file__, weights=weights, out="out")
    assert not Path("out").exists()


@pytest.mark.parametrize("method", ["auto", "all"])
def test_eigenvalues_past_64_bits_are_stored_whole(method):
    rng = np.random.default_rng(1)
    stack = np.full((6, 2, 2), mpl.EPS)
    stack[:, 0, 1], stack[:, 1, 0] = rng.normal(size=6), rng.normal(size=6) * 1e-9
    stack[0], stack[1, 1, 0] = [[1, 2], [3, 4]], rng.normal() * 1e-200
    np.save("a.npy", stack)
    expected = [4] + [(Fraction(A[0, 1]) + Fraction(A[1, 0])) / 2 for A in stack[1:]]
    assert min(abs(rate.numerator) for rate in expected[1:]) > 2**64
    mpl.sweep("a.npy", method=method, out="out", workers=1).to_csv("rows.csv")
    for frame in pd.read_parquet("out"), pd.read_csv("rows.csv"):
        assert list(map(Fraction, frame["eigenvalue"])) == expected
