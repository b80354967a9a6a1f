import csv
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
from matplotlib.figure import Figure

import fastmpl as mpl
from fastmpl import plot

PNG = b"\x89PNG"


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def timed():
    """Totals 3, 3, 5, 5 and 9, with times set so that smt first wins on average at 5."""
    np.save("a.npy", [[[0, -1], [-1, -2 / k]] for k in (2, 2, 4, 4, 8)])
    result = mpl.sweep("a.npy", out="out", method="auto,power,smt", workers=1)
    (part,) = result.path.glob("*.parquet")
    table = pyarrow.parquet.read_table(part)
    for name, seconds in {
        "power": [2, 2, 4, 6, 9],
        "smt": [1, 5, 5, 3, 2],
        "auto": [9] * 5,
    }.items():
        place = table.column_names.index(f"seconds_{name}")
        table = table.set_column(place, table.field(place), pyarrow.array(seconds, "float64"))
    pyarrow.parquet.write_table(table, part)
    return result


def test_the_table_holds_numpys_quantiles(command):
    mpl.sweep(n=[4, 6], m=2, count=300, max_steps=40, out="out", workers=1, chunk_size=70)
    code, out, err = command("report out --summary-csv table.csv --plot out.png")
    assert (code, err) == (0, "")
    frame, table = pd.read_parquet("out"), read_csv("table.csv")
    assert [line.split() for line in out.splitlines()[1:]] == [
        list(table[0]),
        *(list(row.values()) for row in table),
    ]
    for row, (n, group) in zip(table, frame.groupby("n"), strict=True):
        steps = (group["transient"] + group["cyclicity"]).dropna().to_numpy(int)
        shares = [0, 0.25, 0.5, 0.75, 0.9, 0.99, 1]
        quantiles = np.quantile(steps, shares, method="inverted_cdf")
        assert list(map(int, row.values())) == [n, 2, 300, len(steps), 300 - len(steps), *quantiles]
    assert Path("out.png").read_bytes().startswith(PNG)


def test_the_cross_over_is_the_first_win_in_mean_time(timed, command):
    (summary,) = timed.summary()
    assert summary.histogram == {3: 2, 5: 2, 9: 1}
    assert summary.seconds["smt"] == {3: 3, 5: 4, 9: 2}
    assert (summary.cross_over(), summary.cross_over("auto")) == (5, None)
    code, out, _ = command("report out --plot out.svg")
    assert (code, out.splitlines()[2].split()[-2:]) == (0, ["9", "5"])
    assert "agree on 5 of 5" in out
    assert "cross-over at 5" in Path("out.svg").read_text(encoding="utf-8")


def test_the_pictures_show_the_figures(timed):
    first, second = Figure().subplots(2)
    assert plot.sweep_distribution(timed, ax=first) is first
    assert first.lines[0].get_xydata().tolist() == [[3, 1], [5, 0.6], [9, 0.2]]
    plot.running_times(timed.summary()[0], ax=second)
    assert second.lines[0].get_xydata().tolist() == [[3, 2], [5, 5], [9, 9]]
    untimed = mpl.sweep(n=3, count=2, out="plain", workers=1).summary()[0]
    with pytest.raises(mpl.InputError, match="several methods"):
        plot.running_times(untimed, ax=second)
    with pytest.raises(mpl.InputError, match="were timed: none"):
        untimed.cross_over()


def test_csv_is_exact_and_runs_no_formula(command):
    names = ["+1.txt", "-1.txt", "=SUM(1,2).txt", "@a.txt"]
    for name in names:
        Path(name).write_text("x y\n")
    Path("slow.txt").write_text("-1.5 -2.5\n-2.5 -1.500000000000000000000000000001\n")
    mpl.sweep(".", out="out", workers=1)
    assert command("report out --csv rows.csv --plot out.pdf")[0] == 0
    *bad, slow = read_csv("rows.csv")
    assert [row["file"] for row in bad] == [f"'{name}" for name in names]
    assert all(row["reason"].startswith(row["file"]) for row in bad)
    assert (slow["transient"], slow["eigenvalue"], slow["m"]) == (str(2 * 10**30), "-3/2", "")


def test_the_matrix_behind_a_row_reads_back(command):
    mpl.sweep(n=5, m=[2, 3], count=4, seed=9, out="out", workers=1)
    Path("a.txt").write_text(command("report out --matrix 3 -m 2")[1])
    assert mpl.read_matrix("a.txt") == mpl.Matrix(mpl.random_irreducible(5, 2, 4, 9)[3])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report missing", "not a folder"),
        ("report .", "no _manifest.json"),
        ("report out --csv out/rows.csv", "inside the sweep's folder"),
        ("report out --plot out/a.png", "inside the sweep's folder"),
        ("report out --csv missing/rows.csv", "folder that exists"),
        ("report out --plot a.gif", "--plot must"),
        ("report out -n 3", "go with --matrix"),
        ("report out --matrix -1", "index must be"),
        ("sweep --paper -n 4 --out new", "--paper has its own"),
        ("sweep -n 4,x --out new", "integers like"),
    ],
)
def test_bad_command_lines(command, line, message):
    mpl.sweep(n=3, count=2, out="out", workers=1)
    code, out, err = command(line)
    assert (code, out) == (2, "")
    assert message in err


def test_the_papers_experiment_in_small(command, monkeypatch, capsys):
    code, out, _ = command("sweep --paper --count 1 --workers 1 --out out")
    assert code == 0
    assert "(auto, power, smt) agree on 21 of 21" in out
    parameters = mpl.open_sweep("out").parameters
    assert parameters["max_steps"] == 10_000
    assert sorted({n for n, _ in parameters["pairs"]}) == [4, 6, 8, 10, 20, 30, 40]
    monkeypatch.setattr(sys, "argv", ["experiment.py", "out", "--picture", "a.png"])
    script = Path(__file__).parents[2] / "docs" / "figures" / "experiment.py"
    runpy.run_path(str(script), run_name="__main__")
    cells = capsys.readouterr().out.splitlines()[22].split(" | ")
    assert (cells[0], cells[2], cells[4]) == ("| (40, 40)", "619", "164")
    assert Path("a.png").read_bytes().startswith(PNG)


@pytest.mark.parametrize("values", [(7, 19), (11, 12), (3, 9), (21, 99), (6, 400)])
def test_a_short_axis_has_enough_labels_to_give_a_scale(values):
    histogram = dict(zip(values, (14, 1), strict=True))
    summary = mpl.SweepSummary(8, 6, {"finite": 15}, histogram, {}, 0, 0)
    ax = plot.sweep_distribution([summary], ax=Figure().add_subplot())
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        assert sum(low <= tick <= high for tick in axis.get_majorticklocs()) >= 2
