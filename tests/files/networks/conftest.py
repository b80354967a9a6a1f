import pytest

import fastmpl as mpl
from fastmpl._files.networks import columns, lines


@pytest.fixture(params=["by line", "in bulk"])
def road(request, monkeypatch):
    """Small files go by PyArrow too, so that both ways of cutting up a table meet every test."""
    if request.param == "in bulk":
        monkeypatch.setattr(columns, "BULK_CHARACTERS", 0)
        monkeypatch.setattr(lines, "_BLOCK", 25)


@pytest.fixture
def graph(tmp_path, road):
    def read(content, file="a.csv", **options):
        path = tmp_path / file
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mpl.read_graph(path, **options)

    return read
