from pathlib import Path
from xml.etree import ElementTree

import pytest


def test_stability(command):
    # Line 1 takes 21 + 4 + 26 + 4 in two periods, with 5 to spare over its 4 activities. With the
    # headway and the change, line 2 takes 2 + 9 + 3 + 9 + 3 in one: 4 to spare over 5 activities.
    done = command("timetable", "timetable")
    assert (done.code, done.err) == (0, "")
    assert "8 events, 12 activities, stable" in done.prose
    assert "Least cycle time 55/2" in done.prose
    assert "1 -> 2 -> 3 -> 4 -> 1: 55 in 2 periods" in done.prose
    assert "uses up the buffers of 1 -> 5 -> 6 -> 7 -> 8 -> 1" in done.prose
    (record,) = command("timetable", "timetable", "--json", "--recovery", "1").records
    assert (record["least_cycle_time"], record["margin"], record["stable"]) == ("55/2", "4/5", True)
    assert (record["recovery"]["1"], record["recovery"]["4"]) == ("4", "4")
    page = (Path(__file__).parents[2] / "docs/reference/commands.md").read_text(encoding="utf-8")
    assert [key for key in record if f"`{key}`" not in page] == []


def test_delays(command):
    flags = "--types", "drive,turnaround", "--delay", "1=4", "--delay", "7=0:01:30"
    (record,) = command("timetable", "timetable", "--json", *flags).records
    assert record["propagation"]["delays"] == [
        {"1": "4", "2": "3", "7": "3/2"},
        {"3": "1", "8": "1/2"},
    ]
    assert (record["propagation"]["status"], record["propagation"]["ends_at"]) == ("ends", "34")
    done = command("timetable", "timetable", *flags, "--plot", "a.svg")
    assert "reaches 5 events, and ends within 2 periods, at the time 34" in done.prose
    words = [text.text for text in ElementTree.parse("a.svg").findall(".//{*}text")]
    assert "The delay dies out within 2 periods" in words


def test_a_delay_that_never_ends(command):
    with open("timetable/Activities.csv", "a") as file:
        file.write('12; "wait"; 2; 2; 30; 30\n')
    done = command("timetable", "timetable", "--delay", "1=4", "--plot", "a.png")
    assert (done.code, Path("a.png").exists()) == (0, True)
    assert all(part in done.prose for part in ("critical", "never ends", "2 (3)"))


def test_limits(command):
    assert command("timetable", "timetable", "--timeout", "0").code == 3
    done = command("timetable", "timetable", "--delay", "1=1e9")
    assert (done.code, len(done.out.splitlines()) < 45) == (3, True)
    assert "10000 periods" in done.prose


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["gone"], "no such folder"),
        (["timetable/Events.csv"], "give that folder"),
        (["timetable", "--delay", "9=1"], "no event '9'"),
        (["timetable", "--delay", "1"], "--delay must be NAME=TIME"),
        (["timetable", "--delay", "1=-2"], "0 or more"),
        (["timetable", "--period", "0"], "--period must be"),
        (["timetable", "--types", "walk"], "no type 'walk'"),
    ],
)
def test_bad_input(command, argv, message):
    done = command("timetable", *argv)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
