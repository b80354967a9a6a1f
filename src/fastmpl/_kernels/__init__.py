"""Arrays in, arrays out. Nothing outside this package imports Numba or the C++ extension.

The algorithms (`grid`, `policy`, `components`, `search`, `draws`) are written once, in the subset
of Python that Numba compiles. Uncompiled they run on lists and integers of any size; `jit`
compiles the same functions for machine numbers, with vector code for their few primitives.
`tiers` decides which form a call gets.
"""
