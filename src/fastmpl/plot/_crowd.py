"""Too many lines to tell apart, drawn as the bands that they lie in."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_BAND = "#3f9c8f"


def draw_bands(ax: Axes, lines: NDArray[np.float64]) -> list[Artist]:
    """The range of all columns, and of their middle half, for each row. NaN is left out."""
    ranked = np.sort(lines, axis=1)
    last = np.maximum((~np.isnan(lines)).sum(axis=1) - 1, 0)
    steps = np.arange(len(lines))
    low, lower, upper, high = (ranked[steps, last * share // 4] for share in (0, 1, 3, 4))
    return [
        ax.fill_between(
            steps, low, high, color=_BAND, alpha=0.25, lw=0, label=f"all {lines.shape[1]}"
        ),
        ax.fill_between(steps, lower, upper, color=_BAND, alpha=0.55, lw=0, label="middle half"),
    ]
