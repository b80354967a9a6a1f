"""Whether a text or a workbook holds an event graph, and in which format."""

import contextlib
import re

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.intake import as_exact
from fastmpl._algebra.matrix import Matrix, exact_of, state_names, wrap
from fastmpl._files.faults import Fault, shown
from fastmpl._files.networks.dimacs import DIMACS_MARK, read_dimacs
from fastmpl._files.networks.legs import legs_in_sheet, read_legs
from fastmpl._files.networks.sdf3 import SDF3_MARK, read_sdf3
from fastmpl._files.networks.teg import read_teg
from fastmpl._files.options import Contents, Options
from fastmpl._files.tables.sheet_cells import Grid
from fastmpl._files.tables.workbook import read_workbook
from fastmpl._networks.graph import EventGraph, arcs_of, graph_from_arrays

_TEG_MARK = re.compile(r"(?m)^[ \t]*TimedEventGraph\b")
_PREAMBLE = 1 << 14


def graph_in_text(text: str, suffix: str, options: Options) -> EventGraph | Contents | None:
    """None if the text is in none of these formats. A `.teg` may be a matrix that we wrote."""
    head = text[:_PREAMBLE]
    if head.lstrip().startswith("<") and SDF3_MARK.search(head):
        return read_sdf3(text, options)
    if "TimedEventGraph" in head and _TEG_MARK.search(head):
        return read_teg(text, options)
    if options.labels is None and DIMACS_MARK.search(head):
        return read_dimacs(text, options)
    graph = read_legs(text, options)
    if (
        graph is None
        and suffix == ".teg"
        and not re.search(r"%%MatrixMarket|max-plus|\A\s*\{", head)
    ):
        return read_teg(text, options)
    if graph is None and suffix in (".d", ".dimacs", ".gr") and re.search(r"(?m)^p\s", head):
        return read_dimacs(text, options)
    return graph


def graph_in_sheets(sheets: dict[str, Grid], options: Options) -> tuple[EventGraph, str] | None:
    """The graph on the one sheet of legs, and that sheet's title. None if there is none."""
    readers = {title: legs_in_sheet(grid, options) for title, grid in sheets.items()}
    found = {title: read for title, read in readers.items() if read is not None}
    if not found or options.name not in (None, *found):
        return None
    rivals = list(found)
    with contextlib.suppress(Fault):
        other = read_workbook({t: grid for t, grid in sheets.items() if t not in found}, options)
        if other.name and len(set(other.weights.shape)) == 1 and other.weights.shape != (1, 1):
            rivals.append(other.name)
    if len(rivals) > 1:
        raise Fault(f"the sheets {shown(rivals)} each hold a model: give the name of one (--name)")
    ((title, read),) = found.items()
    try:
        return read(), title
    except Fault as fault:
        raise Fault(f"{fault.cause}, in the sheet {title!r}", fault.line, fault.column) from None


def graph_of_matrix(matrix: Matrix) -> EventGraph:
    """A place with one token for each finite entry, row by row."""
    exact = exact_of(matrix)
    targets, sources = np.nonzero(exact.finite)
    times = Exact(np.ones(len(sources), np.bool_), exact.numerators, exact.denominator)
    tokens = np.ones(len(sources), np.int64)
    return graph_from_arrays(sources, targets, times, tokens, state_names(matrix))


def snapped(graph: EventGraph, max_denominator: int | None) -> EventGraph:
    """With each time moved to the nearest fraction whose denominator is at most this."""
    arcs = arcs_of(graph)
    if max_denominator is None or arcs.denominator <= max_denominator:
        return graph
    times = Exact(np.ones(len(arcs.times), np.bool_), arcs.times, arcs.denominator)
    times = as_exact(wrap(times), "times", max_denominator)
    return graph_from_arrays(arcs.sources, arcs.targets, times, arcs.tokens, graph.transitions)
