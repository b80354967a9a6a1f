from . import plot as plot
from ._algebra.closure import PositiveCycleError, least_solution, plus, residuate, star
from ._algebra.matrix import Matrix
from ._algebra.operations import add, identity, matmul, matrix_power
from ._algebra.scalars import EPS
from ._clock import LimitReached, time_limit
from ._errors import FastmplError, InputError, InputWarning
from ._files import read_graph, read_matrix, read_timetable, write_matrix
from ._logic.region import Region
from ._models.delays import Propagation
from ._models.event_graph import from_event_graph
from ._models.simulation import simulate
from ._models.timetable import Timetable
from ._networks.firing import DeadlockError
from ._networks.graph import EventGraph, Place
from ._periodicity.cone import Cone
from ._periodicity.result import Status, TransientResult
from ._periodicity.results import TransientResults
from ._periodicity.sets import partition, transient_set
from ._periodicity.stack import transients
from ._periodicity.transient import transient
from ._properties.questions import reach, separation, verify
from ._properties.results import ReachResult, SeparationResult, Verdict, VerifyResult
from ._spectrum.eigenvectors import Eigenmode, Eigenpair, eigenmode, eigenpairs, eigenspace
from ._spectrum.queries import (
    CriticalGraph,
    classify,
    critical_graph,
    cycle_time,
    cyclicity,
    eigenvalue,
    is_irreducible,
    is_regular,
)
from ._spectrum.slack import slack
from ._spectrum.system import Classification
from ._sweeps.generator import random_irreducible
from ._sweeps.results import Sweep, open_sweep
from ._sweeps.summary import SweepSummary
from ._sweeps.sweep import sweep

__version__: str
__all__ = [
    "EPS",
    "Classification",
    "Cone",
    "CriticalGraph",
    "DeadlockError",
    "Eigenmode",
    "Eigenpair",
    "EventGraph",
    "FastmplError",
    "InputError",
    "InputWarning",
    "LimitReached",
    "Matrix",
    "Place",
    "PositiveCycleError",
    "Propagation",
    "ReachResult",
    "Region",
    "SeparationResult",
    "Status",
    "Sweep",
    "SweepSummary",
    "Timetable",
    "TransientResult",
    "TransientResults",
    "Verdict",
    "VerifyResult",
    "add",
    "classify",
    "critical_graph",
    "cycle_time",
    "cyclicity",
    "eigenmode",
    "eigenpairs",
    "eigenspace",
    "eigenvalue",
    "from_event_graph",
    "identity",
    "is_irreducible",
    "is_regular",
    "least_solution",
    "matmul",
    "matrix_power",
    "open_sweep",
    "partition",
    "plus",
    "random_irreducible",
    "reach",
    "read_graph",
    "read_matrix",
    "read_timetable",
    "residuate",
    "separation",
    "simulate",
    "slack",
    "star",
    "sweep",
    "time_limit",
    "transient",
    "transient_set",
    "transients",
    "verify",
    "write_matrix",
]
