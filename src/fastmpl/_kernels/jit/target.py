"""The vector width and register tile for the CPU that Numba compiles for."""

import os
from typing import NamedTuple

from numba.core.registry import cpu_target


class Target(NamedTuple):
    name: str
    vector_bytes: int
    registers: int
    tiles: tuple[tuple[int, int], ...]  # (rows, vectors), from the widest down to one vector.
    strip_rows: int  # Of the left operand: a multiple of each tile's rows.
    depth: int  # Of a strip and a panel: what the tiles reuse fits the first-level cache.

    @property
    def has_cheap_masks(self) -> bool:
        """On AMD's AVX2 cores a masked store costs many plain ones."""
        return self.vector_bytes == 64


AVX512 = Target("avx512", 64, 32, ((8, 3), (8, 2), (8, 1)), 8, 256)
AVX2 = Target("avx2", 32, 16, ((2, 5), (4, 2), (4, 1)), 12, 128)
PORTABLE = Target("portable", 16, 16, ((4, 2), (4, 1)), 4, 256)

# For NUMBA_CPU_NAME with NUMBA_CPU_FEATURES="". A wrong guess is slower, never incorrect.
_BY_NAME = {
    AVX512: "skylake-avx512 cascadelake icelake-server sapphirerapids znver4 znver5 x86-64-v4",
    AVX2: "haswell broadwell skylake alderlake znver1 znver2 znver3 x86-64-v3",
}


def _detect() -> Target:
    if forced := os.environ.get("_FASTMPL_TARGET"):  # For tests: LLVM splits what is too wide.
        return {target.name: target for target in (AVX512, AVX2, PORTABLE)}[forced]
    _, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    for target, feature in ((AVX512, "+avx512bw"), (AVX2, "+avx2")):
        if feature in features.split(",") or (not features and cpu in _BY_NAME[target].split()):
            return target
    return PORTABLE


TARGET = _detect()
