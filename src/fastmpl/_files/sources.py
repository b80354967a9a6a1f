"""Where a file's bytes come from, and how a fault comes to name that file."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import IO, TypeAlias

from fastmpl._errors import InputError
from fastmpl._files.faults import Fault, MissingFileError, shown
from fastmpl._files.limits import check_bytes

FilePath: TypeAlias = str | os.PathLike[str]

_BLOCK = 1 << 24


def fetch(path: FilePath) -> tuple[bytes, str]:
    """The bytes of a file, or of standard input for "-", and what a message calls it."""
    source = path_text(path)
    shown_as = "standard input" if source == "-" else source
    try:
        with faults_named(shown_as):
            if source == "-":
                return _standard_input(), shown_as
            with open(source, "rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                check_bytes(size, "the file")
                return stream.read() if size else _drain(stream), shown_as
    except FileNotFoundError:
        raise MissingFileError(f"{source}: no such file") from None
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror or error}") from None


@contextlib.contextmanager
def faults_named(source: str) -> Iterator[None]:
    """Let every fault out as an `InputError` that begins with the file's name."""
    try:
        yield
    except Fault as fault:
        raise fault.in_file(source) from None
    except InputError as error:  # It keeps its class: a deadlock carries its cycle.
        error.args = (f"{source}: {error.args[0]}", *error.args[1:])
        raise


def path_text(path: FilePath) -> str:
    try:
        text = os.fsdecode(path)
    except TypeError:
        text = ""
    if not text or "\0" in text:
        raise InputError(f"path must be a file's name or '-', got {shown(path)}")
    return text


def suffix_of(source: str) -> str:
    return os.path.splitext(source)[1].lower()


def _standard_input() -> bytes:
    if sys.stdin is None:
        raise Fault("it is closed")
    stream = getattr(sys.stdin, "buffer", None)
    return _drain(stream) if stream else sys.stdin.read().encode(errors="replace")


def _drain(stream: IO[bytes]) -> bytes:
    """Read a pipe or a device, which has no size and may have no end."""
    blocks = [stream.read(_BLOCK)]
    while len(blocks[-1]) == _BLOCK and any(blocks[0][:128]):
        check_bytes(len(blocks) * _BLOCK + 1, "the input")
        blocks.append(stream.read(_BLOCK))
    return b"".join(blocks)
