"""Bounds on times that last from one step for ever, even where the states run at different rates.

A state's time stays under a line whose slope is its cycle time η, because the potential u of the
states upstream of it has A ⊗ u ≤ η ⊗ u. It stays over another such line, because the bias v of
those among them that share its rate has A ⊗ v ≥ η ⊗ v.
"""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from fastmpl._algebra.exact import Exact
from fastmpl._algebra.scalars import EPS, Weight
from fastmpl._clock import check_time
from fastmpl._logic.formula import Terms, state_and_steps
from fastmpl._properties.model import Model
from fastmpl._properties.spans import Spans


class Outlook:
    """The two lines of each variable, and of the origin."""

    def __init__(self, model: Model, rows: Mapping[str, int]) -> None:
        size = len(model.matrix) + 1
        self._rows = rows
        self._rates: list[Weight] = []
        under, over = np.full((2, len(rows) + 1, size), EPS, dtype=object)
        for row, (state, steps) in enumerate([*map(state_and_steps, rows), (size - 1, 0)]):
            check_time()
            kept, system = model.upstream([state])
            self._rates.append(rate := system.eigenvalue)
            if isinstance(rate, Fraction):
                own = int(np.searchsorted(kept, state))
                u, v = system.potential.weights(), np.array(system.bias, dtype=object)
                peers = np.array([other == rate for other in system.cycle_time])
                over[row, kept] = u[own] + steps * rate - u
                under[row, kept[peers]] = v[peers] - (v[own] + steps * rate)
        self._under, self._over = (Exact.from_weights(a.flat, a.shape) for a in (under, over))

    def slope(self, terms: Terms) -> Fraction | None:
        """What a sum gains in a step, in the long run. None if one of its times ends."""
        rates = [self._rates[self._rows[name]] for name, _ in terms]
        if any(isinstance(rate, float) for rate in rates):
            return None
        return sum((w * Fraction(r) for (_, w), r in zip(terms, rates, strict=True)), Fraction(0))

    def spans(self, states: Exact, apart: bool) -> Spans:
        """The lines through these states, which bound each sum whose slope is not negative."""
        lows = _negated(self._under @ _negated(states))
        known = self._under.finite.astype(np.float32) @ (~states.finite).astype(np.float32) == 0
        lows = Exact(lows.finite & known, lows.numerators[known[lows.finite]], lows.denominator)
        return Spans(lows, self._rows, apart, self._over @ states)


def _negated(times: Exact) -> Exact:
    return Exact(times.finite, -times.numerators, times.denominator)
