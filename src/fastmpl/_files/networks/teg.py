"""Timed event graphs: `TimedEventGraph TRANSITIONS PLACES`, then a line for each place."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import exact_of
from fastmpl._errors import InputError
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.networks.cells import counts_in, names_in, times_in
from fastmpl._files.networks.columns import Columns, Rows, Tidy
from fastmpl._files.networks.lines import (
    character_of,
    numbered_lines,
    offset_after,
    squeezed,
    tidied,
)
from fastmpl._files.options import Contents, Options
from fastmpl._files.text.comments import note_line, read_note, with_noted_labels
from fastmpl._files.text.one_weight import is_name
from fastmpl._files.text.spelling import spelt_arcs
from fastmpl._networks.arcs import check_count
from fastmpl._networks.graph import EventGraph, graph_from_arrays
from fastmpl._networks.names import Names

_HEADER = re.compile(r"\s*TimedEventGraph\s+([0-9]{1,30})\s+([0-9]{1,30})\s*")
_NAME = r'("[^"]++"|[^\s:"]++)'
_PLACE = re.compile(rf"\s*+{_NAME}\s++{_NAME}(?:\s*+:\s*+|\s++)(\S++)\s++(\S++)\s*")
_MARK = r"(?:#|%(?![01]\s)|//)"
_COMMENT = re.compile(rf'"[^"]*+"|((?:^|(?<=\s)){_MARK})')


def read_teg(text: str, options: Options) -> EventGraph | Contents:
    """The graph; or the matrix, if `write_matrix` has made the file of one."""
    refuse_name(options.name)
    start, header = _find_header(text)
    table = _read_places(text, offset_after(text, start))
    if len(table) != int(header[2]):
        cause = f"the header promises {int(header[2]):,} places, and the file has {len(table):,}"
        raise Fault(cause, start, header.start(2) + 1)
    names, (sources, targets) = _transitions(table, int(header[1]), start)
    times, tokens = times_in(table, 2, options.decimal), counts_in(table, 3, "tokens")
    note = read_note(text)
    if len(note.get("labels") or ()) == len(names):
        names = tuple(note["labels"])
        if len(set(names)) < len(names):
            raise Fault("the 'fastmpl:' comment has a label twice")
    graph = graph_from_arrays(sources, targets, times, tokens, names)
    if "labels" in note and len(names) <= MAX_STATES and (tokens == 1).all():
        return with_noted_labels(Contents(exact_of(graph.to_matrix())), text)
    return graph


def _without_comment(line: str) -> str:
    if "#" in line or "%" in line or "/" in line:
        return line[: next((m.start() for m in _COMMENT.finditer(line) if m[1]), None)]
    return line


def _find_header(text: str) -> tuple[int, re.Match[str]]:
    number = 1
    for number, line in numbered_lines(text):
        line = _without_comment(line)
        if header := _HEADER.fullmatch(line):
            for group, what in ((1, "transitions"), (2, "places")):
                try:
                    check_count(int(header[group]), what)
                except InputError as error:
                    raise Fault(str(error), number, header.start(group) + 1) from None
            if not int(header[1]):
                raise Fault("the transitions must number at least 1", number, header.start(1) + 1)
            return number, header
        is_title = is_name(line) and not re.search(r"TimedEventGraph|:\s*\S+\s+\d+\s*$", line)
        if line.strip() and not is_title:
            break
    raise Fault("expected the line 'TimedEventGraph TRANSITIONS PLACES'", number, 1)


def _read_places(text: str, start: int) -> Columns:
    def rows() -> Rows:
        for number, line in numbered_lines(text, start):
            line = _without_comment(line)
            if place := _PLACE.fullmatch(line):
                yield number, [place[1].strip('"'), place[2].strip('"'), place[3], place[4]]
            elif line.strip():
                cause = f"expected 'source target: time tokens', got {shown(line.strip())}"
                raise Fault(cause, number, 1)

    def spaced(data: bytes) -> bytes:
        if b"#" in data:
            data = re.sub(rb'#(?<=[ \t]#)[^"\n]*+(?!")', b"", data)
        # A colon within a time makes a fifth cell of it, and so leaves the file to `rows`.
        return squeezed(data, b"\t:")

    tidy = Tidy(map(spaced, tidied(text, start, rf"\s*+(?:$|{_MARK})")), " ", 4)
    return Columns(rows, range(4), tidy, character_of(text, _PLACE))


def _transitions(table: Columns, count: int, start: int) -> tuple[Names, NDArray[Any]]:
    """Numbers count from 0, or else from 1. Names are taken in order of appearance."""
    sources = table.counts(0)
    targets = None if sources is None else table.counts(1)
    if sources is not None and targets is not None:
        ends = np.stack([sources, targets])
    else:
        names, codes = names_in(table, 0, 1)
        if not all(re.fullmatch(r"-?[0-9]{1,18}", name) for name in names):
            if len(names) == count:
                return names, codes
            cause = f"the header promises {count} transitions, and the file names {len(names)}"
            raise Fault(f"{cause}: {shown(list(names[:9]))}", start)
        if len(names) == count and any(name != str(int(name)) for name in names):
            return names, codes
        ends = np.array(list(map(int, names)), dtype=np.int64)[codes]
    first = int(ends.all() and bool((ends == count).any()))
    if ends.size and not first <= ends.min() <= ends.max() < first + count:
        row, side = np.argwhere(((ends < first) | (ends >= first + count)).T)[0].tolist()
        cause = f"transition '{ends[side, row]}' is not among {first} to {first + count - 1}"
        raise table.fault(cause, row, side)
    return range(first, first + count), ends - first


def as_teg(contents: Contents) -> Iterator[str]:
    """A place with one token for each arc. Other readers stop before the comment at the end."""
    size, columns = contents.weights.shape
    if size != columns:
        raise Fault(f"an event graph needs a square matrix, and this one is {size} × {columns}")
    places = [f"{j} {i}: {word} 1\n" for i, j, word in spelt_arcs(contents.weights)]
    note = note_line("#", labels=contents.labels)
    yield f"TimedEventGraph {size} {len(places)}\n\n{''.join(places)}{note}"
