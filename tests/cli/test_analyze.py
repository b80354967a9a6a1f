import random
from fractions import Fraction
from pathlib import Path

import oracle
import pytest

SLOW = "0 -1\n-1 -1e-12"
ROUNDED = "33.3333333333333 . . 0\n. . 33 .\n. . . 33\n0 34 . ."


def test_the_railway_in_words(command):
    done = command("analyze", "railway.csv")
    assert (done.code, done.err) == (0, "")
    assert "85/3 (about 28.3333)" in done.prose
    assert "Central -> Mill -> Quarry -> Central: 85 in 3 steps" in done.prose
    rows = [line.split(",")[1:] for line in Path("railway.csv").read_text().splitlines()[2:]]
    steps, period = oracle.transient(oracle.exact([[x or "-inf" for x in row] for row in rows]))
    assert f"Transient {steps} steps" in done.prose
    assert f"Cyclicity {period} steps" in done.prose


@pytest.mark.parametrize("method", ["auto", "power", "smt"])
def test_the_papers_examples(command, method):
    first, second = command("analyze", "paper1.txt", "paper2.txt", "--json").records
    assert (first["file"], first["states"], first["eigenvalue"]) == ("paper1.txt", 2, "4")
    assert (first["status"], first["transient"], first["cyclicity"]) == ("finite", 2, 2)
    assert (second["classification"], second["status"]) == ("unboundedly_periodic", "unbounded")
    assert (second["cycle_time"], second["transient"]) == (["9", "9", "9"], None)
    done = command("analyze", "paper2.txt", "--json", "--start", "4,2,0", "--method", method)
    assert (done.records[0]["transient"], done.records[0]["cyclicity"]) == (3, 2)


@pytest.mark.parametrize("seed", range(25))
def test_random_systems_against_the_oracle(command, seed):
    rng = random.Random(seed)
    A = oracle.random_matrix(rng, rng.randint(1, 4), density=0.5, denominators=(1, 2, 3))
    text = "\n".join(" ".join(map(str, row)) for row in A)
    (record,) = command("analyze", "a", "--json", "--witness", a=text).records
    assert record["cycle_time"] == [str(rate) for rate in oracle.cycle_time(A)]
    for circuit in record["critical_circuits"]:
        assert oracle.mean(A, circuit) == oracle.eigenvalue(A)
    expected = oracle.transient(A, limit=400)
    assert (record["transient"], record["cyclicity"]) == (expected or (None, None))
    if expected:
        assert oracle.start_transient(A, list(map(Fraction, record["witness"])))[0] == expected[0]
    words = command("analyze", "a")
    assert words.code == 0
    assert (f"Transient {record['transient']} step" in words.prose) == bool(expected)


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        (",a,b\na,1,\nb,0,2.5", ["never periodic", "5/2 (2.5) at b", "1 at a", "different rates"]),
        ("2 8 .\n10 5 .\n3 . 8", ["unbounded", "Lateness at x3"]),
        (". .\n1 .", ["no circuit", "2 steps: by then every time is -inf"]),
        ("1 0\n. .", ["none at x2: no circuit lies upstream"]),
        ("1 .\n. 1", ["Critical circuits x1 -> x1: 1 in 1 step x2 -> x2", "from the outset"]),
        ("0 0\n0 0", ["Other circuits tie with it, through x2"]),
    ],
)
def test_each_kind_of_system_is_explained(command, text, phrases):
    done = command("analyze", "a", a=text)
    assert done.code == 0
    assert [phrase for phrase in phrases if phrase not in done.prose] == []


@pytest.mark.parametrize("start", ["-1,2,-7/2", "-1 2 -3.5", "[-1, 2, -3.5]", "−1;2;-35e-1"])
def test_spellings_of_a_start(command, start):
    (record,) = command("analyze", "paper2.txt", "--json", "--witness", "--start", start).records
    assert record["witness"] == ["-1", "2", "-7/2"]


