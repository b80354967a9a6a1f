"""Arrays in, arrays out.

`_native`, built from native/, holds each algorithm once for all number types. It has its products
and periodicity checks done by Numba's kernels in `jit`, once `compiling` has installed those.
"""
