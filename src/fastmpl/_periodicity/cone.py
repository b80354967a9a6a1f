"""Max-plus cones: whether their transient has a bound, and a start that attains it."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, as_matrix, exact_of, wrap
from fastmpl._errors import InputError
from fastmpl._kernels.blocks import Blocks
from fastmpl._kernels.integers import magnitude
from fastmpl._kernels.search import UNDECIDED, search
from fastmpl._periodicity.result import Start
from fastmpl._periodicity.rows import rows_by_width
from fastmpl._spectrum.system import Classification, System


class Cone:
    """The starts V ⊗ w for all finite w: the max-plus combinations of the columns of V.

    Parameters
    ----------
    V
        An n × p matrix whose columns are the generators, or one vector. Entries may be ε, but
        each row needs a finite one, so that every start in the cone is finite.
    """

    def __init__(self, V: object) -> None:
        generators = as_matrix(V, "the cone's V")
        if len(generators.shape) == 1:
            column = exact_of(generators).rearranged(lambda entries: entries[:, None])
            generators = wrap(column, generators.labels)
        if len(generators.shape) != 2:
            raise InputError(f"the cone's V must be a matrix, got shape {generators.shape}")
        if generators.shape[1] == 0:
            raise InputError("the cone's V has no columns, so the cone is empty")
        covered = exact_of(generators).finite.any(axis=1)
        if not covered.all():
            raise InputError(
                f"the cone's V, row {covered.argmin() + 1}: every entry is ε, "
                "so the cone holds no finite start"
            )
        self._generators = generators

    @property
    def generators(self) -> Matrix:
        """The matrix V."""
        return self._generators

    def __repr__(self) -> str:
        return f"Cone({self._generators!r})"


def is_bounded(system: System, generators: Exact | None) -> bool:
    """Whether the starts of a cone in a periodic system have a greatest transient.

    They do exactly when each generator becomes periodic. One does unless some state is reached
    from it, after ever more steps, only by walks that avoid the critical states: such an entry
    falls behind for ever. The sets of walks repeat within 4n² steps, so that length decides.
    """
    if system.classification is Classification.BOUNDEDLY_PERIODIC:
        return True
    if generators is None:
        return False
    if generators.finite.all():
        return True
    walks, via_critical = long_walks(system)
    support = generators.finite
    return np.array_equal(_compose(walks, support), _compose(via_critical, support))


def long_walks(system: System) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Where A^k is finite, and where a walk through a critical state makes it so, for a k ≥ 4n²."""
    critical = system.is_critical
    walks = system.exact.finite
    via_critical = walks & (critical[:, None] | critical)
    for _ in range((4 * system.size**2).bit_length()):
        via_critical = _compose(walks, via_critical) | _compose(via_critical, walks)
        walks = _compose(walks, walks)
    return walks, via_critical


def _compose(a: NDArray[np.bool_], b: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The Boolean product. Sums of zeros and ones are positive in floats when they are at all."""
    return np.asarray(a.astype(np.float32) @ b.astype(np.float32) > 0)


def cone_witness(system: System, generators: Exact | None, transient: int) -> Start:
    """A start in the cone whose transient is the cone's.

    Some generator takes that long, and so does every start near enough to it: the one with
    weight 0 on that generator, and a low enough weight on all the others.
    """
    columns = Exact.identity(system.size) if generators is None else generators
    candidates = range(columns.shape[1])
    while len(candidates) > 1:
        half = candidates[: len(candidates) // 2]
        slowest = _transient(system, _columns(columns, half)) == transient
        candidates = half if slowest else candidates[len(half) :]
    heaviest = max(
        magnitude(part.numerators) // part.denominator for part in (columns, system.exact)
    )
    depth = 0
    while True:
        weights = [0 if column in candidates else -depth for column in range(columns.shape[1])]
        start = columns @ Exact.from_weights(weights, (len(weights), 1))
        if len(weights) == 1 or _transient(system, start) == transient:
            return tuple(map(Fraction, start.weights()[:, 0]))
        depth = max(2 * depth, heaviest + 1)


def _columns(matrix: Exact, which: range) -> Exact:
    return matrix.rearranged(lambda entries: entries[:, which.start : which.stop])


def _transient(system: System, generators: Exact) -> int:
    attempts = (
        search(Blocks(*rows, lambda: None), system.cyclicity, len(rows.start), False)
        for rows in rows_by_width(system, generators)
    )
    return next(transient for transient in attempts if transient != UNDECIDED)
