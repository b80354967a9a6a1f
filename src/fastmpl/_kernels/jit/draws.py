"""Compile the random matrix generator."""

from typing import Any

import numpy as np

from fastmpl._kernels import draws
from fastmpl._kernels.draws import Scratch
from fastmpl._kernels.jit.binding import address, at, compilable, implements

for _function in (
    draws.below,
    draws.draw_cycle,
    draws.draw_matrices,
    draws.draw_rows,
    draws.is_strongly_connected,
    draws.weight_index,
):
    compilable(_function)

_GOLDEN, _FIRST, _SECOND = map(np.uint64, (draws.GOLDEN, draws.FIRST_MIXER, draws.SECOND_MIXER))


@implements(draws.scramble)
def _scramble(key: int, counter: int) -> Any:
    bits = np.uint64(key) + np.uint64(counter) * _GOLDEN
    bits = (bits ^ bits >> np.uint64(30)) * _FIRST
    bits = (bits ^ bits >> np.uint64(27)) * _SECOND
    return np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1))


def fill(out: Any, m: int, stream: int, start: int, weights: Any, integers: Any) -> None:
    """The entry point; see `draws.draw_matrices`."""
    count, n, _ = out.shape
    cells = address(integers)
    scratch = Scratch(address(weights), at(cells, 2 * n), cells, at(cells, n))
    draws.draw_matrices(address(out), count, n, m, stream, start, scratch)
