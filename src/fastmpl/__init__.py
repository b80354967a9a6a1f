"""Fast, exact analysis of max-plus linear systems x(k+1) = A ⊗ x(k)."""

import importlib
from typing import Any

__version__ = "0.1.0"

_LAYERS = {
    "_errors": "FastmplError InputError",
    "_algebra.scalars": "EPS",
    "_algebra.matrix": "Matrix",
    "_algebra.operations": "add identity matmul matrix_power",
    "_algebra.closure": "PositiveCycleError least_solution plus residuate star",
    "_spectrum.queries": "classify critical_graph cycle_time cyclicity eigenvalue is_irreducible "
    "is_regular CriticalGraph",
    "_spectrum.system": "Classification",
    "_spectrum.eigenvectors": "Eigenmode Eigenpair eigenmode eigenpairs eigenspace",
    "_logic.region": "Region",
    "_periodicity.cone": "Cone",
    "_periodicity.result": "Status TransientResult",
    "_periodicity.transient": "transient",
    "_periodicity.results": "TransientResults",
    "_periodicity.stack": "transients",
    "_periodicity.sets": "partition transient_set",
    "_models.simulation": "simulate",
    "_models.event_graph": "DeadlockError from_event_graph",
    "_files": "read_matrix write_matrix",
    "_sweeps.generator": "random_irreducible",
    "_sweeps.sweep": "sweep",
    "_sweeps.results": "Sweep open_sweep",
    "_sweeps.summary": "SweepSummary",
}
_HOMES = {name: module for module, names in _LAYERS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fastmpl' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"fastmpl.{_HOMES[name]}"), name)
    return globals()[name]
