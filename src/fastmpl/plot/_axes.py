"""What every picture starts from: Axes, colours, and labels that stay text."""

from __future__ import annotations

import importlib.util
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, whose colours stay distinct to colour-blind readers.
CRITICAL = "#d55e00"
PERIOD = "#0072b2"
MUTED = "#7f8790"
INK = "#1f2328"

# Ten colours that are dark enough for text, and for a white number to stand on.
SERIES = (
    PERIOD, CRITICAL, "#007f5f", "#9b4f96", "#8a6d00",
    "#4b5563", "#c2185b", "#00838f", "#5e35b1", "#6d4c41",
)  # fmt: skip


def require_matplotlib() -> None:
    """Raise `ModuleNotFoundError`, with the remedy, unless Matplotlib is installed."""
    if importlib.util.find_spec("matplotlib") is None:
        raise ModuleNotFoundError(
            "pictures need Matplotlib (the plot extra): pip install matplotlib", name="matplotlib"
        )


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (8, 5)) -> Axes:
    """Return `ax`, or the Axes of a new pyplot figure of `size` inches."""
    if ax is not None:
        return ax
    require_matplotlib()
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def one_line(label: str) -> str:
    """Replace what no font or SVG file can hold: control characters and lone surrogates."""
    return "".join(" " if unicodedata.category(char) in ("Cc", "Cs") else char for char in label)


def literal(label: str, longest: int = 28) -> str:
    """Shorten a label, and escape it so that Matplotlib does not read it as mathematics."""
    text = one_line(label)
    if len(text) > longest:  # The end is kept, since numbered labels differ only there.
        tail = longest // 3
        text = f"{text[: longest - tail - 1]}…{text[-tail:]}"
    return text.replace("$", r"\$")


def size_in_points(ax: Axes) -> tuple[float, float]:
    """The width and height of the space that `ax` has, which decides how much text fits."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi
