"""`fastmpl simulate`: the times x(0), x(1), … from one start."""

from __future__ import annotations

import argparse
import csv
import json
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from fastmpl import plot
from fastmpl._algebra.interop import MAX_STATES
from fastmpl._algebra.matrix import Matrix, as_square, state_names
from fastmpl._algebra.scalars import EPS, Weight, as_count, format_weight
from fastmpl._cli.console import Exit, print_table, printable
from fastmpl._cli.figures import check_plot_path, new_figure, save_figure
from fastmpl._cli.operands import (
    START_HELP,
    JoinSettings,
    for_states,
    parse_start,
    read_part,
)
from fastmpl._cli.reading import add_read_options, read_told
from fastmpl._cli.wording import as_decimal
from fastmpl._errors import InputError
from fastmpl._files.sources import faults_named
from fastmpl._models.simulation import simulate
from fastmpl._networks.expansion import state_count, state_owners
from fastmpl._networks.graph import EventGraph, arcs_of
from fastmpl._sweeps.export import as_text
from fastmpl.plot._timeline import timeline_size
from fastmpl.plot._trajectory import trajectory_size

Rows = list[tuple[int, list[Weight]]]

_BATCH_ENTRIES = 50_000
_PARTS = {
    "B": "how the inputs act on the states",
    "C": "how the states act on the outputs",
    "D": "how the inputs act on the outputs",
    "u": "the inputs, one row a step",
}


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="print the times x(0), x(1), ... from one start",
        description="Run x(k+1) = A ⊗ x(k) exactly, and print one row a step.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="the matrix A, or an event graph; - is standard input"
    )
    parser.add_argument(
        "--start", required=True, action=JoinSettings, metavar="TIMES", help=START_HELP
    )
    parser.add_argument("--steps", required=True, type=int, metavar="K", help="the last step")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one JSON object a step")
    form.add_argument("--csv", action="store_true", help="print CSV")
    parser.add_argument("--plot", metavar="OUT", help="draw to a .png, .svg or .pdf file")
    parser.add_argument(
        "--picture",
        choices=("trajectory", "timeline"),
        help="what --plot draws; the default is the trajectory, or with inputs or outputs the "
        "timeline",
    )
    group = parser.add_argument_group(
        "inputs and outputs", "x(k+1) = A ⊗ x(k) ⊕ B ⊗ u(k), and y(k) = C ⊗ x(k) ⊕ D ⊗ u(k)"
    )
    for name, meaning in _PARTS.items():
        group.add_argument(f"-{name}", metavar="FILE", help=meaning)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> Exit:
    given, steps = parse_start(args.start), as_count(args.steps, "--steps")
    paths = {name: getattr(args, name) for name in _PARTS if getattr(args, name) is not None}
    is_finite = EPS not in (given.values() if isinstance(given, dict) else given)
    picture = _check_plot(args, free_run=not paths and is_finite)
    model, start = _model_and_start(args, given, needs_matrix=bool(paths))
    parts = {name: read_part(path, name, args) for name, path in paths.items()}
    names = model.transitions if isinstance(model, EventGraph) else state_names(model)
    if "C" in parts:
        names = parts["C"].labels or tuple(f"y{row + 1}" for row in range(len(parts["C"])))
    if picture is not None:  # First, so that a reader who closes the pipe still gets the picture.
        _draw(picture, model, simulate(model, start, steps, **parts), names, args.plot)
    write = _print_json if args.json else _print_csv if args.csv else _print_table
    for batch, rows in enumerate(_batches(model, start, steps, parts)):
        write(rows, names, batch == 0)
    return Exit.ANSWERED


def _model_and_start(
    args: argparse.Namespace, given: Any, needs_matrix: bool
) -> tuple[Matrix | EventGraph, list[Weight]]:
    """A graph runs on its arcs, unless the start is one of its matrix, or there are inputs."""
    model = read_told(args.file, args)
    if isinstance(model, EventGraph):
        states = state_count(arcs_of(model))
        if not (isinstance(given, list) and len(given) == states <= MAX_STATES):
            given = _checked(for_states(given, model), arcs_of(model).size, "transitions")
            if not needs_matrix:
                return model, given
            with faults_named(args.file):
                return model.to_matrix(), [given[at] for at in state_owners(arcs_of(model))]
        model = model.to_matrix()
    matrix = as_square(model, f"{args.file}: A")
    return matrix, _checked(for_states(given, matrix), len(matrix), "states")


def _checked(start: list[Weight], size: int, what: str) -> list[Weight]:
    if len(start) != size:
        raise InputError(
            f"--start must have one entry for each of the {size} {what}, got {len(start)}"
        )
    return start


def _batches(
    model: Matrix | EventGraph, start: list[Weight], steps: int, parts: dict[str, Matrix]
) -> Iterator[Rows]:
    """The rows, a batch at a time, so that a run of any length prints at once in little memory."""
    length = max(1, _BATCH_ENTRIES // len(start))
    if isinstance(model, EventGraph):  # Its run cannot go on from one row alone.
        times = simulate(model, start, steps)
        for first in range(0, steps + 1, length):
            yield list(enumerate(times[first : first + length].tolist(), first))
        return
    # With inputs, the run is no longer than their file, which is in memory already.
    length = steps + 1 if "u" in parts else length
    for first in range(0, steps + 1, length):
        count = min(length, steps + 1 - first)
        rows = simulate(model, start, count - 1, **parts).tolist()
        yield list(enumerate(rows, first))
        if first + count <= steps:
            last = simulate(model, start, count - 1)[-1] if parts else rows[-1]
            start = (model @ last).tolist()


def _check_plot(args: argparse.Namespace, free_run: bool) -> str | None:
    """Which picture to draw. Only a free run from a finite start has a transient to mark."""
    if args.plot is None:
        if args.picture is not None:
            raise InputError("--picture needs --plot OUT, the file to draw to")
        return None
    check_plot_path(args.plot)
    if args.picture == "trajectory" and not free_run:
        raise InputError("--picture trajectory needs a finite start, and no -B, -C, -D or -u")
    return str(args.picture or ("trajectory" if free_run else "timeline"))


def _draw(
    picture: str, model: Matrix | EventGraph, times: Matrix, names: Sequence[str], path: str
) -> None:
    if picture == "trajectory":
        figure = new_figure(trajectory_size(len(names)))
        plot.trajectory(model, times[:1], len(times) - 1, ax=figure.add_subplot())
    else:
        figure = new_figure(timeline_size(len(names)))
        plot.timeline(times, names, ax=figure.add_subplot())
    save_figure(figure, path)


def _print_json(rows: Rows, names: Sequence[str], heading: bool) -> None:
    for step, times in rows:
        by_name = dict(zip(names, map(format_weight, times), strict=True))
        print(json.dumps({"step": step, "times": by_name}))


def _print_csv(rows: Rows, names: Sequence[str], heading: bool) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    if heading:
        writer.writerow(["k", *map(as_text, names)])
    writer.writerows([step, *map(as_decimal, times)] for step, times in rows)


def _print_table(rows: Rows, names: Sequence[str], heading: bool) -> None:
    grid = [["k", *map(printable, names)]]
    grid += [[str(step), *map(as_decimal, times)] for step, times in rows]
    print_table(grid, skip=0 if heading else 1)
