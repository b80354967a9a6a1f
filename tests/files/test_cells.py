"""What single cells and labels mean: dashes, clock times, cut floats, and text like a formula."""

import csv
import datetime as dt
import io
import math
import random
import re
from fractions import Fraction as F

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from made_files import edited, saved, workbook

import fastmpl as mpl

E = -math.inf


@pytest.mark.parametrize(
    "text",
    [
        "- 7\n2 -\n",
        "-,7\n2,-\n",
        "–;7\n2;—\n",
        "Times - spring\n-\t7\n2\t-\n",
        "-,a,b\na,-,7\nb,2,-\n",
        "   a  b\na  -  7\nb  2  -\n",
        "| | a | b |\n|-|-|-|\n| a | - | 7 |\n| b | 2 | - |\n",
        "| a | b |\n|:-|-:|\n| - | 7 |\n| 2 | - |\n",
    ],
)
def test_a_lone_dash_is_eps(read, text):
    assert read(text).tolist() == [[E, 7], [2, E]]


def test_a_dash_is_no_weight_where_it_may_be_a_sign(read, refusal):
    assert read("| a | b |\n| - | - |\n| 2 | 3 |\n").tolist() == [[E, E], [2, 3]]
    assert "not a number" in refusal("A = [1 - 2; 3 - 4; 5 - 6]")
    assert "line 3" in refusal("%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 -")


@pytest.mark.parametrize(
    "text",
    [
        "0:20 1:05\n25:00:30 -0:02",
        "00:20:00,01:05:00\n25:00:30,-2",
        ";a;b\na;20;1:05\nb;25:00:30,0;-0:02",
        ",08:00,08:30\n08:00,20,65\n08:30,1500.5,-2",
        '{"A": [["0:20", "1:05"], ["25:00:30", -2]]}',
    ],
)
def test_clock_times_are_minutes(read, text):
    assert read(text).tolist() == [[20, 65], [F(3001, 2), -2]]


def test_clock_times_along_the_edges_of_a_symmetric_table_are_weights(read):
    text = ",0:05,0:09\n0:05,,0:04\n0:09,0:04,\n"
    assert read(text).tolist() == [[E, 5, 9], [5, E, 4], [9, 4, E]]


@pytest.mark.parametrize("word", ["1:60", "1:5", "1:", "1:00:60", "1:00:00:00"])
def test_what_is_no_clock_time(refusal, word):
    assert "not a number" in refusal(f"1 2\n3 {word}")


def test_time_cells_are_minutes(read):
    rows = [[dt.time(0, 20), dt.timedelta(hours=25, seconds=30)], [dt.time(1, 5, 20), "-"]]
    assert read(workbook(S=rows)).tolist() == [[20, F(3001, 2)], [F(196, 3), E]]
    book = openpyxl.Workbook()
    book.active["A1"], book.active["B1"] = 1.5, 7 / 1440
    book.active["A1"].number_format = book.active["B1"].number_format = "h:mm"
    assert read(saved(book.save)).tolist() == [[2160, 7]]


def test_a_fraction_that_became_a_date_is_explained(refusal):
    assert "=7/3" in refusal(workbook(S=[[1, 2], [3, dt.date(2024, 7, 3)]]))


def test_floats_that_pandas_cuts_to_16_digits(read):
    frame = pd.DataFrame([[7 / 3, 0, 0], [0, 0, 2], [0, 8 / 3, 0]])
    matrix = read(saved(frame.to_excel), "a.xlsx")
    assert matrix.tolist() == [[F(7, 3), 0, 0], [0, 0, 2], [0, F(8, 3), 0]]
    assert mpl.transient(matrix).transient == 2


def test_any_simple_fraction_survives_a_workbook(read):
    rng = random.Random(0)
    rows = [
        [F(rng.randint(-(10**5), 10**5), rng.randint(1, 500)) for _ in range(20)] for _ in range(20)
    ]
    cells = [list(map(float, row)) for row in rows]
    cells[0][:2], rows[0][:2] = ["1/7", math.pi], [F(1, 7), F("3.141592653589793")]
    assert read(workbook(S=cells)).tolist() == rows


def test_other_long_decimals_stay_as_they_are_stored(read):
    array = np.random.default_rng(0).random((20, 20)).tolist()
    assert read(workbook(S=array)).tolist() == [
        [F(repr(float(f"{x:.16g}"))) for x in row] for row in array
    ]
    typed = [33.3333333333333, "2.333333333333333"]
    assert read(workbook(S=[typed])).tolist() == [[F(str(cell)) for cell in typed]]


