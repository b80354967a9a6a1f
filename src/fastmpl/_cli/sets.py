"""`fastmpl sets`: the starts that have each transient and cyclicity."""

from __future__ import annotations

import argparse
from typing import Any

from fastmpl._algebra.matrix import as_square, state_names
from fastmpl._algebra.scalars import as_count
from fastmpl._cli.console import Exit, printable, tell
from fastmpl._cli.figures import check_plot_path, new_figure, save_figure
from fastmpl._cli.reading import add_read_options, read
from fastmpl._clock import as_timeout, time_limit
from fastmpl._errors import InputError
from fastmpl._logic.region import condition_text, smtlib_definitions
from fastmpl._logic.section import Section
from fastmpl._periodicity.sets import Overview, Synthesis
from fastmpl._spectrum.system import Classification, System
from fastmpl.plot._partition import draw_sets, sets_of


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sets",
        help="list the starts that have each transient and cyclicity",
        description="Print the non-empty sets S_p,q of starts with transient p and cyclicity q.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="the matrix, or - for standard input")
    which = parser.add_mutually_exclusive_group().add_argument
    which("--transient", type=int, metavar="P", help="print just the set with this transient")
    which(
        "--max-transient",
        type=int,
        metavar="P",
        help="list the sets up to this transient (default: all, or up to 12 if they go past 100)",
    )
    add("--cyclicity", type=int, metavar="Q", help="keep to the starts with this cyclicity")
    add("--smtlib", action="store_true", help="print an SMT-LIB 2 script")
    add("--timeout", type=float, metavar="SECONDS", help="give up after so long")
    add("--plot", metavar="OUT", help="draw the sets on a plane, as PNG, SVG or PDF")
    add("--states", metavar="A,B", help="the picture's axes, by name or number (default: x1,x2)")
    add(
        "--at",
        metavar="X1,X2,...",
        help="a start that fixes the other states, or NAME=TIME,... (default: all 0)",
    )
    add("--window", metavar="L,R,B,T", help="the picture's left, right, bottom and top")
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    _check(args)
    with time_limit(as_timeout(args.timeout, "--timeout")):
        _answer(args)
    return Exit.ANSWERED


def _answer(args: argparse.Namespace) -> None:
    system = System(as_square(read(args.file, args), args.file))
    section = _section(args, state_names(system.matrix)) if args.plot is not None else None
    if system.classification is Classification.NEVER_PERIODIC:
        note = "never periodic: the states run at different rates, so every set is empty"
        (print if args.transient is None and not args.smtlib else tell)(note)
    synthesis, p, q = Synthesis(system), args.transient, args.cyclicity
    if p is None:
        overview = synthesis.overview(args.max_transient, q)
        sets = sets_of(overview)
        _print_all(overview, args)
    else:
        region = synthesis.part(p, q)
        sets = {(p, q) if q else p: region}
        print(region.to_smtlib().rstrip() if args.smtlib else printable(str(region)))
    if section:
        figure = new_figure((8, 6))
        draw_sets(sets, section, figure.add_subplot())
        save_figure(figure, args.plot)


def _check(args: argparse.Namespace) -> None:
    for option, least in ("transient", 0), ("max_transient", 0), ("cyclicity", 1):
        if getattr(args, option) is not None:
            as_count(getattr(args, option), f"--{option.replace('_', '-')}", least)
    if args.plot is not None:
        check_plot_path(args.plot)
    elif (args.states, args.at, args.window) != (None, None, None):
        raise InputError("--states, --at and --window describe a picture, so they need --plot")


def _section(args: argparse.Namespace, names: tuple[str, ...]) -> Section:
    states, at, window = (
        None if text is None else [word.strip() for word in text.split(",")]
        for text in (args.states, args.at, args.window)
    )
    chosen = [f"x{w}" if w.isdecimal() and w not in names else w for w in states or names[:2]]
    if at and all("=" in word for word in at):
        pairs = [word.rpartition("=") for word in at]
        return Section(names, chosen, {name.strip(): time for name, _, time in pairs}, window)
    return Section(names, chosen, at, window)


def _print_all(overview: Overview, args: argparse.Namespace) -> None:
    rows = {f"S_{p},{q}": region for (p, q), region in overview.parts.items()}
    if overview.rest is not None:
        rows[f"S_>{overview.last}"] = overview.rest
    if args.smtlib:
        named = {name.replace(",", "_").replace(">", "above_"): rows[name] for name in rows}
        print(smtlib_definitions(named), end="")
        return
    width = max(map(len, rows), default=0)
    for name, region in rows.items():
        print(f"{name:{width}}  {printable(condition_text(region))}")
    if args.cyclicity and not overview.parts:
        tell(f"none of the sets up to this transient has cyclicity {args.cyclicity}")
    if overview.rest is not None and args.max_transient is None:
        tell(f"the last set holds all transients above {overview.last}; --max-transient splits it")
