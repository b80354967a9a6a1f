"""When a job runs compiled, and when it runs at once on NumPy.

Loading Numba costs most of a second, and a first compilation several. A small job is over long
before that, so it runs uncompiled until such jobs have used up a little patience.
"""

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

from fastmpl._errors import InputError
from fastmpl._kernels.cache_files import seems_cached

Kernel = Callable[..., Any]

EAGER_STATES = 20
"""From this many states on, a program is taken to want speed from its first call."""

_MODES = ("auto", "compiled", "numpy")
_SWEEP_KERNELS = ("stack", "draws")
_GENERAL_KERNELS = ("policy", "components", "product int16", "product float32", "stepping float32")
_PATIENCE_SECONDS = 0.3
_QUICK_START_PATIENCE_SECONDS = 3.0

loaded: dict[str, Kernel] = {}
_spent: dict[str, float] = {}
_lock = threading.RLock()
_patience: ContextVar[float | None] = ContextVar("patience", default=None)


def compiled(name: str, states: int, seconds: float) -> Kernel | None:
    """The compiled kernel `name`, or None if this job should run uncompiled.

    `seconds` is a rough estimate of what the job would take uncompiled.
    """
    if name in loaded:
        return loaded[name]
    mode = os.environ.get("FASTMPL_KERNELS", "auto")
    if mode not in _MODES:
        raise InputError(f"FASTMPL_KERNELS must be one of {', '.join(_MODES)}, got {mode!r}")
    if mode == "numpy":
        return None
    _spent[name] = _spent.get(name, 0.0) + seconds
    if (patience := _patience.get()) is not None:
        wanted = _spent[name] >= patience
    else:
        wanted = states >= EAGER_STATES or _spent[name] > _PATIENCE_SECONDS
    if not wanted and mode == "auto":
        return None
    with _lock:
        if name not in loaded:
            from fastmpl._kernels.jit.entries import load

            loaded[name] = load(name)
    return loaded[name]


@contextlib.contextmanager
def _with_patience(seconds: float) -> Iterator[None]:
    token = _patience.set(seconds)
    try:
        yield
    finally:
        _patience.reset(token)


def prefer_quick_start() -> contextlib.AbstractContextManager[None]:
    """Treat the calls inside as one-off jobs: compile only for work that would take seconds."""
    return _with_patience(_QUICK_START_PATIENCE_SECONDS)


def prefer_compiled() -> contextlib.AbstractContextManager[None]:
    """Run the calls inside on compiled kernels, however small they are."""
    return _with_patience(0.0)


def _sweep_kernels(general: bool) -> tuple[str, ...]:
    return _SWEEP_KERNELS + _GENERAL_KERNELS * general


def warm_up(general: bool = False) -> None:
    """Compile and cache the kernels of every sweep; if `general`, those of every method."""
    for name in _sweep_kernels(general):
        compiled(name, EAGER_STATES, float("inf"))


def warm_up_on_two_cores(general: bool = False) -> None:
    """`warm_up`, while a second process works from the far end. They meet in the disk cache."""
    import subprocess

    code = (
        "import sys; from fastmpl._kernels.jit.entries import load\n"
        "for name in sys.argv[1:]: load(name)"
    )
    # With -P, a folder named fastmpl in the current directory is not imported.
    command = [sys.executable, "-P", "-c", code, *reversed(_sweep_kernels(general)[1:])]
    with contextlib.ExitStack() as ending:
        with contextlib.suppress(OSError):  # Whatever it fails to do is done here.
            quiet = subprocess.DEVNULL
            second = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            ending.callback(second.wait)
            ending.callback(second.kill)
        warm_up(general)


def is_warm(general: bool = False) -> bool:
    """Whether `warm_up` seems to have been done on this machine. It does not load Numba."""
    return all(map(seems_cached, _sweep_kernels(general)))
