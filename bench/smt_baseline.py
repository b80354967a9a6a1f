"""The paper's Algorithm 3, written plainly on Z3's Python API.

Each round builds the whole of EqFunc from the paper's reduced formulas, one atom a call, and gives
it to a fresh solver. The arithmetic around the solver is NumPy's, and takes little of the time.
"""

import math

import numpy as np
import z3
from numpy_baseline import normalised, product


def power(A, k):
    result = np.where(np.eye(len(A)), 0.0, -np.inf)
    for bit in bin(k)[2:]:
        result = product(result, result)
        result = product(result, A) if bit == "1" else result
    return result


def at_least(x, a, b, scale):
    s1 = [i for i in range(len(x)) if a[i] > -math.inf and a[i] >= b[i]]
    s2 = [j for j in range(len(x)) if b[j] > a[j]]
    return z3.And([z3.Or([x[i] - x[j] >= z3.Q(int(b[j] - a[i]), scale) for i in s1]) for j in s2])


def eq_func(x, R, S, scale):
    rows = zip(R.tolist(), S.tolist(), strict=True)
    return z3.And([z3.And(at_least(x, r, s, scale), at_least(x, s, r, scale)) for r, s in rows])


def trans_cone(A, settled, v):
    """Algorithm 1 from the start `settled` ⊗ v, on integers."""
    denominator = math.lcm(*(value.denominator for value in v))
    start = [int(value * denominator) for value in v]
    if max(denominator * np.abs(A[A > -np.inf]).max(), *map(abs, start)) > 2**40:
        to_integer = np.frompyfunc(lambda w: int(w) if w > -math.inf else w, 1, 1)
        A, settled = to_integer(A), to_integer(settled)
    A, seen = A * denominator, {}
    state = (settled * denominator + np.array(start, A.dtype)).max(axis=1)
    while (key := tuple(state.tolist())) not in seen:
        seen[key] = len(seen)
        state = (A + state).max(axis=1)
    return seen[key], len(seen) - seen[key]


def trans_smt(A, X=True, N=10_000):
    """(transient, cyclicity) of an irreducible matrix over X, a Z3 formula in x1 … xn."""
    A, scale = normalised(A)
    x = [z3.Real(f"x{i + 1}") for i in range(len(A))]
    k0, c = 0, 1
    while k0 + c <= N:
        settled = power(A, k0)
        solver = z3.Solver()
        solver.add(X, z3.Not(eq_func(x, power(A, k0 + c), settled, scale)))
        if solver.check() == z3.unsat:
            return k0, c
        model = solver.model()
        v = [model.eval(variable, model_completion=True).as_fraction() * scale for variable in x]
        more, period = trans_cone(A, settled, v)
        k0, c = k0 + more, math.lcm(c, period)
    return None
