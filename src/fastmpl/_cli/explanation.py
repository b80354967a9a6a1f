"""The findings of `analyze` in words that a timetable planner can act on."""

import shutil
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from fastmpl._algebra.matrix import state_names
from fastmpl._algebra.scalars import Weight, format_weight
from fastmpl._cli.console import printable
from fastmpl._cli.findings import Findings
from fastmpl._cli.wording import counted, duration, listed, number
from fastmpl._periodicity.result import Status
from fastmpl._spectrum.system import Classification, System

Rows = Iterator[tuple[str, str]]

_MOST_LISTED = 5
_HEADING_WIDTH = 20


def explain(findings: Findings, starts: str) -> str:
    """The plain output for one file. `starts` names the starts that were analysed."""
    system = findings.system
    kind = system.classification.replace("_", " ")
    lines = [f"{printable(findings.file)}: {counted(system.size, 'state')}, {kind}"]
    rows = [*_rates(system), *_circuits(findings), *_repetition(findings, starts)]
    if findings.hint:
        rows.append(("Hint", findings.hint))
    width = min(max(shutil.get_terminal_size((100, 0)).columns, 50), 100)
    for heading, text in rows:
        lines += textwrap.wrap(
            text,
            width,
            initial_indent=f"  {heading}".ljust(_HEADING_WIDTH),
            subsequent_indent=" " * _HEADING_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return "\n".join(lines)


def _names(system: System, states: Iterable[int]) -> list[str]:
    names = state_names(system.matrix)
    return [printable(names[state]) for state in states]


def _rates(system: System) -> Rows:
    if not isinstance(system.eigenvalue, Fraction):
        yield "Rate", "none (eigenvalue -inf): there is no circuit, so the events run out"
        return
    yield "Rate", f"{duration(system.eigenvalue)} a step (the eigenvalue)"
    groups: dict[Weight, list[int]] = defaultdict(list)
    for state, rate in enumerate(system.cycle_time):
        groups[rate].append(state)
    if len(groups) == 1:
        return
    for place, rate in enumerate(sorted(groups, reverse=True)[:_MOST_LISTED]):
        states = listed(_names(system, groups[rate]))
        text = f"{number(rate)} at {states}"
        if not isinstance(rate, Fraction):
            text = f"none at {states}: no circuit lies upstream, so the events there run out"
        yield "" if place else "Cycle times", text
    if len(groups) > _MOST_LISTED:
        yield "", f"and {len(groups) - _MOST_LISTED} more; --json lists them all"


def _circuits(findings: Findings) -> Rows:
    system, circuits = findings.system, findings.circuits
    for place, circuit in enumerate(circuits[:_MOST_LISTED]):
        route = " -> ".join(_names(system, [*circuit, circuit[0]]))
        total = number(len(circuit) * system.eigenvalue)
        heading = "Critical circuit" if len(circuits) == 1 else "Critical circuits"
        yield "" if place else heading, f"{route}: {total} in {counted(len(circuit), 'step')}"
    if len(circuits) > _MOST_LISTED:
        yield "", f"and {len(circuits) - _MOST_LISTED} more; --json lists them all"
    if len(system.critical_arcs) > sum(map(len, circuits)):
        others = np.setdiff1d(np.flatnonzero(system.is_critical), np.concatenate(circuits))
        through = f", through {listed(_names(system, others))}" if len(others) else ""
        yield "", f"Other circuits tie with {'it' if len(circuits) == 1 else 'these'}{through}."


def _repetition(findings: Findings, starts: str) -> Rows:
    system, result = findings.system, findings.result
    if result.status is Status.LIMIT_REACHED:
        yield "Transient", f"not known, limit reached: {result.reason}"
    elif result.status is Status.NEVER_PERIODIC:
        why = "The states run at different rates and drift ever further apart."
        yield "Transient", f"none: the pattern never repeats, whatever the start. {why}"
    elif result.transient is None or result.cyclicity is None:
        yield "Transient", f"unbounded: {starts} settles, but some take arbitrarily long."
        yield "", _why_unbounded(system)
    elif not isinstance(system.eigenvalue, Fraction):
        yield "Transient", f"{counted(result.transient, 'step')}: by then every time is -inf"
        yield "Cyclicity", "1 step"
    else:
        yield from _finite(system.eigenvalue, result.transient, result.cyclicity, starts)
        if system.classification is Classification.UNBOUNDEDLY_PERIODIC:
            yield "Other starts", f"can take arbitrarily long. {_why_unbounded(system)}"
    if findings.witness is not None:
        yield "Slowest start", ",".join(map(format_weight, findings.witness))


def _finite(rate: Fraction, transient: int, cyclicity: int, starts: str) -> Rows:
    wait = counted(transient, "step")
    if transient:
        yield "Transient", f"{wait}: by then {starts} has settled into a repeating pattern"
    else:
        yield "Transient", f"{wait}: {starts} is in a repeating pattern from the outset"
    period, shift = counted(cyclicity, "step"), duration(rate * cyclicity)
    yield "Cyclicity", f"{period}: each repeat of the pattern comes {shift} later"


def _why_unbounded(system: System) -> str:
    """Name the components whose own circuits are all quicker than the critical ones."""
    quicker = [
        state
        for part in system.components
        if not system.is_critical[list(part)].any()
        and (len(part) > 1 or system.exact.finite[part[0], part[0]])
        for state in part
    ]
    return (
        f"Lateness at {listed(_names(system, sorted(quicker)))} is made up only a little each "
        "step, and the critical circuit upstream does not wait."
    )
