"""The picture that `analyze --plot` draws."""

import argparse
from pathlib import Path

from fastmpl import plot
from fastmpl._cli.console import tell
from fastmpl._cli.figures import FORMATS, check_plot_path, new_figure, save_figure, until_deadline
from fastmpl._cli.findings import Findings
from fastmpl._cli.operands import for_states, parse_start
from fastmpl._cli.subject import GraphSubject, Subject
from fastmpl._clock import LimitReached
from fastmpl._errors import InputError
from fastmpl._networks.graph import arcs_of
from fastmpl.plot._bottleneck import BOTTLENECK_SIZE
from fastmpl.plot._graph import graph_size
from fastmpl.plot._trajectory import trajectory_size

PICTURES = ("graph", "bottleneck", "trajectory")


def check_picture(args: argparse.Namespace) -> None:
    if args.plot is None:
        if args.picture is not None:
            raise InputError("--picture needs --plot OUT, the file to draw to")
    elif len(args.files) > 1:
        raise InputError(f"--plot draws one file, got {len(args.files)}")
    else:
        check_plot_path(
            args.plot, (*FORMATS, ".dot") if args.picture in (None, "graph") else FORMATS
        )


def draw(findings: Findings, args: argparse.Namespace) -> bool:
    """Whether the picture was drawn. If a limit stops it, an older one stays as it was."""
    try:
        if findings.subject is None:
            raise LimitReached(findings.reason)
        if Path(args.plot).suffix.lower() == ".dot":
            Path(args.plot).write_text(plot.to_dot(findings.subject.model), encoding="utf-8")
        else:
            _draw(findings, findings.subject, args)
    except LimitReached as limit:
        tell(f"limit reached: {args.plot} was not drawn: {limit}")
        return False
    return True


def _draw(findings: Findings, subject: Subject, args: argparse.Namespace) -> None:
    model = subject.model
    size = arcs_of(subject.graph).size if isinstance(subject, GraphSubject) else subject.states
    sizes = {"trajectory": trajectory_size(size), "bottleneck": BOTTLENECK_SIZE}
    figure = new_figure(sizes.get(args.picture) or graph_size(size))
    with until_deadline():
        ax = figure.add_subplot()
        if args.picture == "trajectory":
            slowest = findings.result and findings.result.witness
            start = (slowest and list(slowest)) if args.start is None else parse_start(args.start)
            if isinstance(start, list) and len(start) == subject.states > size:
                model = subject.system.matrix
            plot.trajectory(model, for_states(start or [0], model), ax=ax)
        elif args.picture == "bottleneck":
            plot.bottleneck(model, ax=ax)
        else:
            plot.precedence_graph(model, ax=ax)
    save_figure(figure, args.plot)
