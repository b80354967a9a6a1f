"""What `--plot` does around the drawing: check the path, make a figure, save it."""

from __future__ import annotations

import contextlib
import io
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fastmpl._cli.console import tell
from fastmpl._clock import check_time, seconds_left
from fastmpl._errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")

_RING_SECONDS = 0.05


def check_plot_path(path: str | Path, formats: tuple[str, ...] = FORMATS) -> None:
    """Refuse, before any work is done, a picture that could not be drawn or written."""
    target = Path(path)
    if target.suffix.lower() not in formats:
        endings = f"{', '.join(formats[:-1])} or {formats[-1]}"
        raise InputError(f"--plot must name a file that ends in {endings}, got {str(path)!r}")
    if not target.parent.is_dir():
        raise InputError(f"--plot {path}: there is no folder {target.parent}")
    if target.is_dir():
        raise InputError(f"--plot {path}: that is a folder")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"--plot {path}: no permission to write there")
    if target.suffix.lower() in FORMATS:
        from fastmpl.plot._axes import require_matplotlib

        require_matplotlib()


def new_figure(size: tuple[float, float] = (8, 5)) -> Figure:
    """A figure of `size` inches. It bypasses pyplot, so it needs no display."""
    check_time()
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained")


@contextlib.contextmanager
def until_deadline() -> Iterator[None]:
    """Break off Matplotlib, which looks at no clock, when the time limit in force runs out."""
    check_time()
    left, is_main = seconds_left(), threading.current_thread() is threading.main_thread()
    if left is None or not is_main or not hasattr(signal, "setitimer"):
        yield
        return
    usual = signal.signal(signal.SIGALRM, lambda *_: check_time())
    # It rings again and again, as some of that code catches every exception.
    signal.setitimer(signal.ITIMER_REAL, min(left + _RING_SECONDS, 1e6), _RING_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write PNG, SVG or PDF, by the ending of `path`."""
    from matplotlib import rc_context

    # Drawn in memory first: a failure or Ctrl-C then leaves an older picture as it was.
    picture = io.BytesIO()
    # An SVG keeps its labels as text, which can be searched and falls back on the viewer's fonts.
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with until_deadline():
            figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    Path(path).write_bytes(picture.getvalue())
    notes = {str(warning.message) for warning in caught}
    glyphs = {note for note in notes if "missing from" in note}
    if glyphs and Path(path).suffix.lower() != ".svg":
        tell(f"{path}: the font lacks some characters of the labels; an .svg file keeps them")
    for note in sorted(notes - glyphs):
        tell(f"{path}: {note}")
