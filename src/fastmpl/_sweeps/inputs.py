"""Finding a user's matrix files, and noticing when one has changed."""

from __future__ import annotations

import hashlib
import os
import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fastmpl._errors import InputError
from fastmpl._files import MATRIX_SUFFIXES, is_matrix_file, open_stack
from fastmpl._files.faults import Fault
from fastmpl._files.limits import check_bytes
from fastmpl._sweeps.folder import MANIFEST

PathLike = str | os.PathLike[str]

_HASHED_BYTES = 2**24  # Reading a larger file through would hold up every start.


@dataclass(frozen=True)
class InputFile:
    """A file as the manifest records it.

    Attributes
    ----------
    name, path
        As the user gave it, and absolute.
    fingerprint
        The SHA-256 of a small file; the modification time of a large one.
    stack
        How many matrices a three-dimensional .npy holds; None for any other file.
    fault
        Why the file is not to be read at all: it is a damaged stack, or past the size limit.
    """

    name: str
    path: str
    size: int
    fingerprint: str
    stack: int | None
    fault: str | None

    @classmethod
    def survey(cls, name: str) -> InputFile:
        try:
            size, fingerprint = _measure(name)
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}") from None
        count = fault = None
        try:
            if (stack := open_stack(name)) is None:
                check_bytes(size, "the file")
            else:
                count = len(stack)
        except Fault as error:
            fault = str(error.in_file(name))
        except InputError as error:
            fault = str(error)
        return cls(name, os.path.abspath(name), size, fingerprint, count, fault)

    def locate(self) -> str:
        """Where the file now is, with the contents that the sweep began with."""
        problem = "is missing"
        for path in (self.path, self.name):
            try:
                if _measure(path) == (self.size, self.fingerprint):
                    return path
                problem = "has changed since the sweep began"
            except OSError:
                continue
        raise InputError(f"{self.path} {problem}")

    def is_same(self, other: InputFile) -> bool:
        return (self.size, self.fingerprint) == (other.size, other.fingerprint)


def find_files(paths: PathLike | Iterable[PathLike]) -> tuple[InputFile, ...]:
    """The files named, and the matrix files in and under the folders named; each file once."""
    is_one = isinstance(paths, str | os.PathLike) or not isinstance(paths, Iterable)
    names: dict[str, str] = {}
    for path in [paths] if is_one else paths:  # type: ignore[union-attr]
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"files must be paths, got {reprlib.repr(path)}: to sweep an array, "
                "numpy.save it and give the path"
            )
        for name in _expand(Path(os.path.expanduser(path))):
            names.setdefault(os.path.abspath(name), name)
    if not names:
        raise InputError("files must name at least one matrix file or folder of them, got none")
    return tuple(map(InputFile.survey, names.values()))


def _expand(path: Path) -> list[str]:
    if path.is_file():
        return [str(path)]
    if not path.is_dir():
        if path.exists() or str(path) == "-":
            raise InputError(f"{path}: a sweep must be able to read its input again, so no pipes")
        raise InputError(f"{path}: there is no such file or folder")
    if (path / MANIFEST).exists():  # When `sweep * --out DIR` is run again, * takes in DIR.
        return []
    names = sorted(_walk(path))
    if not names:
        endings = ", ".join(sorted(MATRIX_SUFFIXES))
        raise InputError(f"{path} holds no matrix file: no name there ends in {endings}")
    return names


def is_compressed(name: str) -> bool:
    return is_matrix_file(name) and Path(name).suffix.lower() not in MATRIX_SUFFIXES


def _walk(folder: Path) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        if MANIFEST in names:  # Results, perhaps this very sweep's.
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in names if not name.startswith(".")):
            if is_matrix_file(path.name) and path.is_file():
                yield str(path)


def _measure(path: str) -> tuple[int, str]:
    with open(path, "rb") as stream:
        status = os.fstat(stream.fileno())
        if status.st_size > _HASHED_BYTES:
            return status.st_size, f"mtime:{status.st_mtime_ns}"
        return status.st_size, f"sha256:{hashlib.sha256(stream.read()).hexdigest()}"
