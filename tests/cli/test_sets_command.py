import oracle
import pytest
import z3

from fastmpl import Region, random_irreducible
from fastmpl._cli.main import main

EXAMPLE_3 = "2 8 -inf\n10 5 -inf\n3 -inf 8\n"
RAILWAY = ",north,south\nnorth,2,5\nsouth,3,3\n"


@pytest.fixture
def sets(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(matrix, *options):
        (tmp_path / "matrix.txt").write_text(matrix)
        return main(["sets", "matrix.txt", *options]), *capsys.readouterr()

    return run


def table(out):
    return dict(line.split(maxsplit=1) for line in out.splitlines())


def test_one_set_prints_as_a_region(sets):
    assert sets(EXAMPLE_3, "--transient", "5") == (0, "1 <= x1 - x3 < 3 and x2 - x3 < 3\n", "")
    assert sets(EXAMPLE_3, "--transient", "5", "--cyclicity", "3")[1] == "false\n"
    script = sets(EXAMPLE_3, "--transient", "3", "--smtlib")[1]
    assert [4, 2, 0] in Region.from_smtlib(script)


def test_the_listing_is_the_partition(sets):
    code, out, err = sets(RAILWAY)
    assert (code, err) == (0, "")
    for gap in range(-2, 5):
        p, q = oracle.start_transient(oracle.exact([[2, 5], [3, 3]]), [gap, 0])
        start = {"north": gap, "south": 0}
        assert [name for name, text in table(out).items() if start in Region(text)] == [
            f"S_{p},{q}"
        ]
    assert list(table(sets(RAILWAY, "--cyclicity", "1")[1])) == ["S_0,1"]


def test_an_endless_listing_ends_with_the_rest(sets):
    code, out, err = sets(EXAMPLE_3)
    assert code == 0
    assert [-100, -100, 0] in Region(table(out)["S_>12"])
    assert "--max-transient" in err
    assert list(table(sets(EXAMPLE_3, "--max-transient", "0")[1])) == ["S_0,1", "S_0,2", "S_>0"]


def test_a_script_defines_every_set(sets):
    script = sets(EXAMPLE_3, "--max-transient", "0", "--smtlib")[1]
    solver = z3.Solver()
    solver.from_string(script + "(assert (not (or S_0_1 S_0_2 S_above_0)))")
    assert solver.check() == z3.unsat


def test_never_periodic_is_an_answer(sets):
    code, out, _ = sets("0 -inf\n-inf 1\n")
    assert code == 0
    assert out.startswith("never periodic")


def test_a_picture(sets, tmp_path):
    pytest.importorskip("matplotlib")
    view = "--states", "3,x1", "--at", "0,1/2,0", "--window", "-9,9,-9,9"
    assert sets(EXAMPLE_3, "--max-transient", "2", "--plot", "sets.svg", *view)[0] == 0
    assert "x2 = 1/2" in (tmp_path / "sets.svg").read_text()


@pytest.mark.parametrize(
    "options",
    [
        "--transient -1",
        "--cyclicity 0",
        "--timeout -1",
        "--transient 1 --max-transient 2",
        "--at 0,0,0",
        "--plot sets.bmp",
        "--plot sets.png --states x1,x1",
        "--plot sets.png --states x1,x4",
        "--plot sets.png --at 0,0",
        "--plot sets.png --window 1,0,0,1",
    ],
)
def test_bad_options_are_refused_before_any_output(sets, options):
    code, out, err = sets(EXAMPLE_3, *options.split())
    assert (code, out) == (2, "")
    assert "error" in err


def test_fixed_states_by_name(sets, tmp_path):
    assert sets(EXAMPLE_3, "--transient", "2", "--plot", "sets.svg", "--at", "x3=7/2")[0] == 0
    assert "x3 = 7/2" in (tmp_path / "sets.svg").read_text()


def test_a_time_out(sets):
    wide = "\n".join(" ".join(map(str, row)) for row in random_irreducible(20, 10, 1, seed=0)[0])
    code, _, err = sets(wide, "--timeout", "0.2")
    assert code == 3
    assert "time limit of 0.2 s" in err
