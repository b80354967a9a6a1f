"""Max-plus cones, and whether their transient has a bound."""

import numpy as np
from numpy.typing import NDArray

from fastmpl._algebra.accepted import MatrixLike
from fastmpl._algebra.exact import Exact
from fastmpl._algebra.matrix import Matrix, as_matrix, exact_of, wrap
from fastmpl._errors import InputError
from fastmpl._spectrum.system import Classification, System


class Cone:
    """The starts V ⊗ w for all finite w: the max-plus combinations of the columns of V.

    Parameters
    ----------
    V
        An n × p matrix whose columns are the generators, or one vector. Entries may be ε, but
        each row needs a finite one, so that every start in the cone is finite.
    """

    def __init__(self, V: MatrixLike) -> None:
        generators = as_matrix(V, "the cone's V")
        exact = exact_of(generators)
        if exact.finite.ndim == 1:
            exact = Exact(exact.finite[:, None], exact.numerators, exact.denominator)
            generators = wrap(exact, generators.labels)
        finite = exact.finite
        if finite.ndim != 2:
            raise InputError(f"the cone's V must be a matrix, got shape {finite.shape}")
        if finite.shape[1] == 0:
            raise InputError("the cone's V has no columns, so the cone is empty")
        if len(exact.numerators) < finite.size and not (covered := finite.any(axis=1)).all():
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
