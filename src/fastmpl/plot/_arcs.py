"""The precedence graph as both of its pictures need it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.matrix import as_square, state_names
from fastmpl._spectrum.system import System
from fastmpl.plot._numbers import brief


@dataclass(frozen=True)
class Arcs:
    """The arcs of a system, numbered in the order of the matrix's finite entries."""

    system: System
    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    critical: NDArray[np.bool_]

    @classmethod
    def of(cls, A: Any) -> "Arcs":
        system = System(as_square(A))
        targets, sources = system.arcs
        marked = np.zeros_like(system.exact.finite)
        for source, target in system.critical_arcs:
            marked[target, source] = True
        return cls(system, sources, targets, marked[targets, sources])

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return state_names(self.system.matrix)

    def weight(self, arc: int) -> Fraction:
        return Fraction(int(self.system.exact.numerators[arc]), self.system.exact.denominator)

    @property
    def title(self) -> str:
        rate = self.system.eigenvalue
        if not isinstance(rate, Fraction):
            return "Precedence graph: no circuit"
        return f"Precedence graph: critical circuits average λ = {brief(rate)} a step"
