"""Ctrl-C that ends the command wherever it lands.

Python raises KeyboardInterrupt in whatever code happens to run. A finaliser or a callback from C,
of which compiling has many, prints it and carries on. An extension module that is being imported
turns it into an ImportError.
"""

import _thread
import contextlib
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

_CLEAN_UP_SECONDS = 1.0
_RETRY_SECONDS = 0.01


@contextlib.contextmanager
def sure_interrupts() -> Iterator[None]:
    """Let Ctrl-C leave the block as a KeyboardInterrupt, also if it was dropped or renamed."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # A background job ignores Ctrl-C, and a calling program may have its own plans.
        return
    never = -float("inf")
    raised_at, is_heard, is_over = never, False, False
    usual_hook = sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal raised_at, is_heard
        # A key pressed twice must not break off the stopping of the workers.
        if time.monotonic() > raised_at + _CLEAN_UP_SECONDS:
            raised_at, is_heard = time.monotonic(), True
            raise KeyboardInterrupt

    def repeat() -> None:
        if not is_over:
            _thread.interrupt_main()

    def dropped(report: Any) -> None:
        nonlocal raised_at
        if isinstance(report.exc_value, KeyboardInterrupt):
            raised_at = never
            threading.Timer(_RETRY_SECONDS, repeat).start()
        elif not is_heard:  # After Ctrl-C, half-built objects fail in their finalisers.
            usual_hook(report)

    sys.unraisablehook = dropped
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if is_heard:
            raise KeyboardInterrupt from None
        raise
    finally:
        is_over = True
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = usual_hook
