"""A temporal property as one plain Z3 query, unrolled to the completeness threshold.

The start is the only unknown, and each time that the property names is a maximum over a row of A^k.
The other states get no variables. NumPy finds the powers and the threshold.

A property is a tuple: ("<=", i, j, bound) for x_i − x_j ≤ bound, or an operator and its parts.
"""

from functools import cache

import numpy as np
import z3
from numpy_baseline import normalised, product


def lasso(A):
    """The powers of A − λ, in integers, until they repeat; where the loop starts; and the scale."""
    A, scale = normalised(A)
    power, powers, seen = np.where(np.eye(len(A)), 0.0, -np.inf), [], {}
    while (key := (power + 0.0).tobytes()) not in seen:
        seen[key] = len(powers)
        powers.append(power)
        power = product(A, power)
    return powers, seen[key], scale


def text(formula):
    match formula:
        case "<=", i, j, bound:
            return f"x{i + 1} - x{j + 1} <= {bound}"
        case name, p:
            return f"{name} ({text(p)})"
        case name, p, q:
            return f"({text(p)}) {name} ({text(q)})"


def verdict(A, formula):
    powers, loop, scale = lasso(A)
    x, solver = z3.RealVector("x", len(A)), z3.Solver()

    @cache
    def time(i, k):
        t = z3.Real(f"t{i}_{k}")
        sums = [x[j] + int(a) for j, a in enumerate(powers[k][i].tolist()) if a > -np.inf]
        solver.add(*(t >= s for s in sums), z3.Or([t <= s for s in sums]))
        return t

    def ahead(k):
        return [*range(k, len(powers)), *range(loop, k)]

    @cache
    def holds(formula, k):
        match formula:
            case "<=", i, j, bound:
                return time(i, k) - time(j, k) <= z3.Q(bound.numerator * scale, bound.denominator)
            case "!", p:
                return z3.Not(holds(p, k))
            case "X", p:
                return holds(p, k + 1 if k + 1 < len(powers) else loop)
            case name, p:
                return (z3.Or if name == "F" else z3.And)([holds(p, j) for j in ahead(k)])
            case name, p, q:
                return (z3.Or if name == "|" else z3.And)(holds(p, k), holds(q, k))

    solver.add(z3.Not(holds(formula, 0)))
    return {"unsat": "holds", "sat": "fails"}[str(solver.check())]
