"""Compile Algorithm 1."""

from typing import Any

from fastmpl._kernels import stepping
from fastmpl._kernels.jit.binding import address, compilable
from fastmpl._kernels.jit.space import Buffer
from fastmpl._kernels.search import SQUARES
from fastmpl._kernels.stepping import Steps

compilable(stepping.block_of)
compilable(stepping.first_repeat)


def take_steps(
    cells: Any, size: int, count: int, first: int, stop: int, kept: int, periods: Any
) -> tuple[int, int]:
    """The entry point; see `stepping.Stepper`."""
    _, rows, stride = cells.shape
    space: Any = Buffer(size, 0, address(periods), address(cells), stride, rows * stride)
    space.seal(SQUARES)
    return stepping.first_repeat(space, count, Steps(first, stop, kept, address(periods)))
