"""`fastmpl analyze`: the rate, critical circuit, transient and cyclicity of each file."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, get_args

from fastmpl._algebra.scalars import as_count
from fastmpl._cli import explanation
from fastmpl._cli.analyze_pictures import PICTURES, check_picture, draw
from fastmpl._cli.console import Exit, tell
from fastmpl._cli.findings import Findings, about
from fastmpl._cli.layout import print_rows
from fastmpl._cli.operands import add_start_options, chosen_starts, parse_start
from fastmpl._cli.reading import add_read_options, read_model
from fastmpl._cli.subject import Subject, subject_of
from fastmpl._cli.transient_road import prepare_transient, unanswered
from fastmpl._clock import LimitReached, as_timeout
from fastmpl._errors import InputError
from fastmpl._files.sources import faults_named
from fastmpl._periodicity.result import Limits, Status, TransientResult
from fastmpl._periodicity.transient import Method
from fastmpl._spectrum.slack import least_slack

# How a list of arcs with no headings fails as a matrix: by its shape, or by its second name.
_LIKE_LEGS = re.compile(r": A must be a square.* [34] columns$|number \(row 1, column 1 of")


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "analyze",
        help="find the rate, the critical circuit and the transient",
        description="Find the rate of a network or of x(k+1) = A ⊗ x(k), the circuit that sets it, "
        "and how many steps pass until the pattern repeats. Row i, column j of A is the time from "
        "j to i.",
    )
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a matrix, a table of legs, or a .teg, DIMACS or SDF3 graph; - is standard input",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object a file")
    parser.add_argument(
        "--rate-only", action="store_true", help="stop at the rate and the critical circuit"
    )
    parser.add_argument("--slack", type=int, metavar="N", help="list the N legs with least slack")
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
        choices=PICTURES,
        help="what --plot draws: the graph (the default), just its critical circuit and the legs "
        "nearest to it, or a run from the start",
    )
    add_start_options(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> Exit:
    """Analyse each file in turn. A bad one is reported, and the others go on."""
    _check_options(args)
    starts = cache(partial(chosen_starts, args))  # A pipe can be read only once.
    codes, report = set(), _Report(args.json)
    for path in args.files:
        findings = Findings(path)
        try:
            with Limits(args.max_steps, args.timeout) as limits:
                codes.add(_analyse_file(findings, starts, limits, args, report))
        except InputError as error:
            advice = ". If its rows are legs, head the columns from, to, time and tokens"
            tell(f"error: {error}{advice if _LIKE_LEGS.search(str(error)) else ''}")
            codes.add(Exit.BAD_INPUT)
        except MemoryError:
            tell(f"limit reached: {path}: out of memory")
            codes.add(Exit.LIMIT_REACHED)
    return min(codes - {Exit.ANSWERED}, default=Exit.ANSWERED)


def _check_options(args: argparse.Namespace) -> None:
    check_picture(args)
    as_timeout(args.timeout, "--timeout")
    for value, flag, least in ((args.max_steps, "--max-steps", 0), (args.slack, "--slack", 1)):
        if value is not None:
            as_count(value, flag, least)
    if args.start is not None:
        parse_start(args.start)
    about_starts = (args.start, args.cone, args.region, args.region_file, args.witness or None)
    if args.rate_only and args.picture != "trajectory" and about_starts != (None,) * 5:
        raise InputError(
            "--rate-only stops before the transient, so it takes no start or --witness"
        )


class _Report:
    """Prints the plain output bit by bit, as it becomes known."""

    def __init__(self, is_silent: bool) -> None:
        self._is_silent = is_silent
        self._titled: Findings | None = None

    def add(self, findings: Findings, rows: Iterable[tuple[str, str]]) -> None:
        if self._is_silent:
            return
        if self._titled is not findings:
            print("\n" * (self._titled is not None) + explanation.title(findings))
            self._titled = findings
        print_rows(rows)


def _analyse_file(
    findings: Findings,
    starts: Callable[[], tuple[Any, str]],
    limits: Limits,
    args: argparse.Namespace,
    report: _Report,
) -> Exit:
    try:
        model, findings.name = read_model(findings.file, args)
        with faults_named(findings.file):
            subject = subject_of(model)
        # What is known before the starts are looked at is kept, however long those take.
        head = list(explanation.bottleneck(subject))
        findings.subject = subject
        if args.json:
            findings.about = about(subject, expand=not args.rate_only)
        # Bad starts are refused before anything is printed.
        find, described = _prepare(findings.file, subject, starts, limits, args)
        report.add(findings, head)
        if args.slack is not None:
            findings.least_slack = least_slack(subject.graph, args.slack)
            report.add(findings, explanation.least_slack(subject, findings.least_slack))
        if find is not None:
            report.add(findings, explanation.cycle_times(subject))
            with faults_named(findings.file):
                findings.result = result = find()
            findings.reason = result.reason
            try:
                findings.witness = result.witness if args.witness else None
            finally:
                report.add(findings, explanation.repetition(findings, described))
    except LimitReached as limit:
        findings.reason = str(limit)
        report.add(findings, [("Stopped", f"limit reached: {limit}")])
    if findings.hint:
        report.add(findings, [("Hint", findings.hint)])
    if args.json:
        print(findings.to_json(), flush=True)
        if findings.hint:
            tell(f"{findings.file}: {findings.hint}")
    if args.plot is not None and not draw(findings, args):
        return Exit.LIMIT_REACHED
    return Exit.ANSWERED if findings.reason is None else Exit.LIMIT_REACHED


def _prepare(
    file: str,
    subject: Subject,
    starts: Callable[[], tuple[Any, str]],
    limits: Limits,
    args: argparse.Namespace,
) -> tuple[Callable[[], TransientResult] | None, str]:
    """The call that finds the transient, if one is wanted, and what to call its starts."""
    if args.rate_only:
        return None, ""
    try:
        initial, described = starts()
        with faults_named(file):
            return prepare_transient(subject, initial, args.method, limits), described
    except LimitReached as limit:
        return partial(unanswered, subject, Status.LIMIT_REACHED, str(limit)), ""
