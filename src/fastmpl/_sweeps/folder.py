"""The result folder: its manifest, its parts, its lock, and how a file gets in whole or not at all.

docs/reference/sweep-format.md is the contract. A part's name says which rows it holds, so the parts
are the only record of progress: there is no second record that a kill could leave out of step.
"""

import contextlib
import json
import os
import re
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from fastmpl._errors import FastmplError, InputError

FORMAT = "fastmpl-sweep"
FORMAT_VERSION = 1
# The same, with parameters that a reader of version 1 would ignore, and so draw other matrices.
DRAWN_VERSION = 1.1

# Parquet readers skip the names that begin with "_" or ".".
MANIFEST = "_manifest.json"
HEAD = "head.parquet"
_LOCK = "_lock"
_STAGED = ".staged-"
_PART = re.compile(r"part-([0-9]+)-([0-9]+)\.parquet")


class Part(NamedTuple):
    """The file that holds the rows from `start` up to, but not including, `stop`."""

    start: int
    stop: int
    path: Path


def part_name(start: int, stop: int, total: int) -> str:
    """A name padded so that the order of the names is the order of the rows."""
    digits = len(str(total))
    return f"part-{start:0{digits}}-{stop:0{digits}}.parquet"


def list_parts(folder: Path, total: int) -> list[Part]:
    """The finished parts, in the order of their rows."""
    matches = filter(None, map(_PART.fullmatch, os.listdir(folder)))
    parts = sorted(Part(int(match[1]), int(match[2]), folder / match[0]) for match in matches)
    for part in parts:
        if not part.start < part.stop <= total:
            raise InputError(f"{part.path} is no part of this sweep, which has {total} rows")
    for first, second in pairwise(parts):
        if second.start < first.stop:
            raise InputError(
                f"{first.path} and {second.path.name} hold some of the same rows: "
                "delete one and run the sweep again"
            )
    return parts


def is_whole(part: Part) -> bool:
    """Whether the file ends as Parquet does. One that a broken-off copy has cut short does not."""
    with part.path.open("rb") as stream:
        stream.seek(max(4, stream.seek(0, os.SEEK_END) - 4))
        return stream.read() == b"PAR1"


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest, once its format and version are known to be ours."""
    path = folder / MANIFEST
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    if not path.is_file():
        raise InputError(f"{folder} is not a sweep's folder: it has no {MANIFEST}")
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"{path} is not the manifest of a sweep")
    if manifest.get("format_version") not in (FORMAT_VERSION, DRAWN_VERSION):
        raise InputError(
            f"{folder} has format version {manifest.get('format_version')!r}, and this fastmpl "
            f"reads up to version {DRAWN_VERSION}: it needs a newer fastmpl"
        )
    return manifest


def write_manifest(folder: Path, contents: dict[str, Any]) -> None:
    version = DRAWN_VERSION if "draws" in contents["parameters"] else FORMAT_VERSION
    manifest = {"format": FORMAT, "format_version": version, **contents}
    stage(folder, (json.dumps(manifest, indent=1) + "\n").encode()).replace(folder / MANIFEST)
    # After a power cut there must be no part without the manifest. Not every system can do this.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def stage(folder: Path, data: bytes) -> Path:
    """Put `data` on the disk under a hidden name. Only the lock's holder may then rename it."""
    path = folder / f"{_STAGED}{os.urandom(8).hex()}"
    with path.open("xb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
    return path


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and hold its lock, which the system frees if the process dies."""
    _refuse_strangers(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / _LOCK).open("ab") as lock:
        try:
            _take(lock)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another sweep is running on {folder}: it holds the lock") from None
        except OSError as error:
            if os.environ.get("FASTMPL_SWEEP_LOCK") != "optional":
                raise FastmplError(
                    f"cannot lock {folder}: its file system gives no locks ({error.strerror}). "
                    "Use a folder on a local disk; or, if no other sweep can be running on this "
                    "one, set FASTMPL_SWEEP_LOCK=optional to go on without the lock"
                ) from None
        try:
            _remove_staged(folder)
            yield
        finally:
            _remove_staged(folder)


def _take(lock: BinaryIO) -> None:
    """Lock until the file closes. Versions of `filelock` differ in which failures they hide."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)


def _refuse_strangers(folder: Path) -> None:
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file: a sweep's results need a folder")
    names = [name for name in sorted(os.listdir(folder)) if name[0] != "." and name != _LOCK]
    remedy = "give the sweep a new or empty folder"
    if MANIFEST in names:
        read_manifest(folder)
        names = [name for name in names if name[0] != "_" and name != HEAD]
        names = [name for name in names if not _PART.fullmatch(name)]
        remedy = "move them out, since they would be read as rows"
    if names:
        shown = ", ".join(map(repr, names[:3])) + (", ..." if len(names) > 3 else "")
        raise InputError(f"{folder} holds unrelated files ({shown}): {remedy}")


def _remove_staged(folder: Path) -> None:
    with contextlib.suppress(OSError):  # A leftover is harmless: no reader sees it.
        for path in folder.glob(f"{_STAGED}*"):
            path.unlink()
