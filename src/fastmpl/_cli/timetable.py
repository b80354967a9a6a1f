"""`fastmpl timetable`: the stability of a periodic timetable, and what becomes of a delay."""

from __future__ import annotations

import argparse
import heapq
import json
import re
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

from fastmpl import plot
from fastmpl._algebra.scalars import format_weight
from fastmpl._cli.console import Exit, printable
from fastmpl._cli.figures import check_plot_path, new_figure, save_figure, until_deadline
from fastmpl._cli.findings import place_record
from fastmpl._cli.layout import Rows, print_rows, whole
from fastmpl._cli.operands import JoinSettings, parse_settings, parse_time
from fastmpl._cli.subject import GraphSubject
from fastmpl._cli.wording import circuit_text, counted, listed, number
from fastmpl._clock import as_timeout, time_limit
from fastmpl._files import read_timetable
from fastmpl._models.delays import Propagation
from fastmpl._models.timetable import Timetable, tightest_cycle
from fastmpl._models.timetable_input import as_period
from fastmpl._networks.graph import arcs_of
from fastmpl.plot._bottleneck import BOTTLENECK_SIZE
from fastmpl.plot._delays import DELAYS_SIZE

_MOST_PERIODS = 12
_MOST_EVENTS = 6


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "timetable",
        help="find a periodic timetable's stability, and follow delays through it",
        description="Set a timetable's least cycle time beside its period, and find its margin. "
        "All times are in the unit of its files.",
    )
    parser.add_argument("folder", metavar="DIR", help="a folder of LinTim's or TimPassLib's files")
    parser.add_argument("--period", metavar="TIME", help="the default is in the folder's Config")
    parser.add_argument(
        "--types",
        metavar="A,B",
        help="the activities that pass a delay on, as drive,wait (default: all but sync)",
    )
    parser.add_argument(
        "--delay",
        action=JoinSettings,
        metavar="EVENT=MINUTES",
        help="follow this delay in the first period until it ends; give it again for more",
    )
    parser.add_argument(
        "--recovery", metavar="EVENT", help="how late this event may be before others are"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--plot",
        metavar="OUT",
        help="draw the delays, or else the bottleneck, to .png, .svg or .pdf",
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after so long")
    parser.add_argument("--encoding", help="the encoding of files that are not UTF-8, as cp1250")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> Exit:
    delays = None if args.delay is None else parse_settings(args.delay, "--delay")
    period = None if args.period is None else parse_time(args.period, "--period")
    period = None if period is None else as_period(format_weight(period), "--period")
    types = None if args.types is None else re.findall(r"[^\s,;]+", args.types)
    if args.plot is not None:
        check_plot_path(args.plot)
    with time_limit(as_timeout(args.timeout, "--timeout")):
        timetable = read_timetable(args.folder, types=types, period=period, encoding=args.encoding)
        recovery = None if args.recovery is None else timetable.recovery(args.recovery)
        spread = None if delays is None else timetable.propagate(delays)
        if args.json:
            print(json.dumps(_record(args.folder, timetable, recovery, spread)), flush=True)
        else:
            _print(args, timetable, recovery, spread)
        if args.plot is not None:
            figure = new_figure(BOTTLENECK_SIZE if spread is None else DELAYS_SIZE)
            with until_deadline():
                if spread is None:
                    plot.bottleneck(timetable.graph, ax=figure.add_subplot())
                else:
                    plot.delays(spread, ax=figure.add_subplot())
            save_figure(figure, args.plot)
    is_cut_short = spread is not None and spread.status == "limit_reached"
    return Exit.LIMIT_REACHED if is_cut_short else Exit.ANSWERED


def _record(
    folder: str,
    timetable: Timetable,
    recovery: Mapping[Hashable, Fraction] | None,
    spread: Propagation | None,
) -> dict[str, Any]:
    def as_text(amounts: Mapping[Hashable, Fraction]) -> dict[Hashable, str]:
        return {event: str(amount) for event, amount in amounts.items()}

    graph = timetable.graph
    spectrum = GraphSubject(graph).spectrum
    return {
        "folder": folder,
        "events": arcs_of(graph).size,
        "activities": len(graph.places),
        "period": str(timetable.period),
        "least_cycle_time": format_weight(spectrum.eigenvalue),
        "margin": str(timetable.margin),
        "stable": timetable.margin > 0,
        "critical_places": [[place_record(graph, at) for at in c] for c in spectrum.circuits],
        "recovery": None if recovery is None else as_text(recovery),
        "propagation": spread
        and {
            "status": spread.status,
            "delays": list(map(as_text, spread.delays)),
            "ends_at": None if spread.ends_at is None else str(spread.ends_at),
            "lasting": as_text(spread.lasting),
            "reason": spread.reason,
        },
    }


def _print(
    args: argparse.Namespace,
    timetable: Timetable,
    recovery: Mapping[Hashable, Fraction] | None,
    spread: Propagation | None,
) -> None:
    events, activities = arcs_of(timetable.graph).size, len(timetable.graph.places)
    sizes = f"{counted(events, 'event')}, {activities} activit{'y' if activities == 1 else 'ies'}"
    print(f"{printable(args.folder)}: {sizes}, {'stable' if timetable.margin else 'critical'}")
    print_rows(_stability(timetable))
    if recovery is not None:
        print_rows(_recovery(args.recovery, recovery))
    if spread is not None:
        print_rows(_spread(spread))


def _stability(timetable: Timetable) -> Rows:
    subject, period, margin = GraphSubject(timetable.graph), timetable.period, timetable.margin
    rate = subject.spectrum.eigenvalue
    yield "Period", number(period)
    if not isinstance(rate, Fraction) or not isinstance(margin, Fraction):
        yield "Least cycle time", "none: the activities form no cycle, so every delay ends"
        return
    yield "Least cycle time", f"{number(rate)}, which leaves {number(period - rate)} to spare"
    stops, tokens = subject.circuit(0)
    total = f"{number(rate * tokens)} in {counted(tokens, 'period')}"
    yield "Critical circuit", f"{circuit_text(stops, subject.name)}: {total}"
    if margin:
        yield "Margin", f"{number(margin)} can be added to every activity at once"
        tightest = arcs_of(timetable.graph).sources[list(tightest_cycle(timetable))].tolist()
        if set(tightest) != set(stops):
            yield "", f"That uses up the buffers of {circuit_text(tightest, subject.name)}"
    else:
        yield "Margin", "0: that circuit has no buffer, so a delay that reaches it never ends"


def _amounts(amounts: Mapping[Hashable, Fraction], sign: int) -> str:
    """The events with the least amounts, or for a `sign` of -1 the greatest."""
    first = heapq.nsmallest(_MOST_EVENTS, amounts, key=lambda event: sign * amounts[event])
    return listed([whole(f"{event} ({amounts[event]})") for event in first], len(amounts))


def _recovery(event: str, recovery: Mapping[Hashable, Fraction]) -> Rows:
    if event in recovery:
        own = f"a delay of up to {number(recovery[event])} does not come back to {whole(event)}"
    else:
        own = f"no delay comes back to {whole(event)}"
    yield "Recovery", own
    if others := {other: time for other, time in recovery.items() if other != event}:
        yield "", f"It holds up others past: {_amounts(others, 1)}"


def _spread(spread: Propagation) -> Rows:
    periods, reached = spread.delays, counted(len(set().union(*spread.delays)), "event")
    if spread.status == "never_ends":
        yield "Delay", f"never ends. For ever late, by up to: {_amounts(spread.lasting, -1)}"
    elif spread.status == "limit_reached":
        yield "Delay", f"not followed to its end, limit reached: {spread.reason}"
    elif spread.ends_at is None:
        yield "Delay", "no event is late"
    else:
        when = f"within {counted(len(periods), 'period')}, at the time {number(spread.ends_at)}"
        yield "Delay", f"reaches {reached}, and ends {when}"
    for period, late in enumerate(periods):
        if period < _MOST_PERIODS - 2 or period >= len(periods) - 2:
            yield (
                f"  period {period}",
                f"{len(late)} late: {_amounts(late, -1)}" if late else "0 late",
            )
        elif period == _MOST_PERIODS - 2:
            yield "  ...", "--json lists them all"
