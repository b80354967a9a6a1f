"""The compiled kernels. Importing any module here loads Numba; `entries.load` is the way in.

Compiled code passes raw pointers, not arrays: they cost no reference counts and compile faster.
The caller owns every buffer, and keeps it alive for the length of the call.
"""
