import io
import math
import re
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest

import fastmpl as mpl

E = -math.inf
A = [[3, F(15, 2)], [-2, E]]


@pytest.mark.parametrize(
    "text",
    [
        "3 7.5\n-2 -inf",
        "  3   7.5  \n\n \n -2 -Inf\n\n",
        "3,7.5\n-2,\n",
        "3, 7.5\n-2, -inf\n",
        "3,\t7.5\n-2,\t-inf\n",
        "3\t7.5\n-2\t\n",
        "3\t7.5\t\n-2\t-Inf\t\n",
        "3\t\t7.5\n-2\t\t-inf\n",
        "\t3\t7.5\n\t-2\t-inf\n",
        "3 7.5\n-2\t-inf\n",
        "3;7,5\n-2;\n",
        "3;7,500\n-2;-inf\n",
        "3\t7,5\n-2\t-inf\n",
        "3 7,5\n-2,0 -inf\n",
        '"3","7,5"\n"-2",""\n',
        "sep=;\n3;7.5\n-2;-inf\n",
        "3,7.5,\n-2,-inf,\n",
        "3,7.5\n,\n-2,\n,\n",
        ",,\n,3,7.5\n,-2,-inf\n,,\n",
        "3 7.5;\n-2 -inf;\n",
        "3, 7.5;\n-2, -inf\n",
        "+3. 15/2\n−2 −∞\n",
        "3e0 15//2\n–2 ε\n",
        "３\xa00.75D+01\n-2 eps\n",
        "# c\n3 7.5 # one, two; [three]\n% c\n// c\n-2 %0 % four\n",
        "3,7.5 # one\n-2,-inf# two\n",
        "Travel times, in minutes; draft [2]\n3 7.5\n-2 -inf\n",
        '"Fast" trains\n"3" , "7.5"\n-2,\n',
        "2024-01-31\n3 7.5\n-2 -inf\n",
        "[minutes]\n3 7.5\n-2 -inf\n",
        "My matrix\n3 7.5\n-2 -inf\n",
        "Timetable 2024\n3 7.5\n-2 -inf\n",
        "Line 5\nVersion 2\n3 7.5\n-2 -inf\n",
        "2 stations\n==========\n3 7.5\n-2 -inf\n",
        "Railway,\n,\n3,7.5\n-2,\n",
        "Railway, spring, 2024\n3,7.5\n-2,\n",
        "Exported,2024-01-31\nRows,2\n\n3,7.5\n-2,\n",
        "A =\n\n    3.0000    7.5000\n   -2.0000      -Inf\n",
        "2×2 (max,+) dense matrix:\n   3   7.5\n  -2     .\n",
        " A  =\n\n!  3.  7.5 !\n!          !\n! -2.  -%inf !\n",
        "```text\n3 7.5\n-2 -Infinity\n```\n",
        "# Created by Octave\n# name: n\n# type: scalar\n2\n\n"
        "# name: M\n# type: matrix\n# rows: 2\n# columns: 2\n 3 7.5\n -2 -Inf\n",
        ",0,1\n0,3,7.5\n1,-2,-inf\n",
        "     0    1\n0  3.0  7.5\n1 -2.0 -inf\n",
    ],
)
def test_ways_to_write_one_table(read, text):
    matrix = read(text)
    assert (matrix.tolist(), matrix.labels) == (A, None)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\na,3,7.5\nb,-2,\n",
        "to/from,a,b\na,3,7.5\nb,-2,\n",
        ",b,a\na,7.5,3\nb,,-2\n",
        "b,a,station\n7.5,3,a\n,-2,b\n",
        ",a,b,note\na,3,7.5,checked\nb,-2,,\n",
        ",A ,B \na,3,7.5\nb,-2,\n",
        "a,b\n3,7.5\n-2,\n",
        "a,b,\n3,7.5,\n-2,,\n",
        "a,3,7.5\nb,-2,\n",
        "a b\n3 7.5\n-2 .\n",
        "b a\na 7.5 3\nb . -2\n",
        '"a" "b"\n"a" 3 7.5\n"b" -2 -Inf\n',
        "Title;;\n;;\n;a;b\na;3;7,5\n;;\nb;-2;\n",
        "Title,,\n,,\na,3,7.5\nb,-2,\n",
        "Times of trains\na 3 7.5\nb -2 .\n",
        "Version 2\na 3 7.5\nb -2 .\n",
        ",a,b\n0,3,7.5\n1,-2,\n",
        ",1,2\na,3,7.5\nb,-2,\n",
        "\ta\tb\na\t3\t7.5\nb\t-2\t\n",
        "|   | a | b |\n|---|--:|--:|\n| a | 3 | 7.5 |\n| b | -2 | |\n",
    ],
)
def test_labels(read, text):
    matrix = read(text)
    assert (matrix.tolist(), matrix.labels) == (A, ("a", "b"))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",d,e\nd,3,7.5\ne,-2,\n", ("d", "e")),
        ("d,e\n3,7.5\n-2,\n", ("d", "e")),
        ("train,12,7\n7,7.5,3\n12,,-2\n", ("7", "12")),
        (",101,102\n101,3,7.5\n102,-2,-inf\n", ("101", "102")),
        (',"x, y","q""r"\n"x, y",3,7.5\n"q""r",-2,\n', ("x, y", 'q"r')),
        (
            ',"Den\nHaag","Hoek\nvan H"\n"Den\nHaag",3,7.5\n"Hoek\nvan H",-2,\n',
            ("Den Haag", "Hoek van H"),
        ),
        (",Track #1,Track #2\nTrack #1,3,7.5\nTrack #2,-2,\n", ("Track #1", "Track #2")),
        (",t,t[-1]\nt,3,7.5\nt[-1],-2,\n", ("t", "t[-1]")),
        (",Zoe\u0308,b\nZoë,3,7.5\nb,-2,\n", ("Zoë", "b")),
    ],
)
def test_awkward_labels(read, text, labels):
    matrix = read(text, "a.csv")
    assert (matrix.tolist(), matrix.labels) == (A, labels)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("5", [[5]]),
        ("%0 1\n%1 %0\n", [[E, 1], [0, E]]),
        (",0\n0,\n", [[E, 0], [0, E]]),
        (",\n1,2\n", [[E, E], [1, 2]]),
        ("1\t2\n\t\n", [[1, 2], [E, E]]),
        ("1,\n2,\n", [[1, E], [2, E]]),
        ("a,b\n,\n1,2\n", [[E, E], [1, 2]]),
        ("a,,\nb,1,2\n", [[E, E], [1, 2]]),
        (",a,b\na,,\nb,,\n", [[E, E], [E, E]]),
        (",5,9\n5,,4\n9,4,\n", [[E, 5, 9], [5, E, 4], [9, 4, E]]),
        ("1 2 3\n", [[1, 2, 3]]),
        ("1\n2\n3\n", [[1], [2], [3]]),
        ("1,,3\n4,5,\n", [[1, E, 3], [4, 5, E]]),
        (",u\na,1\nb,\nc,3\n", [[1], [E], [3]]),
        (",a,b,c\ny,1,2,\n", [[1, 2, E]]),
        ("g,h\n1,2\n3,4\n5,6\n", [[1, 2], [3, 4], [5, 6]]),
    ],
)
def test_empty_cells_and_other_shapes(read, text, rows):
    assert read(text).tolist() == rows


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("1 2\n3 e\n", "line 2, column 2", "ambiguous"),
        ("e 2\ne 4\n", "line 1, column 1", "ambiguous"),
        ("e e\n3 4\n", "line 1, column 1", "ambiguous"),
        ("e,e\n3,4\n", "line 1, column 1", "ambiguous"),
        ("# c\n\n1 NaN\n3 4\n", "line 3, column 2", "row 1, column 2 of the matrix"),
        ("nan nan\n1 2\n3 4\n", "line 1, column 1", "not a weight"),
        ("1 2\ninf 4\n", "line 2, column 1", "not a weight"),
        ("1 2\n3 1/0\n", "line 2, column 2", "divides by zero"),
        ("1 x\n3 4\n", "line 1, column 2", "'x' is not a number"),
        ("x 2\n3 4\n", "line 1, column 1", "'x' is not a number"),
        ("x 2 3\n4 5 6\n7 8 9\n", "line 1, column 1", "'x' is not a number"),
        ("1 2\nx 4\n", "line 2, column 1", "'x' is not a number"),
        ("1 x\n3 y\n", "line 1, column 2", "'x' is not a number"),
        ("a,x,2\nb,3,4\n", "line 1, column 2", "'x' is not a number"),
        (",a,b\na,x,y\nb,3,4\n", "line 2, column 2", "'x' is not a number"),
        ("#NAME?,2\n3,4\n", "line 1, column 1", "spreadsheet"),
        ("1,2\n3,50%\n", "line 2, column 2", "not a number"),
        ("1 2\n3 1_0\n", "line 2, column 2", "not a number"),
        ("1 2\n3 2²\n", "line 2, column 2", "not a number"),
        ("1 2\n3\n", "line 2, column 2", "ragged"),
        ("1,2\n3\n", "line 2, column 2", "ragged"),
        ("2\n1 2\n3 4\n", "line 2, column 2", "ragged"),
        ("1 2\n1 3 4\n2 5 6\n", "line 2, column 3", "ragged"),
        (",a,b\na,1,2\nb,3\n", "line 3, column 3", "ragged"),
        (",a,b\na,1,2,9\nb,3,4,9\n", "line 2, column 4", "does not fit"),
        ("1 2\n3 4\nThe end\n", "line 3, column 1", "not a number"),
        (",a,c\na,1,2\nb,3,4\n", "line 1, column 3", "'c' has no row"),
        (",B.,A.\nAms,1,2\nBre,3,4\n", "line 1, column 2", "--labels rows"),
        (",a,a\na,1,2\na,3,4\n", "line 3, column 1", "used twice"),
        (",a,b,c\na,1,2,3\n,4,5,6\nc,7,8,9\n", "line 3, column 1", "label is missing"),
        (",1,2\n1,,3\n2,3,\n", "line 1, column 1", "--labels"),
        ("1\t1,250\n2\t3\n", "line 1, column 2", "--decimal"),
        ("0,5;1.250\n2;3\n", "line 1, column 2", "--decimal"),
        ("3,7;\n2,4;\n", "line 2, column 2", "--decimal"),
        ("A =\n1.0e+03 *\n1.2 0.3\n0.1 0.2\n", "line 2", "factor"),
        ("Columns 1 through 2\n1 2\n3 4\n", "line 1", "blocks"),
        (",a,b\na,1,2\nb,3,4\nSomme,4,6\n", "line 4, column 1", "totals"),
        (",a,b,Total\na,1,2,3\nb,3,4,7\nTotal,4,6,10\n", "line 4, column 1", "totals"),
        ('1,2\n3,"4"5\n', "line 2, column 2", "not a number"),
        ("x 1\n1 1\n", "line 1, column 1", "'x' is not a number"),
        ("3min 7min\n2 4\n", "line 1, column 1", "'3min' is not a number"),
        ("A = 1 2\n3 4\n", "line 2", "ragged"),
        ("hello world\n", "line 1, column 1", "found no matrix"),
        ("a,b\n", "line 1, column 1", "found no matrix"),
        ("", "", "empty"),
        ("# only a comment\n", "", "empty"),
    ],
)
def test_refusals_give_cause_and_place(refusal, text, place, cause):
    assert re.search(f"{place}.*{re.escape(cause)}", refusal(text))


