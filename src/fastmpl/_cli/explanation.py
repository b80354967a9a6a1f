"""The findings of `analyze` in words that a timetable planner can act on."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fastmpl._algebra.scalars import format_weight
from fastmpl._cli.console import printable
from fastmpl._cli.findings import Findings
from fastmpl._cli.layout import Rows, route, whole
from fastmpl._cli.subject import Subject
from fastmpl._cli.wording import circuit_text, counted, duration, listed, number
from fastmpl._periodicity.result import Status
from fastmpl._spectrum.system import Classification

_MOST_LISTED = 5


def title(findings: Findings) -> str:
    """The file, with the variable or sheet that was taken from it, and what it holds."""
    text = printable(findings.file + ("" if findings.name is None else f" ({findings.name})"))
    if (subject := findings.subject) is None:
        return f"{text}:"
    return f"{text}: {subject.summary}"


def bottleneck(subject: Subject) -> Rows:
    """The rate, and the circuits that set it."""
    rate = subject.spectrum.eigenvalue
    if not isinstance(rate, Fraction):
        yield "Rate", "none (eigenvalue -inf): there is no circuit, so the events run out"
        return
    yield "Rate", f"{duration(rate)} a step (the eigenvalue)"
    yield from _circuits(subject, rate)


def _some(subject: Subject, states: Sequence[int]) -> str:
    return listed([whole(subject.name(state)) for state in states[:8]], len(states))


def cycle_times(subject: Subject) -> Rows:
    """Which states run at which rate, if they differ."""
    rates, codes = subject.rates()
    if len(rates) == 1:
        return
    slowest = sorted(range(len(rates)), key=rates.__getitem__, reverse=True)[:_MOST_LISTED]
    for rank, code in enumerate(slowest):
        states = _some(subject, np.flatnonzero(codes == code).tolist())
        text = f"{number(rates[code])} at {states}"
        if not isinstance(rates[code], Fraction):
            text = f"none at {states}: no circuit lies upstream, so the events there run out"
        yield "" if rank else "Cycle times", text
    if len(rates) > _MOST_LISTED:
        yield "", f"and {len(rates) - _MOST_LISTED} more"


def _circuits(subject: Subject, rate: Fraction) -> Rows:
    count, (preposition, unit) = len(subject.circuits), subject.round_unit
    for index in range(min(count, _MOST_LISTED)):
        stops, tokens = subject.circuit(index)
        heading = "Critical circuit" if count == 1 else "Critical circuits"
        total = f"{number(tokens * rate)} {preposition} {counted(tokens, unit)}"
        yield "" if index else heading, f"{circuit_text(stops, subject.name)}: {total}"
    if count > _MOST_LISTED:
        yield "", f"and {count - _MOST_LISTED} more; --json lists them all"
    if (others := subject.ties()) is not None:
        through = f", through {_some(subject, others.tolist())}" if len(others) else ""
        yield "", f"Other circuits tie with {'it' if count == 1 else 'these'}{through}."


def least_slack(subject: Subject, places: list[tuple[int, Fraction]]) -> Rows:
    """The legs that are nearest to being critical."""
    if not places:
        yield "Least slack", "none to list: each leg is critical, or lies on no circuit"
    for rank, (place, slack) in enumerate(places):
        source, target, time, _ = subject.graph.places[place]
        text = f"{route([source, target])}: its {number(time)} can grow by {number(slack)}"
        yield "" if rank else "Least slack", text


def repetition(findings: Findings, starts: str) -> Rows:
    """The transient and the cyclicity. `starts` names the starts that were analysed."""
    subject, result = findings.subject, findings.result
    if subject is None or result is None:
        return
    rate = result.eigenvalue
    if result.status is Status.LIMIT_REACHED:
        yield "Transient", f"not known, limit reached: {result.reason}"
    elif result.status is Status.NEVER_PERIODIC:
        why = "The events run at different rates and drift ever further apart."
        yield "Transient", f"none: the pattern never repeats, whatever the start. {why}"
    elif result.transient is None or result.cyclicity is None:
        yield "Transient", f"unbounded: {starts} settles, but some take arbitrarily long."
        yield "", _why_unbounded(subject)
    elif not isinstance(rate, Fraction):
        yield "Transient", f"{counted(result.transient, 'step')}: by then every time is -inf"
        yield "Cyclicity", "1 step"
    else:
        yield from _finite(rate, result.transient, result.cyclicity, starts)
        if subject.spectrum.classification is Classification.UNBOUNDEDLY_PERIODIC:
            yield "Other starts", f"can take arbitrarily long. {_why_unbounded(subject)}"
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


def _why_unbounded(subject: Subject) -> str:
    where = _some(subject, subject.quicker())
    return (
        f"Lateness at {where} is made up only a little each step, and the critical circuit "
        "upstream does not wait."
    )
