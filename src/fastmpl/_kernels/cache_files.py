"""Where the compiled kernels are cached, and under what names. It does not load Numba."""

import functools
import hashlib
import os
import sys
from pathlib import Path

_HERE = Path(__file__).parent


@functools.cache
def source_digest() -> str:
    """A digest of all the kernels' source: Numba itself only watches the file of the caller."""
    digest = hashlib.sha256()
    for path in sorted(_HERE.rglob("*.py")):
        digest.update(path.read_bytes())
    for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "_FASTMPL_TARGET"):
        digest.update(repr(os.environ.get(name)).encode())
    return digest.hexdigest()[:12]


def stem(kernel: str) -> str:
    """The name under which a kernel is cached. Each has files of its own."""
    return f"{kernel.replace(' ', '_')}_{source_digest()}"


def seems_cached(kernel: str) -> bool:
    """Whether one of Numba's cache folders holds the kernel, for this CPU or another."""
    pattern = f"*.{stem(kernel)}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"jit_*/{pattern}"))
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "numba"
    return any(_HERE.glob(f"jit/__pycache__/{pattern}")) or any(user.glob(f"jit_*/{pattern}"))