@pytest.mark.parametrize(
    "starts",
    [
        ["--cone", "cone"],
        ["--cone", "named.m"],
        ["--region", "-x3+x1=4&x2-x3=2"],
        ["--region-file", "formula"],
        ["--region-file", "script.smt2"],
    ],
)
def test_sets_of_starts(command, starts):
    """Each set is the line through (4, 2, 0), which has the transient 3 in the paper."""
    declared = "".join(f"(declare-const x{state} Real)" for state in (1, 2, 3))
    files = {
        "cone": "4 5\n2 3\n0 1",
        "named.m": "A = [1 2; 3 4];\nV = [4; 2; 0];",
        "formula": "x1 - x3 = 4 and x2 - x3 = 2\n",
        "script.smt2": f"{declared}(assert (and (= (- x1 x3) 4) (= (- x2 x3) 2)))",
    }
    done = command("analyze", "paper2.txt", "--json", *starts, **files)
    assert (done.code, done.records[0]["transient"]) == (0, 3)


def test_a_bad_file_loses_no_other_result(command):
    done = command("analyze", "paper1.txt", "bad", "--json", "gone", "paper2.txt", bad="1 nan\n2 3")
    assert done.code == 2
    assert [record["file"] for record in done.records] == ["paper1.txt", "paper2.txt"]
    first, second = done.err.splitlines()
    assert "bad, line 1, column 2" in first
    assert "gone" in second


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["wide"], "wide: A must be a square matrix"),
        (["paper1.txt", "--start", "1,2,3"], "must have 2 entries"),
        (["paper1.txt", "--start", "1,1/0"], "--start, entry 2"),
        (["paper1.txt", "--start", "1,,2"], "--start, entry 2"),
        (["paper1.txt", "--start", "-inf,0"], "must be finite"),
        (["paper1.txt", "--start", "1,5;2"], "mixes commas and semicolons"),
        (["paper1.txt", "--cone", "holed"], "holed: the cone's V, row 2"),
        (["named", "--cone", "strange"], "'c', which is not among"),
        (["paper1.txt", "--region", "x1 < x1"], "empty"),
        (["paper1.txt", "--region", "x3 < 1"], "x3"),
        (["paper1.txt", "--region-file", "gone"], "gone"),
        (["paper1.txt", "--region", "x1 < 1", "--start", "0,0"], "not allowed with"),
        (["paper1.txt", "--max-steps", "-1"], "--max-steps must be"),
        (["paper1.txt", "--timeout", "nan"], "--timeout must be"),
        (["paper1.txt", "--meth", "smt"], "unrecognized"),
    ],
)
def test_bad_input(command, argv, message):
    files = {"wide": "1 2 3\n4 5 6", "holed": "0 1\n-inf -inf"}
    done = command("analyze", *argv, **files, named=",a,b\na,1,2\nb,3,4", strange="c,0\na,1")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize("limit", [["--max-steps", "99"], ["--timeout", "0.05"]])
def test_a_limit_is_no_answer(command, limit):
    done = command("analyze", "slow", "--method", "power", "--json", *limit, slow=SLOW)
    (record,) = done.records
    assert (done.code, record["status"], record["transient"]) == (3, "limit_reached", None)
    assert limit[1] in record["reason"]
    assert "limit reached" in command("analyze", "slow", "--method", "power", *limit).prose
    assert command("analyze", "slow", "gone", "--method", "power", *limit).code == 2


def test_an_answer_past_pythons_digit_limit_is_printed(command):
    done = command("analyze", "a", "--json", a=f"1{'0' * 1000}e2000/1e-2000")
    assert done.records[0]["eigenvalue"] == "1" + "0" * 5000
    assert "1" + "0" * 5000 in command("analyze", "a").out


def test_rounded_data_gets_a_hint(command):
    assert "--max-denominator" in command("analyze", "a", a=ROUNDED).out
    done = command("analyze", "a", "--json")
    assert "--max-denominator" in done.records[0]["hint"]
    assert "--max-denominator" in done.err
    (snapped,) = command("analyze", "a", "--json", "--max-denominator", "100").records
    meant = [row.split() for row in ROUNDED.replace("33.3333333333333", "100/3").splitlines()]
    meant = oracle.exact([["-inf" if x == "." else x for x in row] for row in meant])
    assert (snapped["transient"], snapped["hint"]) == (oracle.transient(meant)[0], None)


@pytest.mark.parametrize(
    ("text", "hinted"),
    [
        ("33.3333333333333 .\n. 100/3", True),
        ("33.3333333333333 .\n. 7", False),
        ("33.3333333333333", False),
        (SLOW, False),
    ],
)
def test_the_hint_needs_both_rounding_and_a_suspect_result(command, text, hinted):
    assert ("--max-denominator" in command("analyze", "a", a=text).out) == hinted
