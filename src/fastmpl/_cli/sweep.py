"""`fastmpl sweep`: analyse many matrices into a result folder."""

from __future__ import annotations

import argparse
import shlex
import time
from collections import Counter
from typing import Any

from fastmpl._cli.console import Exit, printable, tell
from fastmpl._cli.reading import add_read_options, read_options
from fastmpl._cli.report import print_report
from fastmpl._errors import InputError
from fastmpl._sweeps import paper
from fastmpl._sweeps.answers import Analysis
from fastmpl._sweeps.plan import Plan
from fastmpl._sweeps.results import Sweep, as_folder
from fastmpl._sweeps.run import run as finish
from fastmpl._sweeps.sweep import make_source


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sweep",
        help="analyse many matrices into a result folder",
        description="Find the transient and cyclicity of many matrices, generated or your own, "
        "and keep them in a folder of Parquet files. Run the same command again to resume.",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a matrix file, a folder of them, or a .npy stack")
    add("--out", required=True, metavar="DIR", help="the result folder")

    add = parser.add_argument_group("generated matrices").add_argument
    add("-n", type=_integers, metavar="N,...", help="numbers of states")
    add("-m", type=_integers, metavar="M,...", help="finite entries in each row (default: n)")
    add("--count", type=int, help="matrices for each pair (n, m) (default: 1000)")
    add("--seed", type=int, help="the seed of the matrices (default: 0)")
    add(
        "--weights",
        metavar="LAW",
        help="instead of the paper's: 'normal(MEAN, SD)', 'uniform(A, B)', 'exponential(MEAN)', "
        "or 'integers(A, B)' from A to B - 1",
    )
    add(
        "--paper",
        action="store_true",
        help="the paper's experiment: its 21 pairs, all three methods, --max-steps 10000",
    )

    add = parser.add_argument_group("analysis").add_argument
    add(
        "--method",
        metavar="M,...",
        help="auto (the default), power or smt; several, or all, are timed and compared",
    )
    add("--max-steps", type=int, metavar="N", help="give up when transient + cyclicity exceeds N")
    add("--timeout", type=float, metavar="SECONDS", help="give up on a matrix after this long")

    add = parser.add_argument_group("workers").add_argument
    add("--workers", type=int, metavar="W", help="processes (default: one for each usable CPU)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--chunk-size", type=int, metavar="K", help="the most matrices in one part")
    add("--no-progress", action="store_true", help="show no progress bar, even on a terminal")
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    plan, folder = _plan(args), as_folder(args.out, "--out")
    began = time.monotonic()
    progress = False if args.no_progress else None
    try:
        statuses = finish(plan, folder, args.workers, args.scheduler, args.chunk_size, progress)
    except KeyboardInterrupt:
        tell("interrupted. The finished parts are kept: run the same command again to resume")
        return Exit.INTERRUPTED
    seconds, added, total = time.monotonic() - began, statuses.total(), plan.source.total
    earlier = f" ({total - added} from an earlier run)" if added < total else ""

    # Reading the folder back is left out where it can be: every worker would be idle meanwhile.
    is_timed = len(plan.analysis.methods) > 1
    summaries = Sweep(folder).summary() if is_timed or earlier else []
    if summaries:
        statuses = sum((Counter(summary.statuses) for summary in summaries), Counter())
    counts = ", ".join(f"{count} {status}" for status, count in (+statuses).most_common())
    print(f"{total} {'matrix' if total == 1 else 'matrices'}{earlier} in {seconds:.1f} s: {counts}")
    if is_timed:
        print_report(summaries)
    else:
        print(f"For the figures: fastmpl report {printable(shlex.quote(args.out))}")
    return Exit.FAILED if any(summary.disagreed for summary in summaries) else Exit.ANSWERED


def _plan(args: argparse.Namespace) -> Plan:
    defaults = ("all", paper.MAX_STEPS) if args.paper else ("auto", None)
    if args.paper and (args.files or args.n or args.m):
        raise InputError("--paper has its own matrices: it cannot go with files, -n or -m")
    if args.files and (args.n or args.m):
        raise InputError(
            f"-n and -m cannot go with files, got the file {args.files[0]!r}; "
            "a list of sizes takes commas and no spaces, as in -m 20,30,40"
        )
    analysis = Analysis.checked(
        defaults[0] if args.method is None else args.method,
        defaults[1] if args.max_steps is None else args.max_steps,
        args.timeout,
    )
    source = make_source(
        read_options(args),
        files=args.files or None,
        n=args.n,
        m=args.m,
        pairs=list(paper.TABLE) if args.paper else None,
        count=args.count,
        seed=args.seed,
        weights=args.weights,
    )
    return Plan(source, analysis)


def _integers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be integers like 20,30,40, got {text!r}") from None
