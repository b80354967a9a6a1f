"""The precedence graph in Graphviz's language."""

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._clock import check_time
from fastmpl._networks.graph import EventGraph
from fastmpl.plot._arcs import Arcs
from fastmpl.plot._axes import CRITICAL, MUTED, one_line

_MOST_LAYERED_STATES = 12  # In layers, more of them make a strip too wide to read.
_MOST_WEIGHTS = 160


def to_dot(A: MatrixLike | EventGraph) -> str:
    """Write the precedence graph as Graphviz DOT, with its critical circuits marked.

    Parameters
    ----------
    A : array_like or Matrix, shape (n, n), or EventGraph
        `A[i][j]` is the weight of the arc j → i.

    Returns
    -------
    str
        A digraph with the nodes x1 … xn, labelled as the states are, and every arc. Critical
        nodes and arcs have the class "critical". Each arc's tooltip is its exact weight; in a
        crowded graph only the critical arcs also show theirs as a label.
    """
    arcs = Arcs.of(A)
    crowded = len(arcs) > _MOST_WEIGHTS
    if crowded:
        layout = "layout=neato, overlap=scale, outputorder=edgesfirst"
    elif arcs.size > _MOST_LAYERED_STATES:
        layout = "layout=neato, overlap=scale, splines=true"
    else:
        layout = "rankdir=LR"
    opacity = max(24, 255 * _MOST_WEIGHTS // len(arcs)) if crowded else 255
    ordinary = f'color="{MUTED}{opacity:02x}", arrowsize={0.5 if crowded else 1}'
    marked = f'class="critical", color="{CRITICAL}", penwidth=2.5'
    lines = [
        "digraph precedence {",
        f'  graph [{layout}, label={_quoted(arcs.title)}, labelloc=t, fontname="Helvetica"];',
        '  node [style=filled, fillcolor=white, fontname="Helvetica"];',
        f'  edge [{ordinary}, fontname="Helvetica"];',
    ]
    for state, name in enumerate(arcs.graph.transitions):
        style = f", {marked}" if arcs.is_critical[state] else ""
        lines.append(f"  x{state + 1} [label={_quoted(name)}{style}];")
    for arc in arcs.critical.argsort(kind="stable").tolist():  # Critical arcs are drawn on top.
        check_time()
        attributes = [f'tooltip="{arcs.graph.places[arc].time}"']
        if arcs.critical[arc] or not crowded:
            attributes.insert(0, f'label="{arcs.text(arc)}"')
        if arcs.critical[arc]:
            attributes.append(f'{marked}, fontname="Helvetica-Bold", arrowsize=1')
        ends = f"x{arcs.sources[arc] + 1} -> x{arcs.targets[arc] + 1}"
        lines.append(f"  {ends} [{', '.join(attributes)}];")
    return "\n".join([*lines, "}", ""])


def _quoted(text: str) -> str:
    """Graphviz expands backslashes and HTML entities even within quotes."""
    escaped = one_line(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'
