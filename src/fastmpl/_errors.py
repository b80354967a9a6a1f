"""The package's exceptions, and its one warning."""

import sys
import warnings
from types import FrameType


class FastmplError(Exception):
    """Root of every exception that fastmpl raises on purpose."""


class InputError(FastmplError, ValueError):
    """An argument or a file is not acceptable. The message says where and why."""


class InputWarning(UserWarning):
    """An argument or a file was taken, but perhaps not as it was meant."""


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the caller's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("fastmpl."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
