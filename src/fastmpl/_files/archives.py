"""Zip archives, as `.npz` and `.xlsx` are."""

import contextlib
import io
import zipfile
from collections.abc import Iterator

from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_bytes


@contextlib.contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Other packages' parsers fail on a damaged file in more ways than they document."""
    try:
        yield
    except (Fault, InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise Fault(f"the file is damaged, or is not {kind}: {shown(str(error))}") from None


def open_archive(data: bytes) -> zipfile.ZipFile:
    """`zipfile` inflates no more than a member's stated size, so that size can be trusted."""
    with damage_reported("a zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    if any(
        item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for item in members
    ):
        raise Fault("the archive is compressed in a way that neither NumPy nor Excel uses")
    check_bytes(sum(member.file_size for member in members), "the unpacked file")
    return archive
