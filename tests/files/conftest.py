import pytest

import fastmpl as mpl


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read the file."""

    def read(content, file="a.txt", **options):
        path = tmp_path / file
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mpl.read_matrix(path, **options)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused. It always names the file."""

    def refusal(content, file="a.txt", **options):
        with pytest.raises(mpl.InputError) as caught:
            read(content, file, **options)
        assert file in str(caught.value)
        return str(caught.value)

    return refusal
