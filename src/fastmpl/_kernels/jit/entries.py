"""Compile the two kernels of a number type as C functions, or load them from the disk cache."""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba import types
from numba.core import event
from numba.core.caching import FunctionCache

from fastmpl._kernels.jit.lanes import LANES
from fastmpl._kernels.jit.periodicity import compare
from fastmpl._kernels.jit.product import product


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once, on a terminal, why the program has paused. A cache hit fires no event."""

    def __init__(self, name: str) -> None:
        self._message = f"fastmpl: compiling the {name} kernels for this CPU (once, then cached)\n"

    def on_start(self, _: Any) -> None:
        if self._message and sys.stderr is not None and sys.stderr.isatty():
            sys.stderr.write(self._message)
            sys.stderr.flush()
        self._message = ""

    def on_end(self, _: Any) -> None:
        pass


@functools.cache
def _source_digest() -> str:
    """A digest of all the kernels' source: Numba itself only watches the file of the caller."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "_FASTMPL_TARGET"):
        digest.update(repr(os.environ.get(name)).encode())
    return digest.hexdigest()[:12]


@contextlib.contextmanager
def _guarded(folder: Path, stem: str) -> Iterator[None]:
    """Let one process at a time at the cache files of `stem`, and only if they are undamaged.

    Numba would run damaged machine code. So a checksum is kept beside the files.
    """
    from filelock import FileLock

    def files() -> list[Path]:
        return sorted(folder.glob(f"*.{stem}_*.nb?"))

    def checksum() -> bytes:
        return hashlib.sha256(b"".join(path.read_bytes() for path in files())).digest()

    record = folder / f"{stem}.sha256"
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, NotImplementedError):  # Without a lock, go ahead.
            held.enter_context(FileLock(folder / f"{stem}.lock", timeout=120))
        known = record.read_bytes() if record.exists() else b""
        if known != checksum():
            for path in files():
                path.unlink(missing_ok=True)
        yield
        if known != (now := checksum()):
            record.write_bytes(now)


def load(name: str) -> list[Any]:
    """The product and the periodicity check. Their `address` holds while they live."""
    if numba.config.DISABLE_JIT:
        return []
    pointer, count = types.CPointer(LANES[name].item), types.int64
    stem = f"{name}_{_source_digest()}"

    def renamed(source: Callable[..., Any]) -> Any:  # So that each has cache files of its own.
        function = FunctionType(source.__code__, source.__globals__)
        function.__qualname__ = f"{stem}_{source.__name__}"
        return function

    def build(cache: bool) -> list[Any]:
        signatures: dict[Callable[..., Any], Any] = {
            product: count(types.CPointer(count), pointer),
            compare: types.void(pointer, pointer, count, count, count, types.CPointer(types.int8)),
        }
        options = {"cache": cache, "error_model": "numpy", "_nrt": False, "no_rewrites": True}
        return [numba.cfunc(kinds, **options)(renamed(body)) for body, kinds in signatures.items()]

    with event.install_listener("numba:compile", _Announcer(name)):
        try:
            with _guarded(Path(FunctionCache(renamed(product)).cache_path), stem):
                return build(cache=True)
        except (OSError, RuntimeError):  # No folder can be written, or the disk is full.
            return build(cache=False)
