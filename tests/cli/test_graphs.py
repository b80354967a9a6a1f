"""`analyze` and `simulate` on event graphs, starts by name, wrapping, and the time limit."""

import random
from fractions import Fraction as F
from pathlib import Path

import oracle
import pytest

import fastmpl as mpl
from fastmpl import _clock
from fastmpl._cli import analyze, analyze_pictures, operands

ARCS = "source,target,time,tokens\n1,2,5,1\n2,3,4,0\n3,1,6,1\n2,2,3,1"
RING = "TimedEventGraph 3 3\nCentral Mill: 27 1\nMill Quarry: 24 0\nQuarry Central: 34 2\n"
# Its matrix would have 60,000 states.
DEEP = "from,to,time,tokens\na,b,7,30000\nb,a,5,30000\n"


def test_a_list_of_arcs_is_not_taken_for_a_matrix(command):
    done = command("analyze", "a", a=ARCS)
    assert "Rate 15/2" in done.prose
    assert "1 -> 2 -> 3 -> 1: 15 over 2 tokens" in done.prose


@pytest.mark.parametrize("text", ["A,B,5,1\nB,A,4,1", "1 2 5\n2 1 4"])
def test_legs_with_no_headings_are_told_what_they_lack(command, text):
    assert "head the columns from, to" in command("analyze", "a", a=text).err


def test_the_circuit_has_the_real_stations_and_the_old_keys_the_matrix(command):
    done = command("analyze", "a", a=RING)
    assert "Central -> Mill -> Quarry -> Central: 85 over 3 tokens" in done.prose
    assert "[-1]" not in done.out
    (record,) = command("analyze", "a", "--json").records
    assert (record["states"], record["transitions"], record["places"]) == (4, 3, 3)
    assert record["labels"] == ["Central", "Mill", "Quarry", "Quarry[-1]"]
    assert (record["critical_circuits"], record["cycle_time"]) == ([[0, 2, 3]], ["85/3"] * 4)
    last = {"place": 2, "source": "Quarry", "target": "Central", "time": "34", "tokens": 2}
    assert [circuit[2:] for circuit in record["critical_places"]] == [[last]]


@pytest.mark.parametrize("seed", range(20))
def test_random_graphs_against_the_oracle(command, seed):
    rng = random.Random(seed)
    ends = [(rng.randrange(3), rng.randrange(3)) for _ in range(rng.randint(1, 6))]
    places = [(s, t, rng.randint(0, 9), rng.randint(s >= t, 2)) for s, t in ends]
    text = f"TimedEventGraph 3 {len(places)}\n" + "\n".join(
        "{} {}: {} {}".format(*p) for p in places
    )
    matrix = mpl.from_event_graph(places, transitions=range(3))
    A, start = matrix.tolist(), [rng.randint(0, 20) for _ in range(3)]
    full = [F(start[int(label[0])]) for label in matrix.labels]
    (record,) = command("analyze", "a", "--json", a=text).records
    assert record["eigenvalue"] == str(oracle.eigenvalue(A))
    assert (record["transient"], record["cyclicity"]) == (
        oracle.transient(A, limit=300) or (None, None)
    )
    if record["status"] != "never_periodic":
        for times, method in (start, "auto"), (start, "power"), (full, "auto"):
            flags = "--start", ",".join(map(str, times)), "--method", method
            (record,) = command("analyze", "a", "--json", *flags).records
            assert (record["transient"], record["cyclicity"]) == oracle.start_transient(A, full)
    run = command("simulate", "a", "--json", "--steps", "2", "--start", ",".join(map(str, start)))
    expected = oracle.apply(A, oracle.apply(A, full))[:3]
    assert run.records[2]["times"] == dict(zip("012", map(str, expected), strict=True))


def test_a_graph_with_no_room_for_its_matrix(command):
    done = command("analyze", "a", a=DEEP)
    assert done.code == 3
    assert all(part in done.prose for part in ("Rate 1/5000", "60000 states", "--start 0"))
    (record,) = command("analyze", "a", "--json").records
    assert (record["status"], record["states"], record["labels"]) == ("limit_reached", 60000, None)
    done = command("analyze", "a", "--rate-only", "--json")
    assert (done.code, done.records[0]["eigenvalue"], done.records[0]["status"]) == (
        0,
        "1/5000",
        None,
    )
    assert (
        command("analyze", "b", "--json", b=DEEP + "c,c,1,1").records[0]["status"]
        == "never_periodic"
    )


def test_the_output_of_a_long_circuit_is_short(command):
    rows = "".join(f"a {i} {i % 5000 + 1} 2 1\n" for i in range(1, 5001))
    done = command("analyze", "a", "--rate-only", a=f"p ring 5000 5000\n{rows}")
    assert "10 -> (4988 more) -> 4999 -> 5000 -> 1: 10000 over 5000 tokens" in done.prose
    assert len(done.out) < 400


def test_the_rate_is_out_before_the_transient_is_sought(command, capsys, monkeypatch):
    seen = []

    def prepared(subject, *_):
        return lambda: seen.append(capsys.readouterr().out) or mpl.transient(subject.model)

    monkeypatch.setattr(analyze, "prepare_transient", prepared)
    assert "Transient 7 steps" in command("analyze", "legs.csv").prose
    assert "Central -> Mill -> Quarry" in seen[0]


