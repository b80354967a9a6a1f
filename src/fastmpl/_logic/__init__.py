"""Formulas of linear real arithmetic, and the regions of states that they describe."""
