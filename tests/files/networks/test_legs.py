import csv
import datetime
import gzip
import io
import random
import re
from fractions import Fraction as F

import openpyxl
import pandas as pd
import pytest

import fastmpl as mpl

ARCS = "source,target,time,tokens\n1,2,5,1\n2,3,4,0\n3,1,6,1\n2,2,3,1"
LEGS = [("Mill", "St Anne", F(25, 2), 1), ("St Anne", "Mill", 90, 2)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        ARCS,
        ARCS.replace(",", " "),
        "# " + ARCS,
        pd.read_csv(io.StringIO(ARCS)).to_string(),
        ARCS[:25] + re.sub(r"\d", r"\g<0>.000000000000000000e+00", ARCS[25:]),
        "# " + ARCS.replace(",", " "),
        ",source,target,time,tokens\n0,1,2,5,1\n1,2,3,4,0\n2,3,1,6,1\n3,2,2,3,1",
    ],
)
def test_a_square_list_of_arcs_is_no_matrix(graph, read, text):
    assert graph(text).places == [
        ("1", "2", 5, 1),
        ("2", "3", 4, 0),
        ("3", "1", 6, 1),
        ("2", "2", 3, 1),
    ]
    assert mpl.eigenvalue(read(text, "a.csv")) == F(5 + 4 + 6, 2)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,time,tokens\nMill,St Anne,12.5,1\nSt Anne,Mill,90,2\n",
        "TRAINS;Minutes;To;From\n1;12,5;St Anne;Mill\n2;90;Mill;St Anne",
        "Source\tTarget\tDuration\tTokens\nMill\tSt Anne\t0:12:30\t1\nSt Anne\tMill\t1:30\t2.0",
        'from to weight trains\nMill  "St Anne" 25/2 1\n  "St Anne" Mill 9e1 2 # late\n',
        "Legs, from north to south\n\nTrain,From station,To station,Departure time,"
        'Travel time (min),No. of trains,Note\n4711,Mill,St Anne,8:00,12.5,1,"a, b\nc"\n'
        ",,,,,,\n# Mill,Lake,1,1,1,1,1\n4712,St Anne,Mill,9:00,90,2\n,,,,,,so far",
        "from, to, time, tokens\nMill , St Anne, 12.5, 1\n St  Anne ,Mill\xa0, 90, 2\n",
        "| From | To | Minutes | Trains |\n|---|---|--:|--:|\n| Mill | St Anne | 12.5 | 1 |\n"
        "| St Anne | Mill | 90 | 2 |",
        '"from","to","time","tokens"\n"1","Mill","St Anne",12.5,1\n"2","St Anne","Mill",90,2',
        'sep=;\nfrom;to;time;tokens;note\nMill;St Anne;12.5;1;5" gauge\nSt Anne;Mill;90;2;',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_legs_as_people_write_them(graph, text, encoding):
    found = graph(text.replace("\n", "\r\n").encode(encoding))
    assert (found.places, found.transitions) == (LEGS, ("Mill", "St Anne"))


def test_one_token_unless_there_is_a_column(graph):
    text = b"to,from,minutes,line\n007,7,3,1\n7,007,4,1\n"
    assert graph(gzip.compress(text), "a.csv.gz").places == [("7", "007", 3, 1), ("007", "7", 4, 1)]


def test_curly_apostrophes_make_no_second_station(graph):
    assert graph("from,to,time\nMary's,Mary’s,1").transitions == ("Mary's",)


def test_names_that_differ_in_case_draw_a_warning(graph):
    with pytest.warns(mpl.InputWarning, match="'Mill' and 'mill'"):
        assert graph("from,to,time\nMill,B ,1\nB,mill,2").transitions == ("Mill", "B", "mill")


