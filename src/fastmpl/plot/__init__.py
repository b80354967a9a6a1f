"""Pictures of max-plus systems. Each function draws on the Axes given, or on new ones.

Matplotlib (the `plot` extra) is loaded when a picture is drawn; `to_dot` does without it.
"""

from fastmpl.plot._bottleneck import bottleneck
from fastmpl.plot._delays import delays
from fastmpl.plot._dot import to_dot
from fastmpl.plot._evidence import evidence
from fastmpl.plot._graph import precedence_graph
from fastmpl.plot._partition import partition
from fastmpl.plot._sweeps import running_times, sweep_distribution
from fastmpl.plot._timeline import timeline
from fastmpl.plot._trajectory import trajectory

__all__ = [
    "bottleneck",
    "delays",
    "evidence",
    "partition",
    "precedence_graph",
    "running_times",
    "sweep_distribution",
    "timeline",
    "to_dot",
    "trajectory",
]
