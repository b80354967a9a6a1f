"""The figures of each (n, m), gathered one part at a time so that memory stays flat."""

from __future__ import annotations

import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING

from fastmpl._errors import InputError
from fastmpl._sweeps.parquet import COUNT_COLUMNS, whole

if TYPE_CHECKING:
    import pyarrow


@dataclass(frozen=True)
class SweepSummary:
    """The rows of a sweep that share n and m.

    Attributes
    ----------
    n, m
        m is None for a user's own matrices, and n for those too malformed to have a size.
    statuses
        How many rows have each status.
    histogram
        How many of the finite rows have each value of transient + cyclicity, by rising value.
    seconds
        Where several methods were timed: for each method, its mean time at each of those values.
    agreed, disagreed
        On how many matrices all those methods gave the same result, and on how many two gave
        different answers. On the rest, which includes malformed ones, some reached a limit.
    """

    n: int | None
    m: int | None
    statuses: dict[str, int]
    histogram: dict[int, int] = field(repr=False)
    seconds: dict[str, dict[int, float]] = field(repr=False)
    agreed: int
    disagreed: int

    @property
    def count(self) -> int:
        """The number of rows."""
        return sum(self.statuses.values())

    @property
    def maximum(self) -> int | None:
        """The paper's N*: the largest transient + cyclicity. None without a finite row."""
        return max(self.histogram, default=None)

    def quantile(self, share: float | Fraction) -> int | None:
        """The least transient + cyclicity that `share` of the finite rows do not exceed."""
        if not 0 <= share <= 1:
            raise InputError(f"share must be between 0 and 1, got {share!r}")
        if not self.histogram:
            return None
        counts = list(accumulate(self.histogram.values()))
        return list(self.histogram)[bisect.bisect_left(counts, Fraction(str(share)) * counts[-1])]

    def cross_over(self, method: str = "smt", baseline: str = "power") -> int | None:
        """The least transient + cyclicity at which `method` beats `baseline` in mean time.

        With the defaults this is the paper's cross-over point. None if there is no such value.
        """
        for name in (method, baseline):
            if name not in self.seconds:
                timed = ", ".join(self.seconds) or "none"
                raise InputError(f"{name!r} is not among the methods that were timed: {timed}")
        slower = self.seconds[baseline]
        wins = (
            steps for steps, mean in self.seconds[method].items() if mean < slower.get(steps, 0)
        )
        return min(wins, default=None)


def rivals(summary: SweepSummary) -> tuple[str, str]:
    """The method and the baseline whose cross-over a report shows: the paper's, if it can."""
    timed = summary.seconds
    return "smt" if "smt" in timed else "auto", "power" if "power" in timed else "auto"


class _Tally:
    def __init__(self, timed: Sequence[str]) -> None:
        self.statuses: Counter[str] = Counter()
        self.histogram: Counter[int] = Counter()
        self.agreement: Counter[bool | None] = Counter()
        self.runs: dict[str, Counter[int]] = {method: Counter() for method in timed}
        self.seconds: dict[str, dict[int, float]] = {method: defaultdict(float) for method in timed}

    def summary(self, n: int | None, m: int | None) -> SweepSummary:
        means = {
            method: {steps: self.seconds[method][steps] / runs[steps] for steps in sorted(runs)}
            for method, runs in self.runs.items()
        }
        histogram = dict(sorted(self.histogram.items()))
        agreed, disagreed = self.agreement[True], self.agreement[False]
        return SweepSummary(n, m, dict(self.statuses), histogram, means, agreed, disagreed)


def summarise(parts: Iterable[pyarrow.Table], timed: Sequence[str]) -> list[SweepSummary]:
    """One summary for each (n, m), in rising order. `timed` is empty for a single method."""
    tallies: dict[tuple[int | None, int | None], _Tally] = defaultdict(lambda: _Tally(timed))
    keys = ["n", "m", "status", *COUNT_COLUMNS]
    if timed:
        keys += ["agree", *(f"status_{method}" for method in timed)]
    sums = [([], "count_all"), *((f"seconds_{method}", "sum") for method in timed)]
    for part in parts:
        for group in part.group_by(keys, use_threads=False).aggregate(sums).to_pylist():
            tally, count = tallies[group["n"], group["m"]], group["count_all"]
            tally.statuses[group["status"]] += count
            tally.agreement[group.get("agree")] += count
            if group["status"] != "finite":
                continue
            steps = whole(group["transient"]) + whole(group["cyclicity"])
            tally.histogram[steps] += count
            for method in timed:
                if group[f"status_{method}"] == "finite":  # A time-out is not a running time.
                    tally.runs[method][steps] += count
                    tally.seconds[method][steps] += group[f"seconds_{method}_sum"]
    order = sorted(tallies, key=lambda pair: (pair[0] is None, pair[0] or 0, pair[1] or 0))
    return [tallies[pair].summary(*pair) for pair in order]
