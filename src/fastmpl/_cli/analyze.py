"""`fastmpl analyze`: the rate, critical circuit, transient and cyclicity of each file."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import get_args

from fastmpl import plot
from fastmpl._algebra.label_order import check_label_order
from fastmpl._algebra.matrix import as_square
from fastmpl._algebra.scalars import as_count
from fastmpl._cli.console import Exit, tell
from fastmpl._cli.explanation import explain
from fastmpl._cli.figures import FORMATS, check_plot_path, new_figure, save_figure
from fastmpl._cli.findings import Findings
from fastmpl._cli.operands import add_start_options, chosen_starts, parse_start
from fastmpl._cli.reading import add_read_options, read
from fastmpl._errors import InputError
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.result import Limits, Status
from fastmpl._periodicity.transient import Method, analyse
from fastmpl._spectrum.system import System
from fastmpl.plot._graph import graph_size
from fastmpl.plot._trajectory import trajectory_size


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "analyze",
        help="find the rate, the critical circuit and the transient",
        description="Find the rate of x(k+1) = A ⊗ x(k), the circuit that sets it, and how many "
        "steps pass until the pattern repeats. Row i, column j of A is the time from j to i.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="a matrix; - is standard input")
    parser.add_argument("--json", action="store_true", help="print one JSON object a file")
    parser.add_argument("--witness", action="store_true", help="also find a slowest start")
    parser.add_argument(
        "--method",
        choices=get_args(Method),
        default="auto",
        help="auto (the default) is the fastest; all give the same answer",
    )
    parser.add_argument(
        "--max-steps", type=int, metavar="N", help="give up if transient + cyclicity exceeds N"
    )
    parser.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="give up on a file after so long"
    )
    parser.add_argument("--plot", metavar="OUT", help="draw to a .png, .svg, .pdf or .dot file")
    parser.add_argument(
        "--picture",
        choices=("graph", "trajectory"),
        help="what --plot draws: the precedence graph (the default), or a run from the start",
    )
    add_start_options(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> Exit:
    """Analyse each file in turn. A bad one is reported, and the others go on."""
    _check_plot(args)
    if args.max_steps is not None:
        as_count(args.max_steps, "--max-steps")
    if args.timeout is not None and not args.timeout >= 0:
        raise InputError(f"--timeout must be a number of seconds, 0 or more, got {args.timeout}")
    initial, starts = chosen_starts(args)
    codes = set()
    separator = ""
    for path in args.files:
        try:
            findings = _analyse_file(path, initial, args)
        except InputError as error:
            tell(f"error: {error}")
            codes.add(Exit.BAD_INPUT)
            continue
        except MemoryError:
            tell(f"limit reached: {path}: out of memory")
            codes.add(Exit.LIMIT_REACHED)
            continue
        print(
            findings.to_json() if args.json else separator + explain(findings, starts), flush=True
        )
        separator = "\n"
        if args.json and findings.hint:
            tell(f"{path}: {findings.hint}")
        if findings.result.status is Status.LIMIT_REACHED:
            codes.add(Exit.LIMIT_REACHED)
        if args.plot is not None:
            _draw(findings, args)
    return min(codes, default=Exit.ANSWERED)


def _analyse_file(path: str, initial: object, args: argparse.Namespace) -> Findings:
    matrix = read(path, args)
    try:
        system = System(as_square(matrix))
        if isinstance(initial, Cone):
            check_label_order(matrix, **{"the cone": initial.generators})
        result = analyse(system, initial, args.method, Limits(args.max_steps, args.timeout))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Findings(path, system, result, result.witness if args.witness else None)


def _check_plot(args: argparse.Namespace) -> None:
    if args.plot is None:
        if args.picture is not None:
            raise InputError("--picture needs --plot OUT, the file to draw to")
    elif len(args.files) > 1:
        raise InputError(f"--plot draws one file, got {len(args.files)}")
    else:
        check_plot_path(args.plot, FORMATS if args.picture == "trajectory" else (*FORMATS, ".dot"))


def _draw(findings: Findings, args: argparse.Namespace) -> None:
    matrix, size = findings.system.matrix, findings.system.size
    if Path(args.plot).suffix.lower() == ".dot":
        Path(args.plot).write_text(plot.to_dot(matrix), encoding="utf-8")
        return
    if args.picture == "trajectory":
        start = findings.result.witness if args.start is None else parse_start(args.start)
        figure = new_figure(trajectory_size(size))
        plot.trajectory(matrix, start or [0] * size, ax=figure.add_subplot())
    else:
        figure = new_figure(graph_size(size))
        plot.precedence_graph(matrix, ax=figure.add_subplot())
    save_figure(figure, args.plot)
