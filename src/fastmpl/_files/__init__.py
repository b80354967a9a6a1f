"""Matrix files.

`reading` tells a file's format and hands it to that format's module, which returns `Contents` or
raises a `Fault`. Each family of formats has a folder, and a format's module also writes it.
`writing` reads back what it is about to write, so that nothing is lost in silence.
"""

from fastmpl._files.arrays.numpy_files import open_stack
from fastmpl._files.networks.timetables import read_timetable
from fastmpl._files.reading import (
    MATRIX_SUFFIXES,
    is_matrix_file,
    read_bytes,
    read_graph,
    read_matrix,
)
from fastmpl._files.rounding import looks_rounded
from fastmpl._files.writing import write_matrix

__all__ = [
    "MATRIX_SUFFIXES",
    "is_matrix_file",
    "looks_rounded",
    "open_stack",
    "read_bytes",
    "read_graph",
    "read_matrix",
    "read_timetable",
    "write_matrix",
]
