"""Sweeps over the caller's own generator."""

import functools
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

import fastmpl as mpl

SMALL = {"n": 3, "count": 30, "out": "out", "workers": 1}


def whole_numbers(rng, n, top=9):
    return rng.integers(top, size=(n, n))


def of_every_kind(rng, n):
    A = whole_numbers(rng, n)
    thirds = [[Fraction(int(entry), 3) for entry in row] for row in A]
    kinds = [A, A / 4, np.float32(A / 10), A.tolist(), thirds, mpl.Matrix(A), pd.DataFrame(A)]
    return kinds[rng.integers(len(kinds))]


def rarely_other(chance):
    return lambda rng, n: whole_numbers(rng, n) + (rng.random() < chance)


def documented_rng(seed, n, index):
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(n, index))))


def test_rows_hold_the_answers_for_the_documented_draws():
    result = mpl.sweep(n=[2, 4], count=40, seed=5, generator=of_every_kind, out="out", workers=1)
    frame = result.to_pandas()
    assert frame["m"].isna().all()
    assert [(each.n, each.m, each.count) for each in result.summary()] == [
        (2, None, 40),
        (4, None, 40),
    ]
    for row, (_, series) in zip(result, frame.iterrows(), strict=True):
        A = mpl.Matrix(of_every_kind(documented_rng(5, row["n"], row["index"]), row["n"]))
        assert result.matrix(row) == result.matrix(series) == A
        assert (row["transient"], row["cyclicity"]) == oracle.transient(A.tolist())
        assert row["eigenvalue"] == str(oracle.eigenvalue(A.tolist()))


def test_a_pool_and_a_resumed_run_give_the_same_rows():
    """A worker cannot import this file, so the helper has to travel with the lambda."""
    expected = mpl.sweep(**SMALL | {"out": "one"}, generator=rarely_other(0.5)).to_pandas()
    mpl.sweep(**SMALL | {"workers": 2}, generator=rarely_other(0.5), chunk_size=10)
    Path("out/part-10-20.parquet").unlink()
    mpl.sweep(**SMALL, generator=rarely_other(0.5), chunk_size=3)
    pd.testing.assert_frame_equal(pd.read_parquet("out"), expected)


def test_a_script_resumes_in_another_process():
    Path("script.py").write_text(
        "import fastmpl as mpl, numpy as np\n"
        "scratch, calls = np.empty((3, 3)), 0\n"
        "def draw(rng, n):\n"
        "    global calls\n"
        "    calls += 1\n"
        "    return rng.random(out=scratch)\n"
        "for _ in 'ab':\n"
        "    rows = list(mpl.sweep(n=3, count=20, generator=draw, out='out', workers=1))\n"
        "print(len({row['eigenvalue'] for row in rows}))\n"
    )
    for _ in range(2):
        assert subprocess.check_output([sys.executable, "script.py"], timeout=120) == b"20\n"
        next(Path("out").glob("part-*")).unlink()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (whole_numbers, of_every_kind),
        (whole_numbers, functools.partial(whole_numbers, top=10)),
        (rarely_other(1e-6), rarely_other(2e-6)),
        (whole_numbers, rarely_other(1e-6)),
        (whole_numbers, None),
        (None, whole_numbers),
    ],
)
def test_another_generator_is_refused(snapshot, first, second):
    before = snapshot(mpl.sweep(**SMALL, generator=first).path)
    with pytest.raises(mpl.InputError, match=r"other parameters.*generator"):
        mpl.sweep(**SMALL, generator=second)
    assert snapshot(Path("out")) == before
    if second is not None:
        with pytest.raises(mpl.InputError, match="generator"):
            mpl.open_sweep("out", generator=second)


def test_the_same_code_with_other_data_is_refused():
    settings = {"top": 9}
    arguments = SMALL | {"generator": lambda rng, n: whole_numbers(rng, n, **settings)}
    mpl.sweep(**arguments)
    settings["top"] = 10
    with pytest.raises(mpl.InputError, match="generator differs"):
        mpl.sweep(**arguments)


def test_an_opened_folder_needs_its_generator_only_for_matrices(command):
    expected = mpl.Matrix(whole_numbers(documented_rng(0, 3, 7), 3))
    mpl.sweep(**SMALL, generator=rarely_other(0))
    assert command("report out --plot out.png")[0] == 0
    with pytest.raises(mpl.InputError, match=r"open_sweep\(path, generator="):
        mpl.open_sweep("out").matrix(7)
    assert mpl.open_sweep("out", generator=rarely_other(0)).matrix(7) == expected
    mpl.sweep(**SMALL | {"out": "named"}, generator=whole_numbers)
    assert mpl.open_sweep("named").matrix(7) == expected


def test_a_bad_matrix_is_a_row():
    def flawed(rng, n):
        return [np.zeros((n, n)), np.full((n, n), np.nan), np.zeros(n), None][rng.integers(4)]

    result = mpl.sweep(**SMALL, generator=flawed)
    good = [documented_rng(0, 3, index).integers(4) == 0 for index in range(30)]
    assert [row["status"] for row in result] == ["finite" if ok else "malformed" for ok in good]
    assert {row["n"] for row in result} == {3}
    with pytest.raises(mpl.InputError):
        result.matrix(good.index(False))


def test_an_exception_stops_the_sweep_and_names_the_matrix():
    doomed = {"draw": documented_rng(0, 3, 25).random()}

    def fragile(rng, n):
        return np.ones((n, n)) * (1 // (rng.random() != doomed["draw"]))

    with pytest.raises(mpl.FastmplError, match="matrix 25 of n = 3: ZeroDivisionError"):
        mpl.sweep(**SMALL, generator=fragile, chunk_size=10)
    assert len(mpl.open_sweep("out")) == 20
    doomed["draw"] = None
    assert mpl.sweep(**SMALL, generator=fragile).complete


def test_a_generator_that_cannot_travel():
    lock = threading.Lock()

    def guarded(rng, n):
        with lock:
            return whole_numbers(rng, n)

    with pytest.raises(mpl.InputError, match=r"cannot be sent to a worker.*workers=1"):
        mpl.sweep(**SMALL | {"workers": 2}, generator=guarded)
    assert mpl.sweep(**SMALL, generator=guarded).complete


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generator": "normal"}, "function of"),
        ({"generator": lambda rng, n: np.random.default_rng().random((n, n))}, "from rng"),
        ({"generator": lambda rng, n: np.zeros((n, n + 1))}, r"shape \(3, 3\), got \(3, 4\)"),
        ({"generator": lambda rng: 0}, "TypeError"),
        ({"m": 2}, "m cannot go with a generator"),
        ({"weights": "normal"}, "weights cannot go with a generator"),
        ({"n": None}, "needs files, or n"),
    ],
)
def test_bad_arguments_leave_no_folder(change, message):
    with pytest.raises(mpl.FastmplError, match=message):
        mpl.sweep(**SMALL | {"generator": whole_numbers} | change)
    assert not Path("out").exists()
