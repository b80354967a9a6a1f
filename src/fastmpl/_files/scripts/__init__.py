"""Matrices in brackets: MATLAB, Scilab, Julia, Python and cmlib. No code is run."""