def test_options(graph):
    text = "from;to;time\nŁódź;Łódź;1.033,3333\n".encode("cp1250")
    found = graph(text, encoding="cp1250", decimal=",", max_denominator=10)
    assert found.places == [("Łódź", "Łódź", F(3100, 3), 1)]
    with pytest.raises(mpl.InputError, match="encoding"):
        graph(text, decimal=",")


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_read_back(graph, seed):
    rng = random.Random(seed)
    pool = rng.choice(
        [["0", "1", "2", "10"], ["5", "05", "-5", "0x5"], ["a", "b c", 'd"', "e,f;g", "é"]]
    )
    spell = rng.choice([str, lambda n: f"{n / 8}", lambda n: f"{n}/3", lambda n: f"{n}{'0' * 20}"])
    rows = [
        [rng.choice(pool), rng.choice(pool), spell(rng.randint(-seed, 99)), rng.randint(1, 3)]
        for _ in range(rng.randint(1, 30))
    ]
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t"), quoting=quoting)
    writer.writerows([["from", "to", "time", "tokens"], *rows])
    found = graph(text.getvalue())
    assert found.places == [(s, t, F(time), tokens) for s, t, time, tokens in rows]
    assert found.transitions == tuple(dict.fromkeys(end for row in rows for end in row[:2]))


def test_a_sheet_with_time_cells(graph):
    rows = [
        ["Our railway"],
        [],
        [None, "Trains", "From", "To", "Duration"],
        [None, 1, "Mill ", "St Anne", datetime.time(0, 12, 30)],
        [None, 2, "St Anne", "Mill", datetime.timedelta(minutes=90)],
    ]
    assert graph(workbook(Notes=[["draft"]], Legs=rows), "a.xlsx").places == LEGS
    two = workbook(Legs=rows, Times=[[1, 2], [3, 4]])
    with pytest.raises(mpl.InputError, match="--name"):
        graph(two, "a.xlsx")
    assert graph(two, "a.xlsx", name="Legs").places == LEGS
    assert len(graph(two, "a.xlsx", name="Times").places) == 4


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".xlsx", ".teg", ".m", ".json"])
@pytest.mark.parametrize("labels", [("source", "target", "time"), ("a", "from", "to", "time")])
def test_a_matrix_with_such_labels_stays_a_matrix(tmp_path, suffix, labels):
    size = len(labels)
    A = mpl.Matrix([[i * size + j for j in range(size)] for i in range(size)], labels)
    mpl.write_matrix(path := tmp_path / f"a{suffix}", A)
    assert (mpl.read_matrix(path), mpl.read_matrix(path).labels) == (A, labels)
    assert mpl.read_graph(path).places[1] == (labels[1], labels[0], 1, 1)


@pytest.mark.parametrize(
    "top",
    ["Time from A to B\n", "# from, to\n", "start,middle,end,dock,yard\n", "% from to time\n"],
)
def test_a_title_is_no_heading(read, top):
    assert read(top + "1,2,3,4,5\n" * 5).tolist() == [[1, 2, 3, 4, 5]] * 5


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("a,b,1,1\nb,a,2,-1", "line 3, column 4: tokens must be a whole number of at least 0"),
        ("a,b,1,1\n\nb,a,2,", "line 4, column 4: .*an empty cell"),
        ("a,b,1,1.5", "line 2, column 4: .*whole number"),
        ("a,b,1,1\nb,a,soon,1", "line 3, column 3: 'soon' is not a number"),
        ("a,b,,1", "line 2, column 3: the time is missing"),
        ("a,b,-inf,1", "line 2, column 3: .*finite"),
        ("a,b,1,1\nTotal,,1,1", "line 3, column 2: the name is missing"),
        ("a,b,1,5,1", "line 2, column 5: '1' stands under no heading"),
        ('a,b,"1,250",1', "line 2, column 3: .*--decimal"),
        ('a,"b,1,1\nb,a,1,1', "line 2: a quote opens"),
        ("a,#1,1,1\n#1,a,1,1", "line 3, column 1: .*quote the name"),
        ("a,b,1,0\nb,a,1,0", "deadlock: the cycle a → b → a"),
        ("", "line 1: there are no legs"),
    ],
)
def test_refusals_give_the_line(graph, body, message):
    with pytest.raises(mpl.InputError, match=rf"a\.csv.*{message}"):
        graph(f"from,to,time,tokens\n{body}\n")


@pytest.mark.parametrize(
    ("headings", "message"),
    [("from,to,km", "no column of times"), ("from,to,time,minutes", "could both be the time")],
)
def test_doubtful_headings(graph, read, headings, message):
    size = headings.count(",") + 1
    text = "\n".join([headings, *[",".join("1" * size)] * size])
    with pytest.raises(mpl.InputError, match=message):
        graph(text)
    assert read(text, labels="columns").shape == (size, size)
