"""The one rule for when Numba is loaded.

Loading it costs most of a second, and a first compilation a few. Small jobs are over long before
that. So products in each number type run on the extension's plain loops until they have used up a
little patience, and on Numba's kernels from then on.
"""

import contextlib
import os
import threading
from collections import Counter
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any, Final

from fastmpl._clock import seconds_left
from fastmpl._errors import InputError
from fastmpl._kernels import _native

LANES: Final = ("int16", "float32", "float64", "int64", "limbs")

# In pairs of entries. The plain loops take up to a nanosecond for one.
_PATIENCE: Final = 50_000_000
_QUICK_START_PATIENCE: Final = 5_000_000_000
_MODES: Final = ("auto", "compiled", "numpy")

loaded: dict[str, list[Any]] = {}
_spent = Counter[str]()
_lock = threading.RLock()
_patience = ContextVar("patience", default=_PATIENCE)


def report_work(lane: str, pairs: int) -> None:
    """The extension calls this before plain products: the first, and then one now and again."""
    mode = os.environ.get("FASTMPL_KERNELS", "auto")
    if mode not in _MODES:
        install_loaded()  # So that the next product reports too.
        raise InputError(f"FASTMPL_KERNELS must be one of {', '.join(_MODES)}, got {mode!r}")
    _spent[lane] += pairs
    patience = 0 if mode == "compiled" else _patience.get()
    if patience and seconds_left() is not None:  # A compilation cannot be cut short.
        patience = _QUICK_START_PATIENCE
    if mode != "numpy" and _spent[lane] >= patience and lane not in loaded:
        with _lock:
            if lane not in loaded:
                from fastmpl._kernels.jit.entries import load

                loaded[lane] = load(lane)
                install_loaded()


def install_loaded() -> None:
    """Hand the extension the kernels in `loaded`. For any other type, its next product reports."""
    for lane in LANES:
        product, compare = [kernel.address for kernel in loaded.get(lane, ())] or (0, 0)
        _native.install(lane, product, compare)


@contextlib.contextmanager
def _with_patience(pairs: int) -> Iterator[None]:
    token = _patience.set(pairs)
    install_loaded()
    try:
        yield
    finally:
        _patience.reset(token)


@contextlib.contextmanager
def prefer_quick_start() -> Iterator[None]:
    """Treat the calls inside as one-off jobs: compile only for work that would take seconds."""
    with _with_patience(_QUICK_START_PATIENCE):
        yield


def prefer_compiled() -> contextlib.AbstractContextManager[None]:
    """Run the calls inside on compiled kernels, however small they are."""
    return _with_patience(0)
