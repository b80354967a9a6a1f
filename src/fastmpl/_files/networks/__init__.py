"""Files that list arcs, not a matrix's entries."""
