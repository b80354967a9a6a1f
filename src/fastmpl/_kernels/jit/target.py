"""The vector width and register tile for the CPU that Numba compiles for."""

from typing import Any, NamedTuple

from numba.core.registry import cpu_target


class Target(NamedTuple):
    name: str
    vector_bytes: int
    tile_rows: int
    tile_vectors: int  # With `tile_rows`: as many accumulators as leave room for the operands.


AVX512 = Target("avx512", 64, 8, 3)
AVX2 = Target("avx2", 32, 5, 2)
PORTABLE = Target("portable", 16, 4, 2)

# For NUMBA_CPU_NAME with NUMBA_CPU_FEATURES="". A wrong guess is slower, never incorrect.
_BY_NAME = {
    AVX512: "skylake-avx512 cascadelake icelake-server sapphirerapids znver4 znver5 x86-64-v4",
    AVX2: "haswell broadwell skylake alderlake znver1 znver2 znver3 x86-64-v3",
}


def _detect() -> Target:
    _, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    for target, feature in ((AVX512, "+avx512bw"), (AVX2, "+avx2")):
        if feature in features.split(",") or (not features and cpu in _BY_NAME[target].split()):
            return target
    return PORTABLE


TARGET = _detect()


def lanes(dtype: Any) -> int:
    """How many columns one vector covers. A column of int16 takes two lanes: see `tile`."""
    return TARGET.vector_bytes // max(4, int(dtype.bitwidth) // 8)
