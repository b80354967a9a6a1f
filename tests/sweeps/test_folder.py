"""Resuming, refusing, and opening the folders of format version 1."""

import errno
import gzip
import json
import os
import shutil
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

import fastmpl as mpl
from fastmpl._sweeps import inputs

# Written once, by the first release. They must open for ever: never write them again.
FROZEN = Path(__file__).with_name("format-1")
ARGUMENTS = {"n": 4, "m": 2, "count": 40, "out": "out", "workers": 1, "chunk_size": 10}


@pytest.fixture
def finished():
    return mpl.sweep(**ARGUMENTS)


def test_only_missing_and_truncated_parts_are_computed_again(finished, command):
    expected = pd.read_parquet("out")
    kept, deleted, truncated, _ = sorted(finished.path.glob("*.parquet"))
    before = kept.stat()
    deleted.unlink()
    os.truncate(truncated, 100)
    Path("out/.staged-left-by-a-kill").write_bytes(b"PAR1")
    assert (len(finished), finished.complete) == (30, False)
    with pytest.raises(mpl.InputError, match=f"{truncated.name} is damaged"):
        finished.summary()
    code, out, _ = command("sweep -n 4 -m 2 --count 40 --workers 1 --chunk-size 3 --out out")
    assert code == 0
    assert "40 matrices (20 from an earlier run)" in out
    assert "40 finite" in out
    pd.testing.assert_frame_equal(pd.read_parquet("out"), expected)
    assert (kept.stat().st_ino, kept.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert not list(finished.path.glob(".*"))


def test_a_folder_with_no_part_yet_opens(finished, command):
    for part in finished.path.glob("*.parquet"):
        part.unlink()
    assert pd.read_parquet("out").empty
    assert (len(finished.to_pandas()), finished.summary()) == (0, [])
    code, out, _ = command("report out --csv a.csv --summary-csv b.csv --plot a.png")
    assert code == 0
    assert "Unfinished: 0 of 40" in out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "seed 0 there, 1 now"),
        ({"count": 41}, "count 40 there, 41 now"),
        ({"m": 3}, r"pairs \[\[4, 2\]\] there, \[\[4, 3\]\] now"),
        ({"method": "power"}, "methods"),
        ({"max_steps": 9}, "max_steps None there, 9 now"),
        ({"timeout": 1}, "timeout"),
        ({"files": __file__, "n": None, "m": None, "count": None}, "over generated matrices"),
    ],
)
def test_other_parameters_are_refused(finished, snapshot, change, message):
    before = snapshot(finished.path)
    with pytest.raises(mpl.InputError, match=message):
        mpl.sweep(**ARGUMENTS | change)
    assert snapshot(finished.path) == before


@pytest.mark.parametrize("name", ["thesis.tex", "_notes", "part-00-10.parquet", "_manifest.json"])
def test_a_folder_of_other_files_is_refused_untouched(name):
    Path("out").mkdir()
    Path("out", name).write_text("{}")
    with pytest.raises(mpl.InputError, match=name):
        mpl.sweep(**ARGUMENTS)
    assert os.listdir("out") == [name]
    with pytest.raises(mpl.InputError, match="is a file"):
        mpl.sweep(**ARGUMENTS | {"out": f"out/{name}"})


def test_strangers_among_the_parts_are_refused(finished):
    Path("out/table.csv").touch()
    with pytest.raises(mpl.InputError, match=r"unrelated files \('table.csv'\)"):
        mpl.sweep(**ARGUMENTS)
    Path("out/table.csv").unlink()
    shutil.copy("out/part-00-10.parquet", "out/part-05-15.parquet")
    for use in (lambda: mpl.sweep(**ARGUMENTS), finished.summary):
        with pytest.raises(mpl.InputError, match="some of the same rows"):
            use()


@pytest.mark.parametrize("hashed_bytes", [0, 2**20])
def test_changed_input_is_refused(monkeypatch, hashed_bytes):
    monkeypatch.setattr(inputs, "_HASHED_BYTES", hashed_bytes)
    np.save("a.npy", np.zeros((3, 2, 2)))
    result = mpl.sweep("a.npy", out="out", workers=1)
    np.save("a.npy", np.ones((3, 2, 2)))
    os.utime("a.npy", (0, 0))
    for use in (lambda: mpl.sweep("a.npy", out="out"), lambda: result.matrix(0)):
        with pytest.raises(mpl.InputError, match=r"a\.npy has changed"):
            use()
    with pytest.raises(mpl.InputError, match="1 files there, 2 now"):
        mpl.sweep(["a.npy", __file__], out="out")


