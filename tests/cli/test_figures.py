import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

RUN = "simulate", "paper1.txt", "--start", "0,0", "--steps", "6"
AWKWARD = ',$x$,"a""b<",東京\n$x$,1,2,\n"a""b<",3,,1\n東京,,2,'


def words_of(svg):
    return [text.text for text in ElementTree.parse(svg).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("name", "magic"),
    [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml"), ("a.dot", b"digraph")],
)
def test_the_ending_chooses_the_format(command, name, magic):
    done = command("analyze", "railway.csv", "--plot", name)
    assert (done.code, done.err) == (0, "")
    assert Path(name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("argv", "title"),
    [
        (["analyze", "paper1.txt"], "Precedence graph"),
        (["analyze", "paper1.txt", "--picture", "trajectory"], "From step 2 "),
        (["analyze", "paper2.txt", "--picture", "trajectory", "--start", "4,2,0"], "From step 3 "),
        (RUN, "From step 0 "),
        ([*RUN, "--picture", "timeline"], "Events x(0) to x(6)"),
        ([*RUN, "-C", "paper1.txt"], "Events x(0) to x(6)"),
    ],
)
def test_which_picture_is_drawn(command, argv, title):
    assert command(*argv, "--plot", "a.svg").code == 0
    assert any(word.startswith(title) for word in words_of("a.svg"))


@pytest.mark.parametrize("picture", ["graph", "trajectory", "timeline"])
def test_labels_stay_text(command, picture):
    run = ["analyze"] if picture == "graph" else ["simulate", "--start", "0,0,0", "--steps", "3"]
    done = command(*run, "a", "--picture", picture, "--plot", "a.svg", a=AWKWARD)
    assert (done.code, done.err) == (0, "")
    assert {"$x$", 'a"b<', "東京"} <= set(words_of("a.svg"))


def test_missing_glyphs_get_one_note(command):
    done = command("analyze", "a", "--plot", "a.png", a=AWKWARD)
    assert (done.code, done.err.count("\n")) == (0, 1)
    assert "the font lacks" in done.err


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["analyze", "paper1.txt", "--plot", "a.jpg"], ".png, .svg, .pdf or .dot"),
        (["analyze", "paper1.txt", "--plot", "gone/a.png"], "no folder gone"),
        (["analyze", "paper1.txt", "paper2.txt", "--plot", "a.png"], "one file"),
        (["analyze", "paper1.txt", "--picture", "graph"], "needs --plot"),
        (["analyze", "paper1.txt", "--picture", "trajectory", "--plot", "a.dot"], ".svg or .pdf"),
        ([*RUN, "--plot", "a.dot"], ".svg or .pdf"),
        ([*RUN, "-C", "paper1.txt", "--picture", "trajectory", "--plot", "a.png"], "no -B, -C"),
    ],
)
def test_a_picture_is_refused_before_the_work(command, argv, message):
    done = command(*argv)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_without_matplotlib_only_dot_works(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = command("analyze", "paper1.txt", "--plot", "a.png")
    assert (done.code, done.out) == (2, "")
    assert "pip install matplotlib" in done.err
    assert command("analyze", "paper1.txt", "--plot", "a.dot").code == 0
