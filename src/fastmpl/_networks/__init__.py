"""Timed event graphs, kept as lists of arcs, and what is computed on the arcs alone."""