def test_resuming_from_another_directory_keeps_the_names(monkeypatch):
    for name in "ab":
        Path(f"{name}.txt").write_text("1\n")
    result = mpl.sweep(["a.txt", "b.txt"], out="out", workers=1, chunk_size=1)
    Path("out/part-1-2.parquet").unlink()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    mpl.sweep(["../a.txt", "../b.txt"], out="../out")
    assert [row["file"] for row in result] == ["a.txt", "b.txt"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "newer fastmpl"),
        ({"format": "other"}, "not the manifest"),
        ({"rows": 41}, "damaged"),
        ({"parameters": {}}, "damaged: it lacks"),
        ({"parameters": 3}, "damaged"),
    ],
)
def test_a_foreign_or_damaged_manifest(finished, command, change, message):
    path = Path("out/_manifest.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    for line in ("report out", "sweep -n 4 -m 2 --count 40 --out out"):
        code, _, err = command(line)
        assert code == 2
        assert message in err


def test_a_frozen_generated_sweep_opens_and_resumes():
    shutil.copytree(FROZEN / "generated", "out")
    result = mpl.open_sweep("out")
    assert (len(result), result.total, len(pd.read_parquet("out"))) == (9, 12, 9)
    assert sum(summary.agreed for summary in result.summary()) == 9
    mpl.sweep(n=[3, 5], m=2, count=6, seed=7, method="all", max_steps=1000, out="out", workers=1)
    assert pd.read_parquet("out")["index"].tolist() == [*range(6)] * 2
    for row in result:
        A = result.matrix(row).tolist()
        assert (row["transient"], row["cyclicity"]) == oracle.transient(A)
        assert row["eigenvalue"] == str(oracle.eigenvalue(A))


def test_a_frozen_sweep_of_files_opens_where_its_input_has_moved():
    shutil.copytree(FROZEN, ".", dirs_exist_ok=True)
    result = mpl.open_sweep("supplied")
    assert [(row["file"], row["item"], row["status"], row["transient"]) for row in result] == [
        ("matrices/bad.txt", None, "malformed", None),
        ("matrices/slow.txt", None, "finite", 2 * 10**30),
        ("matrices/stack.npy", 0, "finite", 2),
        ("matrices/stack.npy", 1, "never_periodic", None),
    ]
    assert pd.read_parquet("supplied")["transient"].dropna().tolist() == [2 * 10**30, 2]
    assert result.matrix(2) == mpl.Matrix([[2, 5], [3, 3]])
    assert mpl.sweep("matrices", out="supplied").complete


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("sizes", {"n": 40, "m": [1, 2, 20, 40], "count": 4}), ("floats", {"files": "floats.npy"})],
)
def test_frozen_rows_are_computed_again_to_the_letter(name, arguments):
    """Each way of drawing a graph; and eigenvalues past 64 bits."""
    shutil.copytree(FROZEN, ".", dirs_exist_ok=True)
    expected = pd.read_parquet(name)
    for part in sorted(Path(name).glob("*.parquet"))[1::2]:
        part.unlink()
    assert len(mpl.open_sweep(name)) == len(expected) / 2
    pd.testing.assert_frame_equal(mpl.sweep(**arguments, out=name, workers=1).to_pandas(), expected)


def test_a_frozen_sweep_of_a_folder_resumes_without_its_compressed_files():
    shutil.copytree(FROZEN, ".", dirs_exist_ok=True)
    Path("matrices/packed.txt.gz").write_bytes(gzip.compress(b"1"))
    with pytest.warns(mpl.InputWarning, match="without the compressed files"):
        assert len(mpl.sweep("matrices", out="supplied")) == 4
    assert len(mpl.sweep("matrices", out="anew", workers=1)) == 5


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_with_no_locks(monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with pytest.raises(mpl.FastmplError) as caught:
        mpl.sweep(**ARGUMENTS)
    for words in str(Path("out").absolute()), os.strerror(code), "FASTMPL_SWEEP_LOCK=optional":
        assert words in str(caught.value)
    monkeypatch.setenv("FASTMPL_SWEEP_LOCK", "optional")
    assert mpl.sweep(**ARGUMENTS).complete
