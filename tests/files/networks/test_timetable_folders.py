import shutil
from pathlib import Path

import pytest

import fastmpl as mpl

EXAMPLE = Path(__file__).parents[3] / "examples/timetable"
# Each is (t_target − t_source − lower bound) mod 30. The last is the headway's way back.
BUFFERS = (1, 2, 1, 1, 1, 0, 1, 3, 5, 1, 1, 25)


@pytest.fixture
def folder(tmp_path, road):
    def edited(file="Config.csv", old="", new=""):
        path = Path(shutil.copytree(EXAMPLE, tmp_path / "t", dirs_exist_ok=True)) / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new) if old else path.read_text() + new)
        return path.parent

    return edited


def test_timpasslib(folder):
    T = mpl.read_timetable(folder())
    assert (T.period, T.buffers, T.times["2"]) == (30, BUFFERS, 27)
    assert T.graph.transitions == tuple("12345678")
    assert T.graph.places[1] == ("2", "3", 4, 1)
    assert T.graph.places[-2:] == (("1", "5", 2, 0), ("5", "1", 2, 1))
    assert T.recovery(1) == T.recovery("1")


def test_a_lintim_data_set(folder, tmp_path):
    data = tmp_path / "data"
    shutil.copytree(folder(), data / "timetabling")
    for old, new in [("Events", "giv"), ("Activities", "giv"), ("Timetable", "tim")]:
        (data / f"timetabling/{old}.csv").rename(data / f"timetabling/{old}-periodic.{new}")
    (data / "timetabling/Config.csv").unlink()
    with pytest.raises(mpl.InputError, match=r"period_length.*--period"):
        mpl.read_timetable(data)
    assert mpl.read_timetable(data, period=30).buffers == BUFFERS
    (data / "basis").mkdir()
    (data / "basis/Config.cnf").write_text(
        'include; "../../Global-Config.cnf"\nperiod_length; 60\n'
    )
    (data / "basis/Private-Config.cnf").write_text("# period_length; 20\nperiod_length; 30\n")
    assert (
        mpl.read_timetable(data).buffers
        == mpl.read_timetable(data / "timetabling").buffers
        == BUFFERS
    )


def test_types(folder):
    path = folder("Activities.csv", new='12; "sync"; 2; 6; 21; 21\n')
    assert mpl.read_timetable(path).buffers == BUFFERS
    assert mpl.read_timetable(path, types=["Change", "sync", "wait"]).buffers == (5, 1, 0)
    assert mpl.read_timetable(path, types="headway").buffers == (1, 25)
    with pytest.raises(mpl.InputError, match="no type 'drvie'"):
        mpl.read_timetable(path, types=["drvie"])


def test_columns_are_matched_by_their_headings(folder):
    path = folder()
    rows = [line.split("; ") for line in (path / "Activities.csv").read_text()[2:].splitlines()]
    text = "Our activities\n" + "\n".join(",".join(row[::-1]) for row in rows)
    (path / "Activities.csv").write_text(text, encoding="utf-16")
    (path / "Events.csv").unlink()
    (path / "Config.csv").write_text('"value","config_key"\n"30","period_length"')
    (path / "Timetable.csv").write_text((path / "Timetable.csv").read_text().replace(";", ".0;"))
    assert mpl.read_timetable(path).buffers == BUFFERS


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "Activities.csv",
            "7; 8; 9",
            "7; 88; 9",
            "line 8, column 4: the event 88 is not in Events.csv",
        ),
        (
            "Activities.csv",
            "21; 25",
            "21; 21.5",
            "line 2, column 6: .*gives this activity 22, outside its bounds 21 to 43/2",
        ),
        (
            "Activities.csv",
            "21; 25",
            "23; 25",
            "line 2, column 6: .*52, outside its bounds 23 to 25",
        ),
        ("Activities.csv", "21; 25", "x; y", "line 2, column 5: 'x' is not a number"),
        ("Activities.csv", "9; 12\n6", "9\n6", "line 6, column 6: the time is missing"),
        (
            "Timetable.csv",
            "8; 1\n",
            "8; 1\n3; 4\n",
            "line 10, column 1: the event 3 has a second time",
        ),
        (
            "Timetable.csv",
            "8; 1\n",
            "8; 1\n9; 4\n",
            "line 10, column 1: the event 9 is not in Events.csv",
        ),
        ("Events.csv", "8; ", "9; ", "line 9, column 1: the event 9 has no time in Timetable.csv"),
        ("Activities.csv", '"change"; 8', "; 8", "line 11, column 2: the type is missing"),
        ("Config.csv", "30", "0", "line 3: period_length must be a number above 0"),
    ],
)
def test_refusals_give_file_and_line(folder, file, old, new, message):
    with pytest.raises(mpl.InputError, match=rf"^[^:]*{file}, {message}"):
        mpl.read_timetable(folder(file, old, new))


def test_a_wrong_period_or_folder(tmp_path):
    with pytest.raises(mpl.InputError, match=r"is the period 60\?"):
        mpl.read_timetable(EXAMPLE, period=60)
    for path, message in [
        (tmp_path, "has no Activities.csv"),
        (tmp_path / "gone", "no such folder"),
    ]:
        with pytest.raises(FileNotFoundError, match=message):
            mpl.read_timetable(path)
