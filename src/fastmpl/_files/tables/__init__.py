"""Rows of cells under titles and labels: white space, CSV, TSV, workbooks and Octave's text."""
