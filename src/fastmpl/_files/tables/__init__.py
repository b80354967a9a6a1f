"""Rows of cells under titles and labels: white space, CSV, TSV, workbooks and printed variables."""
