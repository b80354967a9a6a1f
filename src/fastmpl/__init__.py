"""Fast, exact analysis of max-plus linear systems x(k+1) = A ⊗ x(k).

Conventions
-----------
- ``A[i][j]`` is the weight of the arc j → i. ε, "no arc", is ``-inf``; a zero is a weight.
- Arrays count states from 0. Text for people names them x1 … xn, or by their labels.
- Every analysis is exact: rates are Fractions, and counts are integers of any size.
- A float is read as its author meant it: 0.1 is 1/10, and ``100 / 3`` is 100/3.
- No function changes its arguments. Bad input raises `InputError`.

The public interface is the names in ``__all__`` and the module `fastmpl.plot`.
"""

__version__ = "0.1.0"

from fastmpl._algebra.closure import PositiveCycleError, least_solution, plus, residuate, star
from fastmpl._algebra.matrix import Matrix
from fastmpl._algebra.operations import add, identity, matmul, matrix_power
from fastmpl._algebra.scalars import EPS
from fastmpl._errors import FastmplError, InputError
from fastmpl._files import read_matrix, write_matrix
from fastmpl._logic.region import Region
from fastmpl._models.event_graph import DeadlockError, from_event_graph
from fastmpl._models.simulation import simulate
from fastmpl._periodicity.cone import Cone
from fastmpl._periodicity.result import Status, TransientResult
from fastmpl._periodicity.results import TransientResults
from fastmpl._periodicity.sets import partition, transient_set
from fastmpl._periodicity.stack import transients
from fastmpl._periodicity.transient import transient
from fastmpl._spectrum.eigenvectors import Eigenmode, Eigenpair, eigenmode, eigenpairs, eigenspace
from fastmpl._spectrum.queries import (
    CriticalGraph,
    classify,
    critical_graph,
    cycle_time,
    cyclicity,
    eigenvalue,
    is_irreducible,
    is_regular,
)
from fastmpl._spectrum.system import Classification
from fastmpl._sweeps.generator import random_irreducible
from fastmpl._sweeps.results import Sweep, open_sweep
from fastmpl._sweeps.summary import SweepSummary
from fastmpl._sweeps.sweep import sweep

__all__ = [
    "EPS",
    "Classification",
    "Cone",
    "CriticalGraph",
    "DeadlockError",
    "Eigenmode",
    "Eigenpair",
    "FastmplError",
    "InputError",
    "Matrix",
    "PositiveCycleError",
    "Region",
    "Status",
    "Sweep",
    "SweepSummary",
    "TransientResult",
    "TransientResults",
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
    "read_matrix",
    "residuate",
    "simulate",
    "star",
    "sweep",
    "transient",
    "transient_set",
    "transients",
    "write_matrix",
]
