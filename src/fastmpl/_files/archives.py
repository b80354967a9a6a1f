"""Compressed files and archives. What they unpack to is measured before it is kept."""

import contextlib
import importlib
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Final

from fastmpl._clock import check_time
from fastmpl._errors import FastmplError
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_bytes
from fastmpl._files.sources import suffix_of

ZIP_MAGIC: Final = (b"PK\3\4", b"PK\5\6")

COMPRESSIONS: Final = {
    ".gz": ("gzip", re.compile(rb"\x1f\x8b")),
    ".bz2": ("bz2", re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)")),
    ".xz": ("lzma", re.compile(rb"\xfd7zXZ")),
}
"""For each suffix, the module that handles it (a Python may lack one) and how such a file opens."""

_BLOCK = 1 << 20
_ABOUT = re.compile(r"(?i)(?:^|/)(?:\.[^./]|__MACOSX/|(?:readme|licen[cs]e|copying)[^/]*$)")


def unpacked(data: bytes, source: str) -> tuple[bytes, str]:
    """What a compressed file or an archive of one file holds, and its suffix. Others stay."""
    for module, magic in COMPRESSIONS.values():
        if magic.match(data):
            data, source = _inflated(data, module), without_compression(source)
            break
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        data, source = _from_tar(data)
    elif data.startswith(ZIP_MAGIC):
        archive = open_archive(data)
        names = [item.filename for item in archive.infolist() if not item.filename.endswith("/")]
        if not any(name.endswith((".npy", "[Content_Types].xml", "mimetype")) for name in names):
            source = _member(names)
            with damage_reported("a zip archive"), archive.open(source) as stream:
                data = stream.read(archive.getinfo(source).file_size)
    if any(magic.match(data) for _, magic in COMPRESSIONS.values()):
        raise Fault("the file is compressed twice: unpack it first")
    return data, suffix_of(source)


def without_compression(source: str) -> str:
    """The name of what a compressed file holds: ring.mtx for ring.mtx.gz."""
    suffix = suffix_of(source)
    return source[: -len(suffix)] if suffix in COMPRESSIONS else source


def compressed(data: bytes, suffix: str) -> bytes:
    return bytes(importlib.import_module(COMPRESSIONS[suffix][0]).compress(data))


@contextlib.contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Other packages' parsers fail on a damaged file in more ways than they document."""
    try:
        yield
    except (Fault, FastmplError, MemoryError, ImportError):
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


def _inflated(data: bytes, module: str) -> bytes:
    """A stream states no size to trust, so a long one is gone through once just to count."""
    opener = importlib.import_module(module).open

    def blocks() -> Iterator[bytes]:
        with damage_reported(f"{module} data"), opener(io.BytesIO(data)) as stream:
            while block := stream.read(_BLOCK):
                check_time()
                yield block

    size, block = 0, b""
    for block in blocks():
        size += len(block)
        check_bytes(size, "the unpacked file")
    return block if size == len(block) else b"".join(blocks())


def _from_tar(data: bytes) -> tuple[bytes, str]:
    import tarfile

    with damage_reported("a tar archive"), tarfile.open(None, "r:", io.BytesIO(data)) as archive:
        files = {}
        for item in archive:
            check_time()
            if item.isfile() and not item.issparse():
                files[posixpath.normpath(item.name)] = item
    item = files[name := _member(list(files))]
    if item.offset_data + item.size > len(data):
        raise Fault(f"the archive is damaged: {shown(name)} is cut short")
    return data[item.offset_data : item.offset_data + item.size], name


def _member(names: list[str]) -> str:
    """The only file, or the one named after its folder, as SuiteSparse packs "ring/ring.mtx"."""
    files = [name for name in names if not _ABOUT.search(name)]
    main = [name for name in files if re.search(r"(?:^|/)([^/]+)/\1\.mtx$", name)] or files
    if len(main) != 1:
        held = f"{shown(main)}: unpack it, and give one of them" if main else "no matrix"
        raise Fault(f"the archive holds {held}")
    return main[0]
