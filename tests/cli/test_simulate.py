import csv
import io
from fractions import Fraction

import oracle
import pytest

MODEL = {"a": "2", "b": "1", "c": "10", "d": "12", "u": "0\n9\n0\n1"}


def test_the_papers_railway(command):
    done = command("simulate", "paper1.txt", "--start", "0,0", "--steps", "3")
    assert done.code == 0
    assert done.out == "k  x1  x2\n0   0   0\n1   5   3\n2   8   8\n3  13  11\n"


def test_every_form_is_exact(command):
    A = oracle.exact([["0.1", "1/3"], ["-inf", "1e-30"]])
    rows = [[Fraction(-1, 4), Fraction(10**25)]]
    for _ in range(5):
        rows.append(oracle.apply(A, rows[-1]))
    argv = "simulate", "a", "--start", "-.25,1e25", "--steps", "5"
    table = [line.split()[1:] for line in command(*argv, a="0.1 1/3\n. 1e-30").out.splitlines()]
    sheet = [row[1:] for row in csv.reader(io.StringIO(command(*argv, "--csv").out))]
    assert table == sheet
    assert table[1][0] == "-0.25"
    assert oracle.exact(table[1:]) == rows
    records = command(*argv, "--json").records
    assert [record["step"] for record in records] == list(range(6))
    assert oracle.exact([record["times"].values() for record in records]) == rows


@pytest.mark.parametrize("outputs", [[], ["-C", "railway.csv"]])
@pytest.mark.parametrize("steps", ["5", "6", "7"])
def test_batches_join_up(command, monkeypatch, outputs, steps):
    argv = "simulate", "railway.csv", "--start", "0,1,-inf,3,4.5", "--steps", steps, *outputs
    whole = command(*argv)
    monkeypatch.setattr("fastmpl._cli.simulate._BATCH_ENTRIES", 15)
    assert len(whole.out.splitlines()) == int(steps) + 2
    assert command(*argv).prose == whole.prose


def test_labels_stay_text_in_csv(command):
    text = ",=A1,b\n=A1,1,2\nb,3,4"
    done = command("simulate", "a", "--start", "0,-inf", "--steps", "0", "--csv", a=text)
    assert done.out == "k,'=A1,b\n0,0,-inf\n"


def test_inputs_and_outputs(command):
    """x is 0, 2, 10, 12, and y is the later of x + 10 and u + 12."""
    argv = "simulate", "a", "--start", "0", "--steps", "3", "--json", "-B", "b", "-u", "u"
    assert [r["times"]["x1"] for r in command(*argv, **MODEL).records] == ["0", "2", "10", "12"]
    outputs = command(*argv, "-C", "c", "-D", "d").records
    assert [record["times"]["y1"] for record in outputs] == ["12", "21", "20", "22"]


def test_one_file_can_hold_the_whole_model(command):
    argv = "simulate", "all.m", "--start", "0", "--steps", "2", "-B", "all.m", "-u", "all.m"
    done = command(*argv, **{"all.m": "A = [2];\nB = [1];\nu = [0; 9];"})
    assert done.out.split()[-1] == "10"
    missing = command(*argv, "-C", "all.m")
    assert (missing.code, missing.out) == (2, "")
    assert "no matrix named 'C'" in missing.err


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["a", "--start", "0,0", "--steps", "1"], "--start must have one entry for each"),
        (["a", "--start", "0", "--steps", "-1"], "--steps must be"),
        (["a", "--start", "0"], "required: --steps"),
        (["u", "--start", "0", "--steps", "1"], "u: A must be a square matrix"),
        (["a", "--start", "0", "--steps", "1", "-B", "b"], "inputs u"),
        (["a", "--start", "0", "--steps", "9", "-B", "b", "-u", "u"], "u must have a row"),
    ],
)
def test_bad_input(command, argv, message):
    done = command("simulate", *argv, **MODEL)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
