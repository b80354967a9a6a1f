"""What `analyze` found out about one file, and its JSON form."""

import json
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from fastmpl._algebra.scalars import format_weight
from fastmpl._files import looks_rounded
from fastmpl._periodicity.result import Start, Status, TransientResult
from fastmpl._spectrum.queries import critical_graph_of
from fastmpl._spectrum.system import System

_ENORMOUS_TRANSIENT = 1000
_LONG_DENOMINATOR = 10**15
_NEARLY_EQUAL = Fraction(1, 100)


@dataclass(frozen=True)
class Findings:
    """The analysis of one file. `witness` is there only if it was asked for, and exists."""

    file: str
    system: System
    result: TransientResult
    witness: Start | None

    @cached_property
    def circuits(self) -> tuple[tuple[int, ...], ...]:
        return critical_graph_of(self.system).circuits

    @cached_property
    def hint(self) -> str | None:
        """Advice for a result that may come from rounding in the file, not from the system."""
        if self.result.status is Status.NEVER_PERIODIC:
            rates = [rate for rate in self.system.cycle_time if isinstance(rate, Fraction)]
            suspect = 0 < max(rates) - min(rates) < _NEARLY_EQUAL
        else:
            suspect = self.result.transient is None or self.result.transient >= _ENORMOUS_TRANSIENT
        # A rate with this many digits comes from floats printed in full, as by numpy.savetxt.
        rate = self.result.eigenvalue
        suspect = suspect or (isinstance(rate, Fraction) and rate.denominator > _LONG_DENOMINATOR)
        if not (suspect and looks_rounded(self.system.matrix)):
            return None
        return (
            "Some entries look like rounded fractions, and rounding alone can give such a result. "
            "To read 33.3333333333333 as 100/3, add --max-denominator 100."
        )

    def to_json(self) -> str:
        """One line. Rationals are strings, and counts are JSON integers of any size."""
        system, result = self.system, self.result
        return json.dumps(
            {
                "file": self.file,
                "states": system.size,
                "labels": system.matrix.labels,
                "eigenvalue": format_weight(system.eigenvalue),
                "cycle_time": [format_weight(rate) for rate in system.cycle_time],
                "critical_circuits": self.circuits,
                "classification": system.classification,
                "status": result.status,
                "transient": result.transient,
                "cyclicity": result.cyclicity,
                "witness": self.witness and [format_weight(time) for time in self.witness],
                "solver_calls": result.solver_calls,
                "reason": result.reason,
                "hint": self.hint,
            }
        )
