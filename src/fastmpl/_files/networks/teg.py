"""Timed event graphs: `TimedEventGraph TRANSITIONS PLACES`, then a line for each place."""

import re
from collections.abc import Iterator
from fractions import Fraction

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import exact_of
from fastmpl._errors import InputError
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.limits import check_lines
from fastmpl._files.options import Contents, Options
from fastmpl._files.tables.labels import clean
from fastmpl._files.text.comments import note_line
from fastmpl._files.text.one_weight import is_name, parse_word
from fastmpl._files.text.spelling import spelt_arcs
from fastmpl._models.event_graph import from_event_graph

_HEADER = re.compile(r"\s*TimedEventGraph\s+([0-9]{1,30})\s+([0-9]{1,30})\s*")
_NAME = r'("[^"]++"|[^\s:"]++)'
_PLACE = re.compile(rf"\s*+{_NAME}\s++{_NAME}(?:\s*+:\s*+|\s++)([^\s:]++)\s++(\S++)\s*")
_COMMENT = re.compile(r'"[^"]*+"|((?:^|(?<=\s))(?:#|%(?![01]\s)|//))')

Lines = list[tuple[int, re.Match[str]]]


def read_teg(text: str, options: Options) -> Contents:
    refuse_name(options.name)
    check_lines(text)
    start, count, lines = _read_lines(text)
    transitions = _transitions(start, count, lines)
    places = []
    for number, line in lines:
        source, target = (transitions[_name(line, group)] for group in (1, 2))
        places.append((source, target, _time(number, line), _tokens(number, line)))
    matrix = from_event_graph(places, transitions=list(transitions.values()))
    return Contents(exact_of(matrix), matrix.labels)


def _read_lines(text: str) -> tuple[int, int, Lines]:
    """The header's line, the number of transitions, and the lines of the places."""
    header, start = None, 1
    lines: Lines = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line[: next((m.start() for m in _COMMENT.finditer(line) if m[1]), None)]
        if header is None:
            header, start = _HEADER.fullmatch(line), number
            is_title = is_name(line) and not re.search(r"TimedEventGraph|:\s*\S+\s+\d+\s*$", line)
            if header is None and line.strip() and not is_title:
                break
            if header and not 0 < int(header[1]) <= MAX_STATES:
                cause = f"the transitions must number from 1 to the limit of {MAX_STATES:,} states"
                raise Fault(f"{cause}, got {int(header[1]):,}", number, header.start(1) + 1)
        elif place := _PLACE.fullmatch(line):
            lines.append((number, place))
        elif line.strip():
            cause = f"expected 'source target: time tokens', got {shown(line.strip())}"
            raise Fault(cause, number, 1)
    if header is None:
        raise Fault("expected the line 'TimedEventGraph TRANSITIONS PLACES'", start, 1)
    if len(lines) != int(header[2]):
        cause = f"the header promises {int(header[2]):,} places, and the file has {len(lines):,}"
        raise Fault(cause, start, header.start(2) + 1)
    return start, int(header[1]), lines


def _transitions(start: int, count: int, lines: Lines) -> dict[str, str | int]:
    """Numbers count from 0, or else from 1. Names are taken in order of appearance."""
    seen: dict[str, tuple[int, int]] = {}
    for number, line in lines:
        for group in (1, 2):
            seen.setdefault(_name(line, group), (number, line.start(group) + 1))
    if all(name.lstrip("-").isdigit() for name in seen):
        first = int("0" not in seen and str(count) in seen)
        known: dict[str, str | int] = {str(i): i for i in range(first, first + count)}
        for name, place in seen.items():
            if name not in known:
                cause = f"transition {shown(name)} is not among {first} to {first + count - 1}"
                raise Fault(cause, *place)
        return known
    if len(seen) != count:
        cause = f"the header promises {count} transitions, and the file names {len(seen)}"
        raise Fault(f"{cause}: {shown(list(seen))}", start)
    return {name: name for name in seen}


def _name(line: re.Match[str], group: int) -> str:
    return clean(line[group].strip('"'))


def _time(number: int, line: re.Match[str]) -> Fraction:
    word = line[3]
    if re.fullmatch(r"-?\d+,(\d{1,2}|\d{4,})", word):  # With three digits it may mark thousands.
        word = word.replace(",", ".")
    try:
        time = parse_word(word)
    except InputError as error:
        raise Fault(str(error), number, line.start(3) + 1) from None
    if isinstance(time, float):
        raise Fault("a place's time must be finite", number, line.start(3) + 1)
    return time


def _tokens(number: int, line: re.Match[str]) -> int:
    match = re.fullmatch(r"([0-9]{1,30})(?:\.0*)?", line[4])
    if match is None:
        cause = f"tokens must be a whole number of at least 0, got {shown(line[4])}"
        raise Fault(cause, number, line.start(4) + 1)
    if int(match[1]) > MAX_STATES:
        cause = f"{int(match[1]):,} tokens are past the limit of {MAX_STATES:,} states"
        raise Fault(cause, number, line.start(4) + 1)
    return int(match[1])


def as_teg(contents: Contents) -> Iterator[str]:
    """A place with one token for each arc. Other readers stop before the comment at the end."""
    size, columns = contents.weights.shape
    if size != columns:
        raise Fault(f"an event graph needs a square matrix, and this one is {size} × {columns}")
    places = [f"{j} {i}: {word} 1\n" for i, j, word in spelt_arcs(contents.weights)]
    note = note_line("#", labels=contents.labels)
    yield f"TimedEventGraph {size} {len(places)}\n\n{''.join(places)}{note}"