@pytest.mark.parametrize("file", ["legs.csv", "railway.csv"])
def test_least_slack(command, file):
    # Two trains at 85/3 leave the coast line's 53 minutes 11/3, and the lake line's 47 leave 29/3.
    (record,) = command("analyze", file, "--json", "--slack", "3").records
    assert [leg["slack"] for leg in record["least_slack"]] == ["11/3", "11/3", "29/3"]
    done = command("analyze", file, "--rate-only", "--slack", "2")
    assert "Central -> Harbour: its 24 can grow by 11/3" in done.prose
    assert "Transient" not in done.out


@pytest.mark.parametrize("file", ["legs.csv", "railway.csv"])
@pytest.mark.parametrize(
    ("flags", "times"),
    [
        (["--start", "Quarry=12"], [0, 0, 0, 12, 0]),
        (["--start", "Lake = -1/2, Central=1:30"], [90, 0, 0, 0, F(-1, 2)]),
        (["--start", "Mill=1", "--start", "x2=2"], [0, 2, 1, 0, 0]),
        (["--start", "0"], [0] * 5),
        (["--start", "-3"], [-3] * 5),
    ],
)
def test_starts_by_name_and_for_all(command, file, flags, times):
    (record,) = command("analyze", file, "--json", "--witness", *flags).records
    A = mpl.read_matrix("railway.csv").tolist()
    assert record["witness"] == list(map(str, times))
    assert record["transient"] == oracle.start_transient(A, list(map(F, times)))[0]
    (first,) = command("simulate", file, "--json", "--steps", "0", *flags).records
    assert list(first["times"].values()) == record["witness"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--start", "Quary=12"], "Did you mean 'Quarry'"),
        (["--start", "Mill=1,Mill=2"], "names 'Mill' twice"),
        (["--start", "Mill=soon"], "--start, Mill: 'soon' is not a number"),
        (["--start", "Mill=1,5"], "'1,5' is not a number"),
        (["--start", "Mill=1,Lake"], "NAME=TIME"),
        (["--start", "1,2"], "must have 5 entries"),
        (["--start", "Mill=-inf"], "finite"),
        (["--slack", "0"], "--slack must be"),
        (["--rate-only", "--start", "0"], "--rate-only"),
    ],
)
def test_bad_flags(command, flags, message):
    done = command("analyze", "legs.csv", *flags)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_the_variable_taken_is_named(command):
    script = "n = 2;\nA1 = [3 7; 2 4];"
    assert command("analyze", "a.m", **{"a.m": script}).out.startswith("a.m (A1): 2 states")
    assert command("analyze", "a.m", "--json").records[0]["name"] == "A1"
    assert "'A1'" in command("simulate", "a.m", "--start", "0", "--steps", "1").err
    assert "'A1'" in command("sets", "a.m", "--transient", "0").err


@pytest.mark.parametrize("columns", [30, 45, 50, 63, 80, 100])
def test_no_line_breaks_within_a_label(command, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    names = [f"St Mary by the Sea {n}" for n in range(4)] + ["東京 駅 八重洲 中央口 南"]
    legs = [f"{a},{b},9" for a, b in zip(names, names[1:] + names[:1], strict=True)]
    text = "\n".join(["from,to,time", *legs, f"{names[0]},{names[2]},1"])
    lines = command("analyze", "a", "--slack", "1", a=text).out.splitlines()[1:]
    for word, count in ("St Mary by the Sea ", 7), (names[-1], 1):
        assert sum(line.count(word) for line in lines) == count
    assert max(len(line) + sum(ord(char) > 0x3000 for char in line) for line in lines) <= columns


@pytest.fixture
def run_out(monkeypatch):
    """Let the clock jump past every deadline as a function is called."""

    def at(module, name):
        usual, now = getattr(module, name), _clock.monotonic

        def late(*args, **options):
            monkeypatch.setattr(_clock, "monotonic", lambda: now() + 1e6)
            return usual(*args, **options)

        monkeypatch.setattr(module, name, late)

    return at


def test_the_time_limit_covers_reading(command, run_out):
    run_out(analyze, "read_model")
    done = command("analyze", "legs.csv", "--timeout", "999", "--json")
    (record,) = done.records
    assert (done.code, record["status"], record["eigenvalue"]) == (3, "limit_reached", None)


def test_the_time_limit_covers_the_region_file(command, run_out):
    run_out(operands, "_read_region")
    script = "(declare-const x1 Real)(assert (exists ((y Real)) (< x1 y (* 2 x1))))"
    flags = "--region-file", "r.smt2", "--timeout", "999", "--json"
    done = command("analyze", "railway.csv", *flags, **{"r.smt2": script})
    (record,) = done.records
    assert (done.code, record["status"], record["eigenvalue"]) == (3, "limit_reached", "85/3")
    assert (record["cycle_time"], record["critical_circuits"]) == (["85/3"] * 5, [[0, 2, 3]])


@pytest.mark.parametrize("step", ["new_figure", "save_figure"])
def test_the_time_limit_covers_the_picture(command, run_out, step):
    run_out(analyze_pictures, step)
    done = command("analyze", "legs.csv", "--timeout", "999", "--plot", "a.png")
    assert (done.code, Path("a.png").exists()) == (3, False)
    assert "Transient 7 steps" in done.prose
    assert "a.png was not drawn" in done.err


def test_drawing_that_looks_at_no_clock_is_broken_off():
    def spin():
        with mpl.time_limit(0.05), analyze_pictures.until_deadline():
            while True:
                pass

    with pytest.raises(mpl.LimitReached):
        spin()
