"""`fastmpl verify`: prove properties of all runs, reach targets, and bound differences."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fastmpl import plot
from fastmpl._algebra.scalars import as_count
from fastmpl._cli.console import Exit, printable, tell
from fastmpl._cli.figures import check_plot_path, new_figure, save_figure, until_deadline
from fastmpl._cli.layout import print_rows
from fastmpl._cli.operands import add_start_options, chosen_starts, for_states
from fastmpl._cli.reading import add_read_options, read_told
from fastmpl._cli.verify_output import as_json, as_rows
from fastmpl._cli.wording import counted
from fastmpl._clock import LimitReached, as_timeout
from fastmpl._errors import InputError
from fastmpl._files.sources import faults_named
from fastmpl._networks.graph import EventGraph
from fastmpl._periodicity.result import Limits
from fastmpl._properties.answers import DIFFERENCE, PROPERTY, TARGET, Kind, Result
from fastmpl._properties.model import matrix_and_names, model_of
from fastmpl._properties.results import Verdict, VerifyResult
from fastmpl.plot._evidence import EVIDENCE_SIZE


class _Question(NamedTuple):
    kind: Kind[Result]
    text: str
    place: str = ""  # Its file and line, if it has any.


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "verify",
        help="prove timing properties, or find a run that breaks one",
        description="Prove that a property holds of every run, or find a start that breaks it. "
        "x1[2] is x1 two steps on; X, F, G, U and R are next, eventually, always, until and "
        "release; F[a,b] and G[a,b] look only at the steps a to b.",
        epilog="It exits with 0 if all properties hold, 4 if one fails, and 3 at a limit.",
    )
    parser.add_argument("file", metavar="FILE", help="a matrix or a network; - is standard input")
    parser.add_argument(
        "properties", nargs="*", metavar="PROPERTY", help='such as "G (x1[1] - x1 >= 3)"'
    )
    parser.add_argument(
        "--properties",
        dest="property_files",
        action="append",
        default=[],
        metavar="FILE",
        help="properties, one a line; a line that starts with # is a comment",
    )
    for flag, metavar, words in (
        ("--reach", "TARGET", 'find the first step at which a run can have, say, "x1 - x2 > 9"'),
        ("--separation", "DIFFERENCE", 'find the least and the greatest of, say, "x1 - x2"'),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=words)
    parser.add_argument("--json", action="store_true", help="print one JSON object a question")
    parser.add_argument("--max-steps", type=int, metavar="N", help="look no further than step N")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after so long")
    parser.add_argument(
        "--plot",
        metavar="OUT",
        help="draw the first failure, or else the first answer, to a .png, .svg or .pdf file",
    )
    add_start_options(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> Exit:
    as_timeout(args.timeout, "--timeout")
    if args.max_steps is not None:
        as_count(args.max_steps, "--max-steps")
    if args.plot is not None:
        check_plot_path(args.plot)
    questions = list(_questions(args))
    if not questions:
        raise InputError(
            'there is nothing to verify: give a property such as "G (x1 - x2 <= 5)", '
            "or --properties, --reach or --separation"
        )
    with Limits(args.max_steps, args.timeout) as limits:
        results = []
        for question, (result, names) in zip(
            questions, _answers(questions, args, limits), strict=True
        ):
            results.append(result)
            if args.json:
                print(as_json(args.file, names, question.kind, question.text, result), flush=True)
            else:
                print_rows(as_rows(names, question.text, result))
        failed = [r for r in results if isinstance(r, VerifyResult) and r.verdict is Verdict.FAILS]
        is_whole = args.plot is None or _draw([*failed, *results], args.plot)
    if failed:
        return Exit.PROPERTY_FAILS
    return Exit.ANSWERED if is_whole and not any(r.reason for r in results) else Exit.LIMIT_REACHED


def _questions(args: argparse.Namespace) -> Iterator[_Question]:
    yield from (_Question(PROPERTY, text) for text in args.properties)
    for path in args.property_files:
        try:
            lines = Path(path).read_text(encoding="utf-8-sig").split("\n")
        except UnicodeDecodeError:
            raise InputError(f"{path}: a file of properties must be UTF-8 text") from None
        kept = {at: line for at, line in enumerate(lines, 1) if line.strip()[:1] not in ("", "#")}
        if not kept:  # A build must not pass because its file was emptied.
            raise InputError(f"{path}: there is no property in it")
        yield from (_Question(PROPERTY, line, f"{path}, line {at}: ") for at, line in kept.items())
    yield from (_Question(TARGET, text) for text in args.reach)
    yield from (_Question(DIFFERENCE, text) for text in args.separation)


def _answers(
    questions: list[_Question], args: argparse.Namespace, limits: Limits
) -> Iterator[tuple[Result, tuple[str, ...]]]:
    """Each result, with the names of the states. All the input is checked before the first."""
    try:
        system = read_told(args.file, args)
        with faults_named(args.file):
            matrix, names = matrix_and_names(system)
        formulas = [_read(question, names) for question in questions]
        initial, starts = chosen_starts(args)
        with faults_named(args.file):
            model = model_of(system, matrix, names, for_states(initial, system), limits)
    except LimitReached as limit:
        yield from ((question.kind.stopped(limits, limit), ()) for question in questions)
        return
    if not args.json:
        size = counted(len(names), "transition" if isinstance(system, EventGraph) else "state")
        print(f"{printable(args.file)}: {size}, from {starts}")
    for question, formula in zip(questions, formulas, strict=True):
        limits.solver_calls = 0
        try:
            yield question.kind.answer(model, formula, limits), names
        except LimitReached as limit:
            yield question.kind.stopped(limits, limit), names


def _read(question: _Question, names: tuple[str, ...]) -> object:
    try:
        return question.kind.read(question.text, names)
    except InputError as error:
        raise InputError(f"{question.place}{error}") from None


def _draw(results: list[Result], path: str) -> bool:
    """Whether the picture was not cut short by a limit."""
    result = next((r for r in results if r._evidence and r._evidence.findings), None)
    if result is None:
        tell(f"{path}: not drawn, as no answer compares any times")
        return True
    try:
        figure = new_figure(EVIDENCE_SIZE)
        with until_deadline():
            plot.evidence(result, ax=figure.add_subplot())
        save_figure(figure, path)
    except LimitReached as limit:
        tell(f"limit reached: {path} was not drawn: {limit}")
        return False
    return True