@pytest.mark.parametrize(
    ("text", "options", "rows"),
    [
        (",1,2\n1,,3\n2,3,\n", {"labels": "both"}, [[E, 3], [3, E]]),
        (",1,2\n1,,3\n2,3,\n", {"labels": "none"}, [[E, 1, 2], [1, E, 3], [2, 3, E]]),
        ("0,1\n5,6\n7,8\n", {"labels": "columns"}, [[5, 6], [7, 8]]),
        ("0,5,6\n1,7,8\n", {"labels": "rows"}, [[5, 6], [7, 8]]),
        (",g,h\na,5,6\nb,7,8\n", {"labels": "rows"}, [[5, 6], [7, 8]]),
        ("1\t1,250\n", {"decimal": ","}, [[1, F(5, 4)]]),
        ("1\t1,250\n", {"decimal": "."}, [[1, 1250]]),
        ("0,5;1.250,5\n", {"decimal": ","}, [[F(1, 2), F(2501, 2)]]),
        ("1,5\n2,5\n", {"decimal": ","}, [[F(3, 2)], [F(5, 2)]]),
        ("33.3333333333333 0.1429\n", {"max_denominator": 10}, [[F(100, 3), F(1, 7)]]),
    ],
)
def test_options_settle_what_is_open(read, text, options, rows):
    assert read(text, **options).tolist() == rows


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, end):
    text = ";Zürich;Genève\nZürich;3;7,5\nGenève;–2;\n".replace("\n", end)
    matrix = read(text.encode(encoding), "A.CSV")
    assert (matrix.tolist(), matrix.labels) == (A, ("Zürich", "Genève"))


