"""All the steps of a run, as finitely many positions."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastmpl._kernels.integers import widened


class Lasso(NamedTuple):
    """From step `start` on, each `period` steps add as many times `rate` to every time."""

    start: int
    period: int
    rate: Fraction


class Timeline:
    """A prefix, then perhaps a gap, and then a loop.

    A position of the prefix is one step, and one of the loop is that step in every lap. The gap is
    one position for all the steps that were not looked at, and only what is true of all of them is
    known there. With no lasso it has no end, and is itself the loop.

    Attributes
    ----------
    gap
        The gap's position, which is also its first step, or None if there is no gap.
    loop, start, period
        The loop's first position and first step, and its length.
    """

    def __init__(self, prefix: int, lasso: Lasso | None) -> None:
        self.prefix, self.lasso = prefix, lasso
        self.start, self.period = (max(prefix, lasso.start), lasso.period) if lasso else (prefix, 1)
        self.gap = prefix if lasso is None or lasso.start > prefix else None
        self.loop = prefix + (self.start > prefix)
        self.size = self.loop + self.period

    def position(self, step: int) -> int:
        if step < self.start:
            return min(step, self.prefix)
        return self.loop + (step - self.start) % self.period

    def step(self, position: int) -> int:
        """The first step that a position stands for."""
        return position if position < self.loop else self.start + position - self.loop

    def walk(self, first: int, last: int | None) -> Iterator[tuple[int, int]]:
        """Each position that the steps from `first` to `last` meet, after its first such step."""
        step, end = first, max(first, self.start) + self.period - 1
        while step <= (end if last is None else min(end, last)):
            yield step, self.position(step)
            step = self.start if self.prefix <= step < self.start else step + 1

    def windows(self, first: int, last: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each position, the first and the last that lie `first` to `last` steps on from it.

        They count on into a second lap of the loop.
        """
        steps = widened(np.arange(self.size), self.start + self.size + last)
        steps[self.loop :] += self.start - self.loop
        begin, end = steps + first, steps + last
        if self.loop > self.prefix:
            end[self.prefix] = self.start - 1 + last
        laps = np.maximum(begin - self.start, 0) // self.period * self.period
        begin, end = begin - laps, end - laps
        end = np.minimum(end, np.maximum(begin, self.start) + self.period - 1)
        first_ones, last_ones = (
            np.where(at < self.start, np.minimum(at, self.prefix), at - (self.start - self.loop))
            for at in (begin, end)
        )
        return first_ones.astype(np.intp), last_ones.astype(np.intp)
