"""The arguments of a simulation: the system's arcs, and the others in the order of its names."""

from typing import Any

import numpy as np

from fastmpl._algebra.containers import unpack
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.interop import stored_entries
from fastmpl._algebra.labels import Names, States
from fastmpl._algebra.matrix import Matrix, check_system_names, wrap
from fastmpl._algebra.names import by_name
from fastmpl._algebra.widening import scattered
from fastmpl._errors import InputError
from fastmpl._networks.arcs import Arcs, Indices, Mask
from fastmpl._networks.graph import EventGraph, arcs_of, as_graph, order_of, states_for


class Wiring:
    """The system `A`. The finite entries of the operand `weights` are the times of its arcs.

    Floats stay floats in it, because they are to be added as `matmul` adds them.
    """

    weights: Any

    def __init__(self, A: Any) -> None:
        self._graph = as_graph(A)
        if self._graph is None:
            self.weights, names = _unpacked(A, "A")
            shape = self.weights.shape
            if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
                raise InputError(f"A must be a square matrix, got shape {shape}")
            check_system_names(names, "A")
            self.size: int = shape[0]
            self._labels = names.labels(shape)
            return
        arcs = arcs_of(self._graph)
        self.size = arcs.size
        if not isinstance(A, EventGraph) and (stored := stored_entries(A, "A")):
            count = len(stored.values)  # With one ε more, since an operand may not be empty.
            self.weights = scattered((count + 1,), (np.arange(count),), stored.values, "A")
        else:
            finite = np.ones(len(arcs.times), dtype=np.bool_)
            self.weights = wrap(Exact(finite, arcs.times, arcs.denominator))

    def arcs(self, finite: Mask, times: Any, denominator: int = 1) -> tuple[Arcs, Indices]:
        """The arcs with these times, and the order of firing."""
        if self._graph is not None:
            arcs = arcs_of(self._graph)._replace(times=times, denominator=denominator)
            return arcs, order_of(self._graph)
        targets, sources = (axis.astype(np.int32) for axis in np.nonzero(finite))
        tokens, order = np.ones(len(times), dtype=np.int64), np.arange(self.size, dtype=np.int32)
        return Arcs(self.size, sources, targets, times, tokens, denominator), order

    def _states(self, argument: object) -> States:
        if self._graph is not None:
            return states_for(self._graph, argument)
        return self._labels or self.size

    def matched(self, x0: Any, **optional: Any) -> dict[str, Any]:
        """x0, and those of B, C, D and u that are given, with each named axis put in order."""
        parts = {name: part for name, part in optional.items() if part is not None}
        shapes, names = {}, {}
        for name, part in parts.items():
            entries, names[name] = _unpacked(part, name)
            shapes[name] = entries.shape
        columns = {
            name: names[name].column_labels(shapes[name])
            for name in "BD"
            if len(shapes.get(name, ())) == 2
        }
        inputs: States | None = columns.get("B") or columns.get("D")
        outputs = names["C"].rows if len(shapes.get("C", ())) == 2 else None
        if len(shapes.get("u", ())) == 2 and shapes["u"][1] > 1:
            # Inputs that are named after the states go with the states.
            own, states = names["u"].columns, self._states(parts["u"])
            is_by_state = not isinstance(states, int) and set(own or ()) == set(states)
            inputs = inputs or (states if is_by_state else shapes["u"][1])
            parts["u"] = by_name(parts["u"], inputs, "u", "columns")
        if "B" in parts:
            parts["B"] = by_name(parts["B"], self._states(parts["B"]), "B", "rows")
        if "C" in parts:
            parts["C"] = by_name(parts["C"], self._states(parts["C"]), "C", "columns")
        if "D" in parts:
            parts["D"] = _matched_feedthrough(parts["D"], outputs, columns.get("B"))
        return {"x0": by_name(x0, self._states(x0), "x0", "vector", missing=0)} | parts


def _matched_feedthrough(D: Any, outputs: object, inputs: States | None) -> Any:
    entries, names = _unpacked(D, "D")
    # A move strips a frame of its names, so the order of each axis is found on its own.
    for axis, (own, wanted) in enumerate(zip(names, (outputs, inputs), strict=True)):
        if isinstance(own, tuple) and isinstance(wanted, tuple) and len(own) == len(wanted):
            order = by_name({label: at for at, label in enumerate(own)}, wanted, "D")
            entries = entries[:, order] if axis else entries[order]
    return entries


def _unpacked(value: Any, name: str) -> tuple[Any, Names]:
    entries, names = (value, value._names()) if isinstance(value, Matrix) else unpack(value, name)
    return entries, names or Names()
