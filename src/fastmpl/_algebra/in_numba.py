"""Let the caller's own `@numba.njit` code call `matmul`, `add` and `matrix_power`."""


def register() -> None:
    """Numba calls this before its first compilation, through the entry point `numba_extensions`."""
    from fastmpl._algebra.operations import add, matmul, matrix_power
    from fastmpl._kernels.jit.overloads import implement

    implement(matmul, add, matrix_power)
