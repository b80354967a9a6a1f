"""`fastmpl report`: the figures of a sweep, as a table, as CSV and as a picture."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fastmpl._algebra.scalars import format_weight
from fastmpl._cli.console import Exit, print_table, tell
from fastmpl._cli.figures import check_plot_path, new_figure, save_figure
from fastmpl._errors import InputError
from fastmpl._sweeps.answers import STATUSES
from fastmpl._sweeps.export import STANDARD_OUTPUT, check_destination, write_csv
from fastmpl._sweeps.results import Sweep, open_sweep
from fastmpl._sweeps.summary import SweepSummary, rivals

_QUANTILES = {"min": 0, "25%": 0.25, "median": 0.5, "75%": 0.75, "90%": 0.9, "99%": 0.99}
_PANELS_A_ROW = 3
_MOST_PANELS = 48


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "report",
        help="summarise a sweep's result folder",
        description="For each (n, m) of a sweep: the count, the quantiles of transient + "
        "cyclicity, and its maximum N*. Where several methods were timed: their cross-over point.",
    )
    add = parser.add_argument
    add("folder", metavar="DIR", help="the folder of a sweep, finished or not")
    add("--csv", metavar="OUT", help="write every row, one for each matrix, as CSV; - prints them")
    add("--summary-csv", metavar="OUT", help="write the table as CSV; - prints it")
    add("--plot", metavar="OUT", help="draw the distribution and any running times (PNG, SVG, PDF)")
    add("--matrix", type=int, metavar="INDEX", help="print the matrix behind a row, not the table")
    add("-n", type=int, help="with --matrix: the row's n, if the sweep generated several")
    add("-m", type=int, help="with --matrix: the row's m, if the sweep generated several")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    sweep = open_sweep(args.folder)
    if args.matrix is None and (args.n, args.m) != (None, None):
        raise InputError("-n and -m go with --matrix")
    printed = sum(Path(path or "") == STANDARD_OUTPUT for path in (args.csv, args.summary_csv))
    if printed + (args.matrix is not None) > 1:
        raise InputError("only one of --csv -, --summary-csv - and --matrix can be printed")
    if args.plot is not None:
        check_plot_path(args.plot)
    for path in (args.csv, args.summary_csv, args.plot):
        if path is not None:
            check_destination(Path(path), sweep.path)

    if args.matrix is not None:
        _print_matrix(sweep, args)
    summaries = sweep.summary() if args.matrix is None or args.summary_csv or args.plot else []
    if args.matrix is None:
        done = sum(summary.count for summary in summaries)
        if done < sweep.total:
            say = tell if printed else print
            say(f"Unfinished: {done} of {sweep.total} matrices. Run the sweep again to resume.")
        if not printed:
            print_report(summaries)
    if args.csv is not None:
        sweep.to_csv(args.csv)
    if args.summary_csv is not None:
        table = _table(summaries)
        write_csv(Path(args.summary_csv), list(table), zip(*table.values(), strict=True))
    if args.plot is not None:
        _plot(summaries, args.plot)
    return Exit.FAILED if any(summary.disagreed for summary in summaries) else Exit.ANSWERED


def print_report(summaries: Sequence[SweepSummary]) -> None:
    if not summaries:
        return
    print("Transient + cyclicity:")
    table = _table(summaries)
    rows = [list(table), *zip(*table.values(), strict=True)]
    print_table([["-" if value is None else str(value) for value in row] for row in rows])
    if "malformed" in table:
        print("The row of a malformed matrix gives the reason; --csv OUT writes the rows.")
    if summaries[0].seconds:
        _print_comparison(summaries)


def _print_comparison(summaries: Sequence[SweepSummary]) -> None:
    method, baseline = rivals(summaries[0])
    print(f"cross-over: the least value at which {method} is faster than {baseline}", end="")
    found = any(summary.cross_over(method, baseline) is not None for summary in summaries)
    print("." if found else "; there is none in this sweep.")
    methods = ", ".join(summaries[0].seconds)
    count = sum(summary.count for summary in summaries)
    agreed = sum(summary.agreed for summary in summaries)
    disagreed = sum(summary.disagreed for summary in summaries)
    print(f"The methods ({methods}) agree on {agreed} of {count} matrices.")
    if undecided := count - agreed - disagreed:
        print(f"Not compared: {undecided}, malformed or past a limit for some of the methods.")
    if disagreed:
        tell(f"error: the methods disagree on {disagreed}: see the rows where `agree` is false")


def _table(summaries: Sequence[SweepSummary]) -> dict[str, list[int | None]]:
    """The columns. A status has one only if some row has it, and not every row is finite."""
    table = {name: [getattr(each, name) for each in summaries] for name in ("n", "m", "count")}
    seen = {status for each in summaries for status in each.statuses}
    for status in STATUSES:
        if status in seen and seen != {"finite"}:
            table[status] = [each.statuses.get(status, 0) for each in summaries]
    for name, share in _QUANTILES.items():
        table[name] = [each.quantile(share) for each in summaries]
    table["N*"] = [each.maximum for each in summaries]
    if summaries and summaries[0].seconds:
        table["cross-over"] = [each.cross_over(*rivals(each)) for each in summaries]
    return table


def _print_matrix(sweep: Sweep, args: argparse.Namespace) -> None:
    matrix = sweep.matrix(args.matrix, n=args.n, m=args.m)
    print_table([list(map(format_weight, row)) for row in matrix.tolist()])


def _plot(summaries: Sequence[SweepSummary], path: str) -> None:
    from fastmpl.plot._sweeps import running_times, sweep_distribution

    timed = [summary for summary in summaries if summary.seconds and summary.histogram]
    if len(timed) > _MOST_PANELS:
        tell(f"the picture has running times for the last {_MOST_PANELS} pairs of {len(timed)}")
        timed = timed[-_MOST_PANELS:]
    across = max(1, min(len(timed), _PANELS_A_ROW))
    down = -(-len(timed) // across)
    figure = new_figure((max(8, 4 * across), 5 + 3 * down))
    grid = figure.add_gridspec(1 + down, across, height_ratios=[5, *[3] * down])
    sweep_distribution(summaries, ax=figure.add_subplot(grid[0, :]))
    for number, summary in enumerate(timed):
        running_times(summary, ax=figure.add_subplot(grid[across + number]))
    save_figure(figure, path)