def test_another_code_page_matters_only_in_labels(read, refusal):
    assert read("Расписание\n3 7.5\n-2 -inf\n".encode("cp1251")).tolist() == A
    data = "Тверь,3,7.5\nПсков,-2,\n".encode("cp1251")
    assert "--encoding" in refusal(data)
    assert read(data, encoding="cp1251").labels == ("Тверь", "Псков")
    assert "line 1, column 1" in refusal(data, encoding="utf-8")


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_what_pandas_writes(read, separator):
    frame = pd.DataFrame([[3, 7.5], [-2, E]], index=["a b", "c"], columns=["a b", "c"])
    for index in (True, False):
        matrix = read(frame.to_csv(sep=separator, index=index))
        assert (matrix.tolist(), matrix.labels) == (A, ("a b", "c"))


def test_a_printed_matrix_reads_back(read):
    matrix = read(str(mpl.Matrix(A, labels=["a", "b"])))
    assert (matrix.tolist(), matrix.labels) == (A, ("a", "b"))


def test_standard_input(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO("3 7.5\n-2 ε\n".encode("utf-16")))
    monkeypatch.setattr("sys.stdin", stream)
    assert mpl.read_matrix("-").tolist() == A
    monkeypatch.setattr("sys.stdin", io.StringIO("1 x"))
    with pytest.raises(mpl.InputError, match="standard input, line 1, column 2"):
        mpl.read_matrix("-")