def test_results_that_libreoffice_cuts_to_15_digits(read):
    data = workbook(S=[[100, "=A1/3"]])
    data = edited(data, rb"</f><v ?(/>|></v>)", b"</f><v>33.3333333333333</v>")
    assert read(data).tolist() == [[100, F(100, 3)]]
    assert read(workbook(S=[["=1/1000003", "= -7/3"]])).tolist() == [[F(1, 1000003), F(-7, 3)]]


def test_the_decimal_mark_is_for_text_cells_only(read):
    assert read(workbook(S=[[1.125, "1.125", "2,5"]]), decimal=",").tolist() == [[1.125, 1125, 2.5]]


FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(1)", " =1+1", "\t=1+1", "a;=1+1", 'a,"=1+1', "＝1"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt"])
@pytest.mark.parametrize("label", FORMULAS)
def test_no_label_becomes_a_formula(tmp_path, suffix, label):
    path, labels = tmp_path / f"a{suffix}", (label, "'quoted", "b")
    mpl.write_matrix(path, mpl.Matrix(np.eye(3), labels=labels))
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(path.read_text("utf-8")), delimiter=separator)
        assert not [cell for row in rows for cell in row if re.match(r'[\s"]*[=+@＝-]', cell)]
    assert mpl.read_matrix(path).labels == labels


def test_guarded_labels_stay_headings(tmp_path):
    mpl.write_matrix(path := tmp_path / "a.csv", mpl.Matrix([[1, 2], [3, 4]], labels=["=1+1", "b"]))
    assert pd.read_csv(path, index_col=0).loc["b", "'=1+1"] == 3


def test_a_workbook_holds_such_labels_as_text(tmp_path):
    labels = tuple(FORMULAS[:4])
    mpl.write_matrix(path := tmp_path / "a.xlsx", mpl.Matrix(np.eye(4), labels=labels))
    assert [cell.data_type for cell in openpyxl.load_workbook(path)["A"][1]] == ["s"] * 5
    assert mpl.read_matrix(path).labels == labels


def test_an_apostrophe_that_is_no_guard_stays(read):
    text = "state,'=1+1,'s-Hertogenbosch\n'=1+1,1,2\n's-Hertogenbosch,3,4\n"
    assert read(text).labels == ("'=1+1", "'s-Hertogenbosch")


def test_spaces_round_a_label_make_no_new_station_in_silence(read, refusal):
    assert read(',A,"B "\nA ,1,2\nB,3,4\n').labels == ("A", "B")
    assert "used twice" in refusal(',B,"B "\nB,1,2\n"B ",3,4\n')
    for content in (
        '{"labels": ["B ", "B"], "A": [[1, 2], [3, 4]]}',
        saved(np.savez, A=np.eye(2), labels=["B ", "B"]),
        ",Den Haag,Den  Haag\nDen Haag,1,2\nDen  Haag,3,4\n",
    ):
        with pytest.warns(mpl.InputWarning, match="look alike"):
            read(content)


@pytest.mark.parametrize("comment", ["1 = Mill", "0", "e", "inf is no arc", "1 2 3", "top\n1"])
def test_matrix_market_comments(read, comment):
    for array in (scipy.sparse.coo_array([[0, 7.0], [2, 0]]), np.array([[E, 7], [2, E]])):
        assert read(saved(scipy.io.mmwrite, array, comment=comment)).tolist() == [[E, 7], [2, E]]


@pytest.mark.parametrize("comment", ["%1 = Mill", "%0: none", "%1 - Mill", "%e stands for ε"])
def test_comments_that_open_like_scilabs_constants(read, comment):
    assert read(f"{comment}\n%1 7\n2 %0\n").tolist() == [[0, 7], [2, E]]
    model = f"max-plus model M:\n{comment}\nmatrices\nA = [[0 7] [2 -inf]]"
    assert read(model, "a.mpm").tolist() == [[0, 7], [2, E]]


@pytest.mark.parametrize(
    "content",
    [
        "Inf 5\n4 Inf",
        "∞,5\n4,∞",
        "A = [Inf 5; 4 Inf]",
        "A = inf(2); A(1,2) = 5;",
        "A = MI([1 5; 4 1])",
        "A = #([%top 5; 4 %top])",
        '{"A": [[Infinity, 5], [4, Infinity]]}',
        "%%MatrixMarket matrix array real general\n1 1\ninf\n",
        saved(np.save, [[np.inf]]),
        saved(scipy.sparse.save_npz, scipy.sparse.coo_array([[np.inf]])),
        workbook(S=[["inf", 5], [4, "inf"]]),
    ],
    ids=range(11),
)
def test_min_plus_matrices_are_told_to_negate(refusal, content):
    assert re.search("min-plus.*negate", refusal(content))
