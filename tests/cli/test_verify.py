"""The system is [[2, 5], [3, 3]]: after a step, the first time less the second is in [−1, 2]."""

from pathlib import Path

import pytest

TWO = {"two.csv": ",Den Haag,Delft\nDen Haag,2,5\nDelft,3,3\n"}
HOLDS, FAILS = "X G (x1 - Delft <= 2)", "X G (x1 - Delft < 2)"


def test_the_exit_code_guards_a_build(command):
    assert command("verify", "two.csv", HOLDS, **TWO).code == 0
    assert command("verify", "two.csv", HOLDS, FAILS).code == 4
    assert command("verify", "two.csv", "--reach", "x1 > x2").code == 0
    assert command("verify", "two.csv", HOLDS, "--timeout", "0").code == 3
    undecided = "F (x1 = x2)"
    assert command("verify", "leak.txt", undecided, **{"leak.txt": "0 .\n0 -1"}).code == 3
    assert command("verify", "leak.txt", undecided, "x1 = x2").code == 4


def test_a_failure_is_told_in_the_labels(command):
    outcome = command("verify", "two.csv", "--start", "Delft=4", FAILS, **TWO)
    assert f"Fails {FAILS} Start Den Haag=0, Delft=4" in outcome.prose
    assert "At step 1, Den Haag - Delft is 2, but must be under 2." in outcome.prose


def test_json(command):
    questions = FAILS, "--reach", "-x2 >= 2 - x1", "--separation", "x1[1] - x2[1]"
    outcome = command("verify", "two.csv", *questions, "--start", "0,1/2", "--json", **TWO)
    failed, reached, apart = outcome.records
    assert failed["names"] == ["Den Haag", "Delft"]
    assert (failed["property"], failed["verdict"], failed["step"]) == (FAILS, "fails", 1)
    assert failed["counterexample"] == reached["start"] == ["0", "1/2"]
    assert (reached["verdict"], reached["step"]) == ("reachable", 1)
    assert (apart["least"], apart["greatest"], apart["greatest_attained"]) == ("0", "2", True)
    (late,) = command("verify", "two.csv", HOLDS, "--json", "--timeout", "0").records
    assert (late["verdict"], late["counterexample"]) == ("limit_reached", None)


def test_separations_in_words(command):
    outcome = command(
        "verify", "two.csv", "--separation", "x1 - x2", "--region", "x1 - x2 < 7", **TWO
    )
    assert "Least none: it has no bound at step 0" in outcome.prose
    assert "Greatest 7, approached at step 0 but never attained" in outcome.prose


def test_a_file_of_properties(command):
    files = TWO | {"good": f"# a comment\n\n{HOLDS}\r\n{FAILS}\n", "bad": f"{HOLDS}\n\n  G (x1 <"}
    outcome = command("verify", "two.csv", "--properties", "good", "--json", **files)
    assert [record["verdict"] for record in outcome.records] == ["holds", "fails"]
    outcome = command("verify", "two.csv", "--properties", "bad")
    assert (outcome.code, outcome.out) == (2, "")
    assert "bad, line 3: property, column 10" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "nothing to verify"),
        (["--properties", "empty"], "no property"),
        (["--properties", "absent"], "absent"),
        (["G (x1 - Gouda < 1)"], "'Gouda' is an unknown state"),
        (["G (x1 < 1)"], "absolute time"),
        ([HOLDS, "--start", "1,2,3"], "2 entries"),
        ([HOLDS, "--region", "x1 < x1"], "empty"),
        ([HOLDS, "--max-steps", "-1"], "--max-steps"),
        ([HOLDS, "--plot", "out.txt"], "--plot"),
        ([HOLDS, "--witness"], "unrecognized"),
    ],
)
def test_bad_input(command, arguments, words):
    outcome = command("verify", "two.csv", *arguments, empty="# none\n", **TWO)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_an_event_graph_is_told_by_its_transitions(command):
    files = {"ring.csv": "source,target,time,tokens\na,b,4,0\nb,a,6,2\n"}
    (record,) = command("verify", "ring.csv", "b = a", "--start", "b=1", "--json", **files).records
    assert (record["names"], record["counterexample"]) == (["a", "b"], ["0", "1"])


def test_the_picture_is_of_the_property_that_fails(command):
    assert command("verify", "two.csv", HOLDS, FAILS, "--plot", "out.svg", **TWO).code == 4
    picture = Path("out.svg").read_text(encoding="utf-8")
    assert "The property fails" in picture
    assert "Den Haag - Delft" in picture
