"""Files that list arcs, not a matrix's entries.

`graphs` tells which format a file has. The formats of lines cut their text up with `lines` into
`columns`, whose `cells` become the arrays of an event graph or a timetable.
"""
