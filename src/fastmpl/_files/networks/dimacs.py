"""DIMACS graphs: a line `p NAME NODES ARCS`, then `a SOURCE TARGET TIME [TOKENS]` for each arc."""

import re
from typing import Final

import numpy as np

from fastmpl._errors import InputError
from fastmpl._files.choosing import refuse_name
from fastmpl._files.faults import Fault, shown
from fastmpl._files.networks.cells import counts_in, times_in
from fastmpl._files.networks.columns import Columns, Rows, Tidy
from fastmpl._files.networks.lines import (
    COMMENT,
    character_of,
    numbered_lines,
    squeezed,
    tidied,
)
from fastmpl._files.options import Options
from fastmpl._networks.arcs import check_count
from fastmpl._networks.graph import EventGraph, graph_from_arrays

_IDLE = rf"[ \t]*+(?:$|[cn](?!\S)|{COMMENT})"
_PROBLEM = r"[ \t]*+p[ \t]++(?:(\S.*?)[ \t]++)?([0-9]{1,30})[ \t]++([0-9]{1,30})[ \t]*+$"
_OTHER_PROBLEMS: Final = {
    "min": "a flow problem",
    "max": "a flow problem",
    "asn": "an assignment problem",
    "edge": "an undirected graph",
    "col": "an undirected graph",
    "cnf": "a Boolean formula",
}

# A matrix may have a row labelled "p" too, but not with a name in it, nor with arcs below.
DIMACS_MARK: Final = re.compile(
    r"(?m)^[ \t]*+p[ \t]++(?:[A-Za-z]\S*+(?<!eps)[ \t]++\d++[ \t]++\d++[ \t]*+$"
    r"|.*+(?:\n++c(?!\S).*+)*+(?:\n++a(?:[ \t]++\d++){2}[ \t].*+){2})"
)


def read_dimacs(text: str, options: Options) -> EventGraph:
    refuse_name(options.name)
    problem = re.search(f"(?m)^{_PROBLEM}", text)
    if problem is None:
        raise Fault("expected the line 'p NAME NODES ARCS'", 1, 1)
    size, promised = _check_problem(text, problem)
    start, is_idle = problem.end() + 1, re.compile(_IDLE).match
    first = next((line for _, line in numbered_lines(text, start) if not is_idle(line)), "")
    width = 4 if len(first.split()) == 4 else 5

    def rows() -> Rows:
        for number, line in numbered_lines(text, start):
            cells = line.split()
            if cells[:1] == ["a"] and len(cells) == width:
                yield number, cells
            elif not is_idle(line):
                form = "a SOURCE TARGET TIME" + " TOKENS" * (width == 5)
                raise Fault(f"expected '{form}', got {shown(line.strip())}", number, 1)

    tidy = Tidy(map(_if_only_arcs, map(squeezed, tidied(text, start, _IDLE))), " ", width)
    table = Columns(
        rows, range(1, width), tidy, character_of(text, re.compile(r"\s*(\S+)" * width))
    )
    if len(table) != promised:
        cause = f"the line 'p' promises {promised:,} arcs, and the file has {len(table):,}"
        raise Fault.at(cause, text, problem.start(3))
    ends = [counts_in(table, column, "a node") for column in (1, 2)]
    for column, nodes in enumerate(ends, 1):
        if len(nodes) and not 1 <= nodes.min() <= nodes.max() <= size:
            row = int(((nodes < 1) | (nodes > size)).argmax())
            raise table.fault(f"node {nodes[row]} is not among 1 to {size}", row, column)
    times = times_in(table, 3, options.decimal)
    tokens = counts_in(table, 4, "tokens") if width == 5 else np.ones(len(table), dtype=np.int64)
    return graph_from_arrays(ends[0] - 1, ends[1] - 1, times, tokens, range(1, size + 1))


def _if_only_arcs(data: bytes) -> bytes | None:
    codes = np.frombuffer(b"\n" + data, np.uint8)
    starts = np.flatnonzero(codes[:-1] == ord("\n")) + 1
    is_arc = (codes[starts] == ord("a")) & (codes.take(starts + 1, mode="clip") == ord(" "))
    return data if is_arc.all() else None


def _check_problem(text: str, problem: re.Match[str]) -> tuple[int, int]:
    """The numbers of nodes and of arcs."""
    if problem[1] in _OTHER_PROBLEMS:
        cause = f"this DIMACS file is {_OTHER_PROBLEMS[problem[1]]}, whose lines hold no times"
        raise Fault.at(cause, text, problem.start(1))
    for group, what in ((2, "transitions"), (3, "places")):
        try:
            check_count(int(problem[group]), what)
        except InputError as error:
            raise Fault.at(str(error), text, problem.start(group)) from None
    if not int(problem[2]):
        raise Fault.at("the graph has no nodes", text, problem.start(2))
    return int(problem[2]), int(problem[3])
