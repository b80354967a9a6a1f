import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from fastmpl._cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def prose(self):
        """The output on one line, wherever the terminal's width would break it."""
        return " ".join(self.out.split())


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run `fastmpl` in a folder that holds the examples, and a file for each keyword."""
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(*argv, **files):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        return Outcome(main(argv), *capsys.readouterr())

    return run
