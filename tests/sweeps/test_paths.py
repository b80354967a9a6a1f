"""Paths as people type them."""

import os
from pathlib import Path

import pandas as pd
import pytest

import fastmpl as mpl


@pytest.fixture(autouse=True)
def matrices(in_scratch_folder):
    Path("a.txt").write_text("2 5\n3 3\n")  # The paper's Example 1.
    Path("b.txt").write_text("1 oops\n")


def test_a_star_that_takes_in_the_results_resumes(command):
    for earlier in (False, True):
        code, out, _ = command(f"sweep {' '.join(sorted(os.listdir()))} --workers 1 --out out")
        assert (code, "2 from an earlier run" in out) == (0, earlier)


def test_a_refusal_names_the_file_that_came_or_went():
    mpl.sweep(".", out="out", workers=1).to_csv("rows.csv")
    with pytest.raises(mpl.InputError, match=r"2 files there, 3 now; rows\.csv is new\."):
        mpl.sweep(".", out="out")
    with pytest.raises(mpl.InputError, match=r"2 files there, 1 now; b\.txt is left out\."):
        mpl.sweep("a.txt", out="out")


def test_a_tilde_is_the_home_folder_as_in_pandas(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    mpl.sweep("~/a.txt", out="~/out", workers=1).to_csv("~/rows.csv")
    assert list(pd.read_parquet("~/out")["eigenvalue"]) == ["4"]
    assert sorted(os.listdir()) == ["a.txt", "b.txt", "out", "rows.csv"]


def test_a_dash_prints_csv_and_nothing_else(command):
    mpl.sweep("a.txt", out="out", workers=1)
    heading = "n,m,index,status,transient,cyclicity,eigenvalue,reason,file,item"
    assert command("report out --csv -") == (0, f"{heading}\n2,,0,finite,2,2,4,,a.txt,\n", "")
    assert command("report out --summary-csv -")[1].splitlines()[1:] == ["2,,1,4,4,4,4,4,4,4"]
    assert command("report out --csv - --summary-csv -")[:2] == (2, "")
    assert not Path("-").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep -n 40 -m 20 30 --out out", "got the file '30'; a list of sizes takes commas"),
        ("sweep -n 4 --out a.txt/out", "out: Not a directory\n"),
    ],
)
def test_slips_are_explained(command, line, message):
    code, _, errors = command(line)
    assert (code, message in errors, "Errno" in errors) == (2, True, False)
