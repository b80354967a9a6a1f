"""What `analyze` found out about one file, and its JSON form."""

import contextlib
import json
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import wrap
from fastmpl._algebra.scalars import format_weight
from fastmpl._cli.subject import GraphSubject, Subject
from fastmpl._clock import LimitReached
from fastmpl._files import looks_rounded
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._periodicity.result import Start, Status, TransientResult
from fastmpl._spectrum.queries import critical_graph_of

_ENORMOUS_TRANSIENT = 1000
_LONG_DENOMINATOR = 10**15
_NEARLY_EQUAL = Fraction(1, 100)
_KEYS = (
    "file", "states", "labels", "eigenvalue", "cycle_time", "critical_circuits", "classification",
    "status", "transient", "cyclicity", "witness", "solver_calls", "reason", "hint",
)  # fmt: skip


@dataclass
class Findings:
    """The analysis of one file, as far as it has got. What was not asked for stays None.

    `subject` is there once its rate is known, and `reason` if a limit was reached.
    """

    file: str
    name: str | None = None
    subject: Subject | None = None
    about: dict[str, Any] = field(default_factory=dict)
    least_slack: list[tuple[int, Fraction]] | None = None
    result: TransientResult | None = None
    witness: Start | None = None
    reason: str | None = None

    @cached_property
    def hint(self) -> str | None:
        """Advice for a result that may come from rounding in the file, not from the system."""
        subject, result = self.subject, self.result
        if subject is None:
            return None
        if result is not None and result.status is Status.NEVER_PERIODIC:
            rates = [rate for rate in subject.rates()[0] if isinstance(rate, Fraction)]
            suspect = 0 < max(rates) - min(rates) < _NEARLY_EQUAL
        else:
            steps = 0 if result is None else result.transient
            suspect = steps is None or steps >= _ENORMOUS_TRANSIENT
        # A rate with this many digits comes from floats printed in full, as by numpy.savetxt.
        rate = subject.spectrum.eigenvalue
        suspect = suspect or (isinstance(rate, Fraction) and rate.denominator > _LONG_DENOMINATOR)
        weights = subject.model
        if isinstance(weights, EventGraph):
            arcs = arcs_of(weights)
            times = arcs.times[:100_000]
            weights = wrap(Exact(np.ones(len(times), np.bool_), times, arcs.denominator))
        if not (suspect and looks_rounded(weights)):
            return None
        return (
            "Some entries look like rounded fractions, and rounding alone can give such a result. "
            "To read 33.3333333333333 as 100/3, add --max-denominator 100."
        )

    def to_json(self) -> str:
        """One line. Rationals are strings, and counts are JSON integers of any size."""
        record: dict[str, Any] = dict.fromkeys(_KEYS) | self.about
        record.update(file=self.file, solver_calls=0, reason=self.reason, hint=self.hint)
        if self.name is not None:
            record["name"] = self.name
        if self.subject is not None and self.least_slack is not None:
            record["least_slack"] = [
                place_record(self.subject.graph, place) | {"slack": str(slack)}
                for place, slack in self.least_slack
            ]
        if (result := self.result) is not None:
            record.update(status=result.status, solver_calls=result.solver_calls)
            record.update(transient=result.transient, cyclicity=result.cyclicity)
            record["witness"] = self.witness and list(map(format_weight, self.witness))
        elif self.reason is not None:
            record["status"] = Status.LIMIT_REACHED
        return json.dumps(record)


def place_record(graph: EventGraph, place: int) -> dict[str, Any]:
    source, target, time, tokens = graph.places[place]
    return {"place": place, "source": source, "target": target, "time": str(time), "tokens": tokens}


def about(subject: Subject, *, expand: bool) -> dict[str, Any]:
    """The JSON keys that need no starts. `expand` allows an event graph's matrix to be built."""
    record: dict[str, Any] = {
        "states": subject.states,
        "eigenvalue": format_weight(subject.spectrum.eigenvalue),
    }
    with contextlib.suppress(LimitReached):
        record["classification"] = subject.spectrum.classification
    if isinstance(subject, GraphSubject):
        graph = subject.graph
        record.update(transitions=arcs_of(graph).size, places=len(graph.places))
        record["critical_places"] = [
            [place_record(graph, place) for place in circuit] for circuit in subject.circuits
        ]
    if expand or not isinstance(subject, GraphSubject):
        with contextlib.suppress(LimitReached):
            system = subject.system
            record["labels"] = system.matrix.labels
            record["cycle_time"] = list(map(format_weight, system.cycle_time))
            record["critical_circuits"] = critical_graph_of(system).circuits
    return record