def test_bad_paths_and_options(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"none\.txt") as caught:
        mpl.read_matrix(tmp_path / "none.txt")
    assert isinstance(caught.value, mpl.InputError)
    for path in (tmp_path, 3, "", np.eye(2)):
        with pytest.raises(mpl.InputError):
            mpl.read_matrix(path)
    (tmp_path / "a").write_text("1")
    for option, value in [
        ("encoding", "zlib"),
        ("decimal", ";"),
        ("labels", ["a"]),
        ("name", "B"),
        ("max_denominator", 0),
    ]:
        with pytest.raises(mpl.InputError, match=option):
            mpl.read_matrix(tmp_path / "a", **{option: value})


@pytest.mark.parametrize(
    "labels", [("Den Haag", "Delft"), ("Delft", "Delft Zuid"), ("Line 1", "Line 2")]
)
def test_printed_labels_of_several_words(read, labels):
    frame = pd.DataFrame([[3, 7.5], [-2, E]], index=labels, columns=labels)
    printed = str(mpl.Matrix(A, labels=labels)), str(frame), str(frame.iloc[:, ::-1])
    for text in (*printed, f"Running times\n\n{frame}\n"):
        matrix = read(text)
        assert (matrix.tolist(), matrix.labels) == (A, labels)


def test_row_labels_of_several_words_need_no_header(read):
    matrix = read("Den Haag 3 7.5\nDelft -2 -inf")
    assert (matrix.tolist(), matrix.labels) == (A, ("Den Haag", "Delft"))


@pytest.mark.parametrize("text", ["Den Haag 1 2\nb 3 4\nc 5 6", "a 1 2 3\nb 4 5"])
def test_a_longer_row_is_neither_a_title_nor_cut_short(refusal, text):
    assert "line" in refusal(text)


def test_an_object_of_objects_has_no_known_orientation(refusal):
    assert 'orient="split"' in refusal(pd.DataFrame(np.eye(2)).to_json(), "a.json")


@pytest.mark.parametrize("text", ["3 7.5; -2 -inf", "3, 7.5; -2, -inf;\n", "3,7.5;-2,-inf"])
def test_rows_on_one_line(read, text):
    assert read(text).tolist() == A


def test_one_line_with_commas_that_may_be_decimal(read, refusal):
    assert "decimal comma" in refusal("1,2;3,4")
    assert read("1,2;3,4", decimal=".").tolist() == [[1, 2], [3, 4]]
    assert read("1,2;3,4", decimal=",").tolist() == [[F(6, 5), F(17, 5)]]


@pytest.mark.parametrize("title", ["-- times2", "! note", "Mill → Quay"])
def test_a_title_with_a_bare_sign_gives_no_labels(read, title):
    size = len(title.split())
    assert read(title + ("\n" + "1 " * size) * size).labels is None


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize(
    "last", ["-Inf", "0.125", "0.1000000000001", "0.10000000000000001", "99999999999999.9", "."]
)
def test_plain_tables_are_exact_to_the_last_entry(read, separator, last):
    rows = [[f"{row - 4}.{column}" for column in range(10)] for row in range(10)]
    expected = [list(map(F, row)) for row in rows]
    rows[-1][-1], expected[-1][-1] = last, E if last in ("-Inf", ".") else F(last)
    assert read("\n".join(map(separator.join, rows))) == mpl.Matrix(expected)


@pytest.mark.parametrize("file", ["a.txt", "a.json"])
def test_a_vast_list_of_rows_is_refused_unparsed(refusal, file):
    assert "brackets are past the limit" in refusal("[" + "[1]," * 300_000 + "[1]]", file)


@pytest.mark.parametrize(
    "text", ['"1,250.5","2,000",1.125', "1.250,5;2.000;1,125", "1\xa0250,5;2\u202f000;1,125"]
)
def test_thousands_that_can_be_read_in_one_way(read, text):
    assert read(text).tolist() == [[F(2501, 2), 2000, F(9, 8)]]
