import pytest

from fastmpl._cli.main import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Run a command line in this process, and give its exit code, output and errors."""

    def run(line):
        capsys.readouterr()
        return main(line.split()), *capsys.readouterr()

    return run


@pytest.fixture
def snapshot():
    """What a folder holds, but for its lock and hidden files."""
    return lambda folder: {
        path.name: path.read_bytes()
        for path in folder.iterdir()
        if path.name != "_lock" and not path.name.startswith(".")
    }
