"""How `analyze` gets a transient: on the arcs where it can, and from the matrix where it must."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastmpl._algebra.intake import as_vector
from fastmpl._algebra.matrix import states_of
from fastmpl._algebra.names import by_name
from fastmpl._cli.operands import START_KINDS, for_states
from fastmpl._cli.subject import GraphSubject, Subject
from fastmpl._clock import LimitReached
from fastmpl._errors import InputError
from fastmpl._logic.region import Region
from fastmpl._networks.graph import arcs_of
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.result import Limits, Status, TransientResult
from fastmpl._periodicity.transient import Method, analyse, transient
from fastmpl._spectrum.system import Classification

_KNOWN = {
    Classification.NEVER_PERIODIC: Status.NEVER_PERIODIC,
    Classification.UNBOUNDEDLY_PERIODIC: Status.UNBOUNDED,
}


def prepare_transient(
    subject: Subject, initial: Any, method: Method, limits: Limits
) -> Callable[[], TransientResult]:
    """Check the starts against the subject, and return the call that analyses them."""
    if isinstance(subject, GraphSubject):
        size = arcs_of(subject.graph).size
        # A start may also have a time for each state of the matrix, earlier firings included.
        is_expanded = isinstance(initial, list) and len(initial) == subject.states > size
        if isinstance(initial, START_KINDS) and not is_expanded:
            start = for_states(initial, subject.graph)
            as_vector(start, "the start", size)
            if method != "auto":
                subject.check_room()
            graph, most = subject.graph, limits.max_steps
            return partial(transient, graph, start, method=method, max_steps=most)
    if initial is None:
        return partial(_over_all_starts, subject, method, limits)
    system = subject.system
    initial = for_states(initial, system.matrix)
    if isinstance(initial, list):
        as_vector(initial, "the start", system.size)
    elif isinstance(initial, Cone):
        rows = by_name(initial.generators, states_of(system.matrix), "the cone's V")
        if len(rows) != system.size:
            raise InputError(
                f"the cone's V must have {system.size} rows, one for each state, got {len(rows)}"
            )
        initial = Cone(rows)
    else:
        from fastmpl._periodicity.regions import as_region

        initial = Region(initial) if isinstance(initial, str) else initial
        as_region(initial, system, Limits())
    return partial(analyse, system, initial, method, limits)


def _over_all_starts(subject: Subject, method: Method, limits: Limits) -> TransientResult:
    try:
        if isinstance(subject, GraphSubject) and (
            known := _KNOWN.get(subject.spectrum.classification)
        ):
            return unanswered(subject, known)
        return analyse(subject.system, None, method, limits)
    except LimitReached as limit:
        return unanswered(subject, Status.LIMIT_REACHED, str(limit))


def unanswered(subject: Subject, status: Status, reason: str | None = None) -> TransientResult:
    """A result with no finite transient."""
    return TransientResult(status, None, None, subject.spectrum.eigenvalue, reason=reason)
