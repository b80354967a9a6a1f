"""Timing properties of all the runs from a set of starts: proofs, counterexamples and extremes.

Every question is a search for a start whose run satisfies a goal. To verify a property is to find
none for its negation.

References
----------
Mufid, Micheli, Abate and Cimatti, "SMT-based model checking of max-plus linear systems" (2021).
"""
